"""PARSEVAL scores, by the conventions of EVALB (Sekine and Collins) with COLLINS.prm."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, zip_longest
from typing import Any, NamedTuple

from chartwood.base.errors import InputError
from chartwood.forest.nodes import Span
from chartwood.forest.traversal import escape_brackets, is_preterminal, positioned
from chartwood.forest.tree import Tree
from chartwood.treebank.cleaning import TRACE, bare_label, tagged_words
from chartwood.treebank.reader import as_trees

DELETED = frozenset(["TOP", "ROOT", TRACE, ",", ":", "``", "''", "."])
SAME_LABEL = {"PRT": "ADVP"}
CUTOFF = 40  # EVALB's second summary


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


def _brackets(tree: Tree, kept: Sequence[bool]) -> list[Span]:
    """The phrases, over positions that count only the words that are kept."""
    position = [0, *accumulate(kept)]
    spans = (
        Span(bare_label(subtree.label), position[start], position[end])
        for subtree, start, end in positioned(tree)
        if not is_preterminal(subtree)
    )
    return [
        s._replace(label=SAME_LABEL.get(s.label, s.label))
        for s in spans
        if s.start < s.end and s.label not in DELETED
    ]


def compare(number: int, gold: Tree, guess: Tree | None, lenient: bool) -> Comparison:
    """EVALB leaves a sentence out if it has no parse, or if a wrong tag makes a word punctuation.

    With `lenient` none is left out: the gold tags say what is punctuation, and no parse finds nothing.
    """
    ours = tagged_words(gold)
    words, kept = [word for word, tag in ours if tag != TRACE], [tag not in DELETED for _, tag in ours]
    expected, wanted = _brackets(gold, kept), [pair for pair, keep in zip(ours, kept, strict=True) if keep]
    if guess is None:
        return (
            Comparison(number, words, "no parse", "", expected, tags=len(wanted))
            if lenient
            else Comparison(number, words, "skipped")
        )
    theirs = tagged_words(guess)
    kept = kept if lenient else [tag not in DELETED for _, tag in theirs]
    given = [pair for pair, keep in zip(theirs, kept, strict=True) if keep]
    if len(given) != len(wanted):
        return Comparison(
            number,
            words,
            "error",
            f"{len(wanted)} words in gold but {len(given)} in the guess, without punctuation",
        )
    for (word, _), (other, _) in zip(wanted, given, strict=True):
        if escape_brackets(word) != escape_brackets(other):
            return Comparison(number, words, "error", f'"{word}" in gold but "{other}" in the guess')
    found = _brackets(guess, kept)
    matched = list((Counter(expected) & Counter(found)).elements())
    crossing = sum(
        any(g.start < s.start < g.end < s.end or s.start < g.start < s.end < g.end for g in expected)
        for s in found
    )
    right = sum(a[1] == b[1] for a, b in zip(wanted, given, strict=True))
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
    gold: Iterable[Tree | None], guesses: Iterable[Tree | None], names: tuple[str, str]
) -> list[Comparison]:
    comparisons = []
    ended = Tree("")
    pairs = zip_longest(gold, guesses, fillvalue=ended)
    for number, (ours, theirs) in enumerate(pairs, 1):
        if ours is ended or theirs is ended:
            short, long = names if ours is ended else names[::-1]
            raise InputError(
                f"{short} has {number - 1:,} trees, but {long} has {number + sum(1 for _ in pairs):,}: "
                "write (()) for a sentence without a parse"
            )
        comparisons.append(
            compare(number, ours, theirs, lenient=False) if ours else Comparison(number, [], "skipped")
        )
    return comparisons


def score(gold: Iterable[Tree], guesses: Iterable[Tree | None]) -> Scores:
    """Score trees against gold trees as EVALB does. None stands for no parse, and is skipped."""
    return summarise(compare_all(as_trees(gold), as_trees(guesses), ("the gold", "the guess")))
