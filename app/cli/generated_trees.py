"""The output of `generate --trees`: each sentence with its tree and that tree's probability.

The formats are those of `parse`, so a program can read the output of both in the same way.
"""

from collections.abc import Iterable, Iterator

from chartwood.base.files import PICTURE_FORMATS
from chartwood.base.limits import MAX_TOKENS
from chartwood.cli.console import DONE, emit, screen_width, writer
from chartwood.cli.corpora import report
from chartwood.cli.results import Printer, tree_probability
from chartwood.forest.tree import Tree
from chartwood.forest.tree.feature_display import meaning_lines, with_features
from chartwood.forest.tree.terminal import draw
from chartwood.parser.corpus import Request, Result, answer
from chartwood.parser.engine import EngineSettings
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.derivations import Derivation, derived_tree
from chartwood.parser.grammar.kinds import AnyGrammar
from chartwood.parser.pipeline import Pipeline

# These formats have no field for the probability, so it goes into a comment, which begins with this sign.
_COMMENT_SIGNS = {"conllu": "#", "latex": "%", "qtree": "%"}


def with_drawn_trees(grammar: CFG, derivations: Iterable[Derivation]) -> Iterator[Result]:
    """Give each sentence the tree by which it was drawn."""
    for derivation in derivations:
        yield Result(derivation.words, [derived_tree(grammar, derivation)])


def with_best_trees(
    grammar: AnyGrammar, sentences: Iterable[list[str]], max_length: int | None
) -> Iterator[Result]:
    """Give each sentence its best tree. A sentence is listed only once, however many trees it has."""
    pipeline = Pipeline(grammar, EngineSettings(max_tokens=max(MAX_TOKENS, max_length or 0)))
    for words in sentences:
        yield answer(pipeline, words, Request(exact=True))


def write_trees(results: Iterable[Result], grammar: AnyGrammar, format: str, output: str | None) -> int:
    """Write each result as it comes, and return the exit code."""
    if format in PICTURE_FORMATS:
        return _write_picture(list(results), format, output)
    width = screen_width(output)
    pipeline = Pipeline(grammar, EngineSettings())
    printer = Printer(format, Request(), many=True, output=output, pipeline=pipeline, features=False)
    code = DONE
    number = 0
    with writer(output, format) as write:
        for number, result in enumerate(results, 1):
            code = max(code, _report(result, number))
            if format == "text":
                write(_text(result, number, width))
                continue
            if format in _COMMENT_SIGNS and result.trees and grammar.weighted:
                write(f"{_COMMENT_SIGNS[format]} logprob = {result.trees[0].logprob}")
            write(printer.record(result, number))
        if number > 0 and (closing := printer.closing()):
            write(closing)
    return code


def _write_picture(results: list[Result], format: str, output: str | None) -> int:
    from chartwood.forest.tree.tree_picture import tree_picture

    code = DONE
    trees = []
    titles = []
    for number, result in enumerate(results, 1):
        code = max(code, _report(result, number))
        for tree in result.trees:
            trees.append(tree)
            titles.append(f"{number}.  {_probability(tree)}".rstrip())
    if trees:
        emit(bytes(tree_picture(trees, titles, shade_differences=False).pipe(format=format)), output, format)
    return code


def _report(result: Result, number: int) -> int:
    return report(result, f"sentence {number}: ", pipeline=None)


def _text(result: Result, number: int, width: int) -> str:
    lines = []
    if number > 1:
        lines.append("")
    lines.append(f"{number}. {' '.join(result.tokens)}".rstrip())
    for tree in result.trees:
        if tree.logprob is not None:
            lines.append(f"   {_probability(tree)}")
        lines += [draw(with_features(tree), width), *meaning_lines(tree)]
    return "\n".join(lines)


def _probability(tree: Tree) -> str:
    return "" if tree.logprob is None else tree_probability(tree.logprob)
