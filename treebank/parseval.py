"""PARSEVAL scores, by the conventions of EVALB (Sekine and Collins).

comparison.py compares the two trees of one sentence, and defines the terms. This file adds them up.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from chartwood.base.advice import advice
from chartwood.base.errors import InputError
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.treebank.comparison import Comparison, compare
from chartwood.treebank.evalb_params import DEFAULT, Params
from chartwood.treebank.reader import as_trees


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


@dataclass(frozen=True)
class Scores:
    """Labelled bracket scores over many sentences, as `score` and `evaluate` return them.

    A bracket is a phrase's label with its start and end. Shares are in percent, and all but `coverage`
    leave out the error sentences and the skipped ones.

    Attributes:
        sentences: The number of all sentences.
        error_sentences: Those whose two trees have different words.
        skipped_sentences: Those that are left out because they have no parse. `evaluate` skips none.
        valid_sentences: The others, which are scored.
        coverage: The share of all sentences that have a parse.
        precision: The share of the guessed brackets that the gold trees have.
        recall: The share of the gold brackets that were guessed.
        f1: The harmonic mean of precision and recall.
        exact_match: The share of sentences whose brackets are all right.
        average_crossing: How many of a parse's brackets cross a gold one, on average.
        no_crossing: The share of parses with no such bracket.
        two_or_less_crossing: The share of parses with at most two.
        tagging: The share of words with the right tag, punctuation aside.
        matched_brackets: The number of brackets that both trees have.
        gold_brackets: The number of brackets in the gold trees.
        guess_brackets: The number of brackets in the parses.
        categories: For each label, the commonest first: its numbers of brackets as "gold" and "guess",
            and its "precision", "recall" and "f1".
        worst: The sentences with the most wrong or missing brackets. Each has its number from 1 as
            "sentence", its "words", whether it was "parsed", its "mistakes" and its "f1".

    Example:
        >>> import chartwood
        >>> gold = list(chartwood.read_trees("examples/data/frodo.mrg"))
        >>> scores = chartwood.score(gold, [gold[0], None])
        >>> scores.valid_sentences, scores.coverage, scores.f1
        (1, 50.0, 100.0)
        >>> scores.categories["NP"]
        {'gold': 3, 'guess': 3, 'precision': 100.0, 'recall': 100.0, 'f1': 100.0}
    """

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
    """The scores over all the sentences, with a list of the `worst` ones."""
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
        categories=_by_category(matched, gold, guess),
        worst=_worst_sentences(valid, worst),
    )


def _by_category(
    matched: Counter[str], gold: Counter[str], guess: Counter[str]
) -> dict[str, dict[str, float]]:
    rows: dict[str, dict[str, float]] = {}
    for label in sorted(gold | guess, key=lambda label: (-gold[label], label)):
        rates = _rates(matched[label], gold[label], guess[label])
        rows[label] = {"gold": gold[label], "guess": guess[label], **rates}
    return rows


def _worst_sentences(valid: Sequence[Comparison], most: int) -> list[dict[str, Any]]:
    return [
        {
            "sentence": each.number,
            "words": " ".join(each.words),
            "parsed": each.status == "scored",
            "mistakes": each.mistakes,
            "f1": _rates(len(each.matched), len(each.gold), len(each.guess))["f1"],
        }
        for each in sorted(valid, key=lambda each: -each.mistakes)[:most]
        if each.mistakes
    ]


def sentence_figures(comparison: Comparison) -> dict[str, Any]:
    """One sentence's counts, and its rates in percent. A sentence that is left out has None for the rates."""
    matched, gold, guess = len(comparison.matched), len(comparison.gold), len(comparison.guess)
    rates = _rates(matched, gold, guess) | {"tagging": _percent(comparison.right_tags, comparison.tags)}
    is_left_out = comparison.status in ("error", "skipped")
    return {
        "sentence": comparison.number,
        "length": len(comparison.words),
        "status": comparison.status,
        **(dict.fromkeys(rates) if is_left_out else rates),
        "matched_brackets": matched,
        "gold_brackets": gold,
        "guess_brackets": guess,
        "crossing": comparison.crossing,
    }


def compare_all(
    gold: Iterable[Tree | None],
    guesses: Iterable[Tree | None],
    names: tuple[str, str],
    params: Params = DEFAULT,
) -> list[Comparison]:
    """Compare two lists of trees pair by pair, as EVALB does. Errors call the lists by their `names`."""
    gold_name, guess_name = names
    comparisons = []
    ended = Tree("the end")  # stands for the trees that the shorter list lacks
    pairs = zip_longest(gold, guesses, fillvalue=ended)
    for number, (gold_tree, guess) in enumerate(pairs, 1):
        if gold_tree is ended or guess is ended:
            shorter, longer = (gold_name, guess_name) if gold_tree is ended else (guess_name, gold_name)
            longer_count = number + sum(1 for _ in pairs)
            remedy = advice(
                command="write (()) for a sentence without a parse",
                python="give None for a sentence without a parse, which read_trees passes over",
            )
            raise InputError(
                f"{shorter} has {counted(number - 1, 'tree')}, but {longer} has {longer_count:,}: {remedy}"
            )
        if gold_tree is None:
            comparisons.append(Comparison(number, [], "skipped"))
        else:
            comparisons.append(compare(number, gold_tree, guess, lenient=False, params=params))
    errors = [each for each in comparisons if each.status == "error"]
    if len(errors) > params.max_errors + 1:  # EVALB too allows one more than it is told
        raise InputError(
            f"{len(errors):,} sentences differ in their words, and MAX_ERROR is {params.max_errors}: "
            f"raise it, or mend them, beginning with sentence {errors[0].number}: {errors[0].problem}"
        )
    return comparisons


def score(gold: Iterable[Tree], guesses: Iterable[Tree | None]) -> Scores:
    """Score any parser's trees against gold trees, as EVALB does with COLLINS.prm.

    Function tags, traces, punctuation and a root called TOP or ROOT do not count. A sentence is left out
    if it has no parse, or if its two trees have different words. A guess may have <unk>, UNK, _RARE_ or the
    like in place of any word.

    Args:
        gold: The right trees.
        guesses: The parses, in the same order. None stands for a sentence without one.

    Returns:
        The scores over all the sentences.

    Raises:
        InputError: If the two have different numbers of trees, or something else is given in their place.

    Example:
        >>> import chartwood
        >>> from chartwood import Tree
        >>> owls, hunt = Tree("N", ["owls"]), Tree("V", ["hunt"])
        >>> gold = Tree("S", [Tree("NP", [owls]), Tree("VP", [hunt])])
        >>> guess = Tree("S", [Tree("NP", [owls]), hunt])
        >>> scores = chartwood.score([gold], [guess])
        >>> scores.precision, round(scores.recall), scores.f1
        (100.0, 67, 80.0)
    """
    gold, guesses = as_trees(gold, or_none=True), as_trees(guesses, or_none=True)
    return summarise(compare_all(gold, guesses, ("the gold", "the guess")))
