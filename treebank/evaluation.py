"""Parse held-out sentences and score them."""

from collections.abc import Iterable, Iterator, Sequence

from chartwood.base.errors import InputError, listed, warn
from chartwood.base.facades import inner
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.parser.corpus import Request, answer_all
from chartwood.parser.parser import Parser
from chartwood.parser.pipeline import Pipeline
from chartwood.treebank.cleaning import clean, tagged_words
from chartwood.treebank.parseval import Comparison, Scores, compare, summarise
from chartwood.treebank.reader import as_trees


def held_out(trees: Iterable[Tree | None], max_length: int | None) -> list[tuple[int, Tree]]:
    """The cleaned trees of up to `max_length` words, each with its number among all."""
    cleaned = [(number, tree and clean(tree)) for number, tree in enumerate(trees, 1)]
    if empty := [str(number) for number, tree in cleaned if not tree]:
        warn(f"left out {counted(len(empty), 'gold tree')} without words: number {listed(empty, 5)}")
    gold = [
        (n, tree) for n, tree in cleaned if tree and (max_length is None or len(tree.leaves()) <= max_length)
    ]
    if not gold:
        raise InputError(
            "there is no tree to evaluate on"
            + ("" if max_length is None else f" with at most {max_length} words")
        )
    return gold


def comparisons(
    pipeline: Pipeline, gold: Sequence[tuple[int, Tree]], decode: str, tagged: bool, jobs: int
) -> Iterator[tuple[Comparison, Tree | None]]:
    """Each sentence's comparison, and its parse."""
    sentences = (tagged_words(tree) if tagged else tree.leaves() for _, tree in gold)
    results = answer_all(pipeline, sentences, Request(decode=decode, diagnose=False), jobs, None)
    for (number, tree), result in zip(gold, results, strict=True):
        if result.refused:
            warn(f"sentence {number} counts as not parsed: {result.error}")
        guess = result.trees[0] if result.trees else None
        yield compare(number, tree, guess, lenient=True), guess


def evaluate(
    parser: Parser,
    trees: Iterable[Tree],
    *,
    max_length: int | None = None,
    decode: str = "viterbi",
    tagged: bool = False,
    jobs: int = 1,
) -> Scores:
    """Clean the gold trees, parse their words and score. A sentence without a parse counts against recall."""
    gold = held_out(as_trees(trees), max_length)
    return summarise([comparison for comparison, _ in comparisons(inner(parser), gold, decode, tagged, jobs)])
