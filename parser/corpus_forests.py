"""The forests of many sentences, written out one by one."""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.base.errors import ChartwoodError
from chartwood.base.facades import inner
from chartwood.forest.export.forest_formats import egret_heading, export_forest
from chartwood.forest.packed import PackedForest
from chartwood.parser.corpus import Result
from chartwood.parser.pipeline import Pipeline


class Export(NamedTuple):
    """What is to be done with each sentence. `format` is json or egret."""

    format: str
    exact: bool
    tagged: bool
    prune: float | None
    require: Sequence[str]
    forbid: Sequence[str]


def exported(pipeline: Pipeline, export: Export, numbered: tuple[int, str]) -> tuple[str, Result]:
    """A sentence's record, and what went wrong if anything did. One that fails gets an empty forest."""
    number, sentence = numbered
    result = Result(sentence.split())
    try:
        forest = pipeline.parse(sentence, export.exact, export.tagged)
        result.tokens = forest.tokens
        forest = forest if export.prune is None else forest.pruned(export.prune)
        forest = forest.narrowed(export.require, export.forbid)
        result.notes, result.error = forest.notes, forest.error
        if forest:
            return str(export_forest(inner(forest), export.format, number)).removesuffix("\n"), result
    except ChartwoodError as error:
        result.error, result.refused = str(error), True
    if export.format == "egret":
        return egret_heading(result.tokens, number) + "\n", result
    empty = PackedForest(None, result.tokens, pipeline.grammar.weighted, result.notes, result.error)
    return str(export_forest(empty, "json")).removesuffix("\n"), result
