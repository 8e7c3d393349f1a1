"""The data about one sentence that the explorer page draws.

A "view" is a part of the page: the arcs, a tree, the questions, the readings, the forest's picture, or the
stepper, which replays the parse. The page gets the forest itself, and its scripts narrow that as the reader
answers questions. What is too large for a page is left out, and a sentence in the list `omitted` says so.
"""

import re
from collections.abc import Sequence
from typing import Any

from chartwood.base.facades import inner
from chartwood.base.limits import MAX_LINES
from chartwood.explorer.forest_data import forest_data
from chartwood.explorer.question_data import question_data
from chartwood.explorer.step_data import step_data
from chartwood.forest.explain.explanation import explain_forest
from chartwood.forest.export.packed_picture import ForestDrawing
from chartwood.forest.nodes import CONSTITUENT
from chartwood.forest.packed import PackedForest
from chartwood.forest.tree.direction import reads_from_right
from chartwood.forest.tree.heads.table import HeadTable
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.tokens import Token
from chartwood.parser.pipeline import Pipeline

# These keep the page small, and a click quick.
_MAX_ALTERNATIVES = 10_000
_MAX_PICTURED_WORDS = 150
# In a picture of more alternatives, bending the lines around the nodes would keep the workbench waiting.
_MOST_ROUTED = 120

_SVG_COMMENT = re.compile(r"<!--.*?-->\n?", re.DOTALL)


def views(
    forest: PackedForest, pipeline: Pipeline, tokens: Sequence[Token], heads: HeadTable | None = None
) -> dict[str, Any]:
    """Return the data for all views of a sentence that has a parse. `heads` is the user's own head table."""
    omitted: list[str] = []
    explanation = explain_forest(forest, heads, min_share=None)
    data = {
        "tokens": forest.tokens,
        "readsFromRight": reads_from_right(forest.tokens),
        "legend": list(inner(explanation).legend.items()),
        **question_data(explanation, omitted),
        **forest_data(forest, heads, _MAX_ALTERNATIVES, omitted),
        **picture_data(forest, omitted),
    }
    if isinstance(pipeline.grammar, CFG):  # A latent grammar has no agenda to step through.
        data |= step_data(pipeline.agenda, tokens, omitted)
    data["notes"] = omitted + [note[0].upper() + note[1:] + "." for note in forest.notes]
    return data


def picture_data(forest: PackedForest, omitted: list[str]) -> dict[str, Any]:
    """Return the packed forest as an SVG element, and the constituent that each of its nodes stands for."""
    if len(forest.tokens) > _MAX_PICTURED_WORDS:
        omitted.append(f"There is no forest picture for sentences of over {_MAX_PICTURED_WORDS} words.")
        return {}
    drawing = ForestDrawing(forest, MAX_LINES, _MOST_ROUTED)
    document = drawing.picture.pipe(format="svg", encoding="utf-8")
    element = document[document.index("<svg") :]
    spans = {name: node.span._asdict() for node, name in drawing.names.items() if node.kind == CONSTITUENT}
    return {"picture": _SVG_COMMENT.sub("", element), "pictured": spans}
