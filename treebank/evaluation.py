"""Parsing the sentences of gold trees, the right ones, and scoring the parses against those trees."""

from collections.abc import Iterable, Iterator, Sequence

from chartwood.base.errors import InputError, listed, warn
from chartwood.base.facades import inner
from chartwood.base.numbers import counted
from chartwood.forest.tree import Tree
from chartwood.forest.tree.traversal import tagged_words
from chartwood.parser.corpus import Request, answer_all
from chartwood.parser.grammar.cleaning import clean
from chartwood.parser.parser import Parser
from chartwood.parser.pipeline import Pipeline
from chartwood.treebank.comparison import Comparison, compare
from chartwood.treebank.parseval import Scores, summarise
from chartwood.treebank.reader import as_trees


def held_out(trees: Iterable[Tree | None], max_length: int | None) -> list[tuple[int, Tree]]:
    """The cleaned trees of up to `max_length` words, each with its number among all."""
    gold = []
    empty = []
    for number, tree in enumerate(trees, 1):
        cleaned = None if tree is None else clean(tree)
        if cleaned is None:
            empty.append(str(number))
        elif max_length is None or len(cleaned.leaves()) <= max_length:
            gold.append((number, cleaned))
    if empty:
        warn(f"left out {counted(len(empty), 'gold tree')} without words: number {listed(empty, 5)}")
    if not gold:
        limit = "" if max_length is None else f" with at most {max_length} words"
        raise InputError(f"there is no tree to evaluate on{limit}")
    return gold


def comparisons(
    pipeline: Pipeline, gold: Sequence[tuple[int, Tree]], decode: str, tagged: bool, jobs: int
) -> Iterator[tuple[Comparison, Tree | None]]:
    """Parse the words of each tree of `held_out`, and yield the comparison and the parse."""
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
    """Parse the words of gold trees, and score the parses against those trees.

    The gold trees are cleaned of traces and function tags first. No sentence is left out: one without a
    parse counts against recall, and the gold tags decide what is punctuation.

    Args:
        parser: The parser to evaluate.
        trees: The gold trees, such as those of `read_trees`.
        max_length: Use only the sentences of up to so many words.
        decode: "viterbi" takes the likeliest tree, and "mbr" the tree with the most expected right brackets.
        tagged: Give the parser the gold tags with the words.
        jobs: The number of processes that parse.

    Returns:
        The scores over all the sentences.

    Raises:
        InputError: If there is no tree to evaluate on, or something else is given in place of a parser
            or of trees.

    Example:
        >>> import chartwood
        >>> grammar = chartwood.train(chartwood.read_trees("examples/data/harbour-train.mrg"))
        >>> gold = chartwood.read_trees("examples/data/harbour-test.mrg")
        >>> scores = chartwood.evaluate(chartwood.Parser(grammar), gold, max_length=8)
        >>> scores.coverage, scores.f1 > 90
        (100.0, True)
    """
    if not isinstance(parser, Parser):
        raise InputError(f"evaluate takes a Parser, not {type(parser).__name__}: give it Parser(grammar)")
    gold = held_out(as_trees(trees, or_none=True), max_length)
    return summarise([comparison for comparison, _ in comparisons(inner(parser), gold, decode, tagged, jobs)])
