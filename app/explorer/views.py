"""The data about one sentence that the explorer page draws.

A "view" is a part of the page: the arcs, a tree, the questions, the readings, the forest's picture, or the
stepper, which replays the parse. The page gets the forest itself, and its scripts narrow that as the reader
answers questions. What is too large for a page is left out, and a sentence in the list `omitted` says so.
"""

import re
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from typing import Any, NamedTuple

from chartwood.base.facades import inner
from chartwood.base.limits import MAX_LINES
from chartwood.base.memory import collection_paused
from chartwood.base.processes import in_background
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


class View(NamedTuple):
    """The data of one view, and the sentences that say what it leaves out."""

    data: dict[str, Any]
    omitted: list[str]


def views(forest: PackedForest, stepper: Callable[[], View], heads: HeadTable | None) -> dict[str, Any]:
    """Return the data for all views of a sentence that has a parse.

    `stepper` gives the sentence's `stepper_view`, and `heads` is the user's own head table.
    """
    source = forest.summable()
    source.outside(source.root)  # The picture needs these scores too, so they come before its process.
    omitted: list[str] = []
    # The questions may add a note to the forest, which does not belong in the picture's caption.
    pictured = copy(forest)
    pictured.notes = list(forest.notes)
    with in_background(partial(picture_view, pictured)) as picture, collection_paused():
        explanation = explain_forest(forest, heads, min_share=None)
        data = {
            "tokens": forest.tokens,
            "readsFromRight": reads_from_right(forest.tokens),
            "legend": list(inner(explanation).legend.items()),
            **question_data(explanation, omitted),
            **forest_data(forest, heads, _MAX_ALTERNATIVES, omitted),
        }
        for view in (picture(), stepper()):
            data |= view.data
            omitted += view.omitted
    data["notes"] = omitted + forest.note_sentences()
    return data


def stepper_view(pipeline: Pipeline, tokens: Sequence[Token]) -> View:
    """Return the steps of the sentence's parse."""
    if not isinstance(pipeline.grammar, CFG):  # A latent grammar has no agenda to step through.
        return View({}, [])
    omitted: list[str] = []
    with collection_paused():
        return View(step_data(pipeline.agenda, tokens, omitted), omitted)


def picture_view(forest: PackedForest) -> View:
    """Return the packed forest as an SVG element, and the constituent that each of its nodes stands for."""
    if len(forest.tokens) > _MAX_PICTURED_WORDS:
        return View({}, [f"There is no forest picture for sentences of over {_MAX_PICTURED_WORDS} words."])
    drawing = ForestDrawing(forest, MAX_LINES, _MOST_ROUTED)
    document = drawing.picture.pipe(format="svg", encoding="utf-8")
    element = document[document.index("<svg") :]
    spans = {name: node.span._asdict() for node, name in drawing.names.items() if node.kind == CONSTITUENT}
    return View({"picture": _SVG_COMMENT.sub("", element), "pictured": spans}, [])
