"""Choosing the picture that shows a forest best.

A small forest is drawn whole, with its shared nodes (packed_picture.py). One that would be a tangle is drawn
as its best tree, above the questions on which its readings differ (question_picture.py).
"""

from dataclasses import replace

from chartwood.base.errors import CycleError, InputError, LimitError
from chartwood.base.facades import inner
from chartwood.base.limits import FEW_TREES, MAX_LINES
from chartwood.base.numbers import counted
from chartwood.forest.explain.explanation import Explanation, explain_forest, leading_questions
from chartwood.forest.explain.readings import Reading, readings
from chartwood.forest.export.packed_picture import ForestDrawing, note_lines
from chartwood.forest.export.question_picture import question_picture
from chartwood.forest.packed import PackedForest
from chartwood.forest.pruning import is_small
from chartwood.forest.tree.canvas import Picture
from chartwood.forest.tree.feature_display import meaning_lines
from chartwood.forest.tree.heads.table import HeadTable
from chartwood.forest.tree.legend import meanings_of
from chartwood.forest.tree.tree_picture import ranked_picture

_MOST_CROSSINGS = 6  # A packed picture in which more lines cross is a tangle.
# The packed picture is not even tried for a forest with more nodes than this, besides the negligible ones.
_MOST_NODES = 600
_NEGLIGIBLE = 1e-6  # a node's posterior


def picture(
    forest: PackedForest, max_lines: int | None, k: int | None, heads: HeadTable | None = None
) -> Picture:
    """Draw the forest or, if `k` is given, its k likeliest readings side by side.

    A caller who changes `max_lines` from its default always gets the packed picture, pruned to that size.
    `heads` is the user's own head table.
    """
    if forest.source is None:
        raise InputError(f"there is nothing to draw: {forest.error}")
    if k is not None:
        return _readings_picture(forest, k)
    if max_lines != MAX_LINES:
        return ForestDrawing(forest, max_lines).picture

    source = forest.summable()
    best = next(replace(forest, source=source).trees())
    # A packed node has no place for the feature values that each tree gives it.
    has_features = any(subtree.features for subtree in best.subtrees())
    if not has_features and len(source.likely(_NEGLIGIBLE)) <= _MOST_NODES:
        drawing = ForestDrawing(forest, max_lines)
        if drawing.whole and drawing.crossings() <= _MOST_CROSSINGS:
            return drawing.picture
    explanation = explain_forest(forest, heads, min_share=None)
    caption = [_summary(explanation, forest.weighted), *meaning_lines(best), *note_lines(forest)]
    return question_picture(best, leading_questions(explanation), caption, inner(explanation).legend)


def _summary(explanation: Explanation, weighted: bool) -> str:
    """Return the line of the caption that says which tree is drawn, and what stands below it."""
    which = "best" if weighted else "first"
    count = explanation.count
    if count is not None and count <= FEW_TREES:
        drawn = f"{counted(count, 'reading')}, drawn as the {which} tree."
    else:
        drawn = f"Pruned to the {which} tree."
    asked, shown = len(explanation.questions), len(leading_questions(explanation))
    if asked == 0:
        return drawn
    if shown < asked:
        return f"{drawn} The first {shown} of {asked} questions are below it."
    return f"{drawn} The questions are below it."


def _readings_picture(forest: PackedForest, k: int) -> Picture:
    """Draw the k likeliest readings, with the shares that `chartwood parse` gives them."""
    try:
        total = forest.inside()
    except CycleError:  # The weights have no finite sum, so the trees have no shares.
        total = None
    grouped = _grouped_readings(forest, k)
    trees = [reading.tree for reading in grouped] or forest.k_best(k)
    labels = {subtree.label for tree in trees for subtree in tree.subtrees()}
    shares = [reading.share for reading in grouped]
    return ranked_picture(trees, total, shares, meanings_of(labels, forest.origin.trained))


def _grouped_readings(forest: PackedForest, k: int) -> list[Reading]:
    """Return the likeliest readings of a large forest, or none where single trees serve people better."""
    assert forest.source is not None
    if is_small(forest.source):
        return []
    try:
        found = readings(forest.weighable, k, forest.weighted)
    except (CycleError, LimitError):
        return []
    # A grammar's writer wants to see the trees within a lone reading, such as those of a cycle.
    return [] if len(found) == 1 and not forest.origin.trained else found
