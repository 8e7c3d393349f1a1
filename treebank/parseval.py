"""PARSEVAL scores, by the conventions of EVALB (Sekine and Collins)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, compress, zip_longest
from typing import Any, NamedTuple

from chartwood.base.errors import InputError
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import escape_brackets, is_preterminal, positioned
from chartwood.treebank.cleaning import tagged_words
from chartwood.treebank.evalb_params import DEFAULT, Params
from chartwood.treebank.reader import as_trees


class Comparison(NamedTuple):
    """One sentence. `status` is "scored", "no parse" (scored too), "skipped" or "error"."""

    number: int
    words: Sequence[str]
    status: str
    problem: str = ""
    gold: Sequence[Span] = ()
    guess: Sequence[Span] = ()
    matched: Sequence[Span] = ()
    crossing: int = 0
    tags: int = 0
    right_tags: int = 0

    @property
    def mistakes(self) -> int:
        return len(self.gold) + len(self.guess) - 2 * len(self.matched)


def _brackets(tree: Tree, kept: Sequence[bool], params: Params) -> list[Span]:
    """The phrases, over positions that count only the words that are kept."""
    position = [0, *accumulate(kept)]
    spans = (
        Span(params.phrase_label(subtree.label), position[start], position[end])
        for subtree, start, end in positioned(tree)
        if not is_preterminal(subtree)
    )
    deleted = params.deleted.union(*(pair for pair in params.equal_labels if pair & params.deleted))
    renamed = {} if params.from_file else {"PRT": "ADVP"}  # one row in the table of categories
    return [
        s._replace(label=renamed.get(s.label, s.label))
        for s in spans
        if s.start < s.end and s.label not in deleted
    ]


def _matched(expected: Sequence[Span], found: Sequence[Span], params: Params) -> list[Span]:
    """Each gold bracket, from the outside in, takes the first guess that is left and equal to it."""
    left: dict[tuple[int, int], list[str]] = {}
    for span in reversed(found):
        left.setdefault(span[1:], []).append(span.label)
    matched = []
    for span in reversed(expected):
        labels = left.get(span[1:], [])
        equal = [label for label in labels if not params.labelled or params.same_label(span.label, label)]
        if equal:
            labels.remove(equal[0])
            matched.append(span)
    return matched


def _restore_quotes(sides: Sequence[tuple[Sequence[tuple[str, str]], list[bool]]], params: Params) -> None:
    """A quotation mark that only one side takes for punctuation is kept on both."""
    ours, theirs = (
        [
            (kept, at)
            for at, (word, tag) in enumerate(words)
            if tag in params.quotes and word in ("'", '"', "/")
        ]
        for words, kept in sides
    )
    for guess, at in theirs:
        for gold, other in ours:
            if gold[other] != guess[at] and sum(gold[:other]) == sum(guess[:at]):
                gold[other] = guess[at] = True


def compare(
    number: int, gold: Tree, guess: Tree | None, lenient: bool, params: Params = DEFAULT
) -> Comparison:
    """EVALB leaves a sentence out if its guess has no words, or if a wrong tag makes a word punctuation.

    With `lenient` none is left out: the gold tags say what is punctuation, and no parse finds nothing.
    """
    ours, theirs = tagged_words(gold), tagged_words(guess) if guess else []
    words = [word for word, tag in ours if tag not in params.uncounted]
    kept = [tag not in params.deleted for _, tag in ours]
    held = kept if lenient else [tag not in params.deleted for _, tag in theirs]
    if guess is None and lenient:
        return Comparison(number, words, "no parse", "", _brackets(gold, kept, params), tags=sum(kept))
    if guess is None or not (lenient or any(held)):
        return Comparison(number, words, "skipped")
    if sum(kept) != sum(held):
        _restore_quotes([(ours, kept), (theirs, held)], params)
    wanted, given = list(compress(ours, kept)), list(compress(theirs, held))
    if len(given) != len(wanted):
        problem = f"{counted(len(wanted), 'word')} in gold but {len(given)} in the guess, without punctuation"
        return Comparison(number, words, "error", problem)
    for (word, _), (other, _) in zip(wanted, given, strict=True):
        if (
            escape_brackets(word) != escape_brackets(other)
            and frozenset((word, other)) not in params.equal_words
        ):
            return Comparison(number, words, "error", f'"{word}" in gold but "{other}" in the guess')
    expected, found = _brackets(gold, kept, params), _brackets(guess, held, params)
    crossing = sum(
        any(g.start < s.start < g.end < s.end or s.start < g.start < s.end < g.end for g in expected)
        for s in found
    )
    right = sum(params.same_label(a[1], b[1]) for a, b in zip(wanted, given, strict=True))
    matched = _matched(expected, found, params)
    return Comparison(number, words, "scored", "", expected, found, matched, crossing, len(wanted), right)


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


@dataclass(frozen=True)
class Scores:
    """Labelled bracket scores over many sentences. Shares are in percent."""

    sentences: int
    error_sentences: int
    skipped_sentences: int
    valid_sentences: int
    coverage: float
    precision: float
    recall: float
    f1: float
    exact_match: float
    average_crossing: float
    no_crossing: float
    two_or_less_crossing: float
    tagging: float
    matched_brackets: int
    gold_brackets: int
    guess_brackets: int
    categories: dict[str, dict[str, float]]
    worst: list[dict[str, Any]]


def _rates(matched: int, gold: int, guess: int) -> dict[str, float]:
    return {
        "precision": _percent(matched, guess),
        "recall": _percent(matched, gold),
        "f1": _percent(2 * matched, gold + guess),
    }


def summarise(comparisons: Sequence[Comparison], worst: int = 10) -> Scores:
    statuses = Counter(each.status for each in comparisons)
    valid = [each for each in comparisons if each.status in ("scored", "no parse")]
    parsed = [each for each in valid if each.status == "scored"]
    matched = Counter(span.label for each in valid for span in each.matched)
    gold = Counter(span.label for each in valid for span in each.gold)
    guess = Counter(span.label for each in valid for span in each.guess)
    return Scores(
        sentences=len(comparisons),
        error_sentences=statuses["error"],
        skipped_sentences=statuses["skipped"],
        valid_sentences=len(valid),
        coverage=_percent(statuses["scored"] + statuses["error"], len(comparisons)),
        **_rates(matched.total(), gold.total(), guess.total()),
        exact_match=_percent(sum(each.mistakes == 0 for each in parsed), len(valid)),
        average_crossing=sum(each.crossing for each in parsed) / max(len(parsed), 1),
        no_crossing=_percent(sum(each.crossing == 0 for each in parsed), len(parsed)),
        two_or_less_crossing=_percent(sum(each.crossing <= 2 for each in parsed), len(parsed)),
        tagging=_percent(sum(each.right_tags for each in valid), sum(each.tags for each in valid)),
        matched_brackets=matched.total(),
        gold_brackets=gold.total(),
        guess_brackets=guess.total(),
        categories={
            label: {
                "gold": gold[label],
                "guess": guess[label],
                **_rates(matched[label], gold[label], guess[label]),
            }
            for label in sorted(gold | guess, key=lambda label: (-gold[label], label))
        },
        worst=[
            {
                "sentence": each.number,
                "words": " ".join(each.words),
                "parsed": each.status == "scored",
                "mistakes": each.mistakes,
                "f1": _rates(len(each.matched), len(each.gold), len(each.guess))["f1"],
            }
            for each in sorted(valid, key=lambda each: -each.mistakes)[:worst]
            if each.mistakes
        ],
    )


def compare_all(
    gold: Iterable[Tree | None],
    guesses: Iterable[Tree | None],
    names: tuple[str, str],
    params: Params = DEFAULT,
) -> list[Comparison]:
    comparisons = []
    ended = Tree("the end")
    pairs = zip_longest(gold, guesses, fillvalue=ended)
    for number, (ours, theirs) in enumerate(pairs, 1):
        if ours is ended or theirs is ended:
            short, long = names if ours is ended else names[::-1]
            raise InputError(
                f"{short} has {counted(number - 1, 'tree')}, but {long} has "
                f"{number + sum(1 for _ in pairs):,}: "
                "write (()) for a sentence without a parse"
            )
        comparisons.append(
            compare(number, ours, theirs, False, params) if ours else Comparison(number, [], "skipped")
        )
    errors = [each for each in comparisons if each.status == "error"]
    if len(errors) > params.max_errors + 1:  # as EVALB counts
        raise InputError(
            f"{len(errors):,} sentences differ in their words, and MAX_ERROR is {params.max_errors}: "
            "raise it, "
            f"or mend them, beginning with sentence {errors[0].number}: {errors[0].problem}"
        )
    return comparisons


def score(gold: Iterable[Tree], guesses: Iterable[Tree | None]) -> Scores:
    """Score trees against gold trees as EVALB does. None stands for no parse, and is skipped."""
    return summarise(compare_all(as_trees(gold), as_trees(guesses), ("the gold", "the guess")))
