"""One sentence's part of a file of many forests.

Its "record" is its forest as text. That is made here, in whichever process parsed it, because the text is
much cheaper to send back than a chart.
"""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.base.errors import ChartwoodError
from chartwood.base.facades import inner
from chartwood.forest.export.forest_formats import egret_heading, export_forest
from chartwood.forest.forest import narrowed_by
from chartwood.forest.packed import PackedForest
from chartwood.forest.tree.heads.table import HeadTable
from chartwood.parser.corpus import Result
from chartwood.parser.pipeline import Pipeline


class Export(NamedTuple):
    """How each sentence is parsed, pruned, narrowed and written. `format` is json or egret."""

    format: str
    exact: bool
    tagged: bool
    prune: float | None
    require: Sequence[str]
    forbid: Sequence[str]
    heads: HeadTable | None


def exported(pipeline: Pipeline, export: Export, numbered: tuple[int, str]) -> tuple[str, Result]:
    """Return the record of a sentence, given with its number, and a result that has its notes and error.

    A sentence that fails gets an empty forest, so that the records stay in step with the sentences.
    """
    number, sentence = numbered
    result = Result(sentence.split())
    try:
        forest = pipeline.parse(sentence, export.exact, export.tagged)
        result.tokens = forest.tokens
        if export.prune is not None:
            forest = forest.pruned(export.prune)
        forest = narrowed_by(forest, export.require, export.forbid, export.heads)
        result.notes = forest.notes
        result.error = forest.error
        if forest:
            return _record(inner(forest), export.format, number), result
    except ChartwoodError as error:
        result.error = str(error)
        result.refused = True
    if export.format == "egret":
        return egret_heading(result.tokens, number) + "\n", result
    empty = PackedForest(None, result.tokens, pipeline.grammar.weighted, result.notes, result.error)
    return _record(empty, export.format, number), result


def _record(forest: PackedForest, format: str, number: int) -> str:
    return str(export_forest(forest, format, number)).removesuffix("\n")
