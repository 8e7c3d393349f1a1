"""Choosing the picture that shows a forest best.

A small forest is drawn whole, with its shared nodes (packed_picture.py). One that would be a tangle is drawn
as its best tree, above the questions on which its readings differ (question_picture.py).
"""

from dataclasses import replace

from chartwood.base.errors import CycleError, InputError
from chartwood.base.limits import MAX_LINES
from chartwood.base.numbers import counted, percent
from chartwood.forest.explain.ambiguities import Ambiguities
from chartwood.forest.explain.evidence import WORTH_ASKING
from chartwood.forest.explain.questions import questions
from chartwood.forest.explain.readings import readings
from chartwood.forest.export.packed_picture import ForestDrawing, note_lines
from chartwood.forest.export.question_picture import QUESTIONS, question_picture
from chartwood.forest.nodes import CONSTITUENT
from chartwood.forest.packed import PackedForest
from chartwood.forest.pruning import is_small
from chartwood.forest.source import Source
from chartwood.forest.tree.canvas import Picture
from chartwood.forest.tree.feature_display import meaning_lines
from chartwood.forest.tree.legend import meanings_of
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.tree_picture import ranked_picture

_MOST_CROSSINGS = 6  # a packed picture in which more lines cross is a tangle
_MOST_NODES = 600  # the packed picture is not even tried for a forest with more nodes than this...
_NEGLIGIBLE = 1e-6  # ...not counting those whose posterior is below this


def picture(forest: PackedForest, max_lines: int | None, k: int | None) -> Picture:
    """Draw the forest or, if `k` is given, its k likeliest readings side by side."""
    if forest.source is None:
        raise InputError(f"there is nothing to draw: {forest.error}")
    if k is None:
        return forest_picture(forest, max_lines)[0]
    if k < 1:
        raise InputError(f"k must be at least 1, but is {k}")
    return _readings_picture(forest, k)


def _readings_picture(forest: PackedForest, k: int) -> Picture:
    """Draw the k likeliest readings, with the shares that `chartwood parse` gives them."""
    assert forest.source is not None
    try:
        total = forest.inside()
        grouped = [] if is_small(forest.source) else readings(forest.weighable, k, forest.weighted)
    except CycleError:  # The weights have no finite sum, so the trees have no shares.
        total, grouped = None, []
    if len(grouped) == 1 and not forest.origin.trained:  # A grammar's writer wants to see the trees in it.
        grouped = []
    trees = [reading.tree for reading in grouped] or forest.k_best(k)
    labels = {subtree.label for tree in trees for subtree in tree.subtrees()}
    shares = [reading.share for reading in grouped]
    return ranked_picture(trees, total, shares, meanings_of(labels, forest.origin.trained))


def forest_picture(
    forest: PackedForest, max_lines: int | None, asked: Ambiguities | None = None
) -> tuple[Picture, dict[str, Span]]:
    """Return the picture, and the constituent that each of its elements shows, by the element's id.

    A caller who changes `max_lines` from its default always gets the packed picture, pruned to that size.
    `asked` are the forest's questions, if the caller has worked them out already.
    """
    source = forest.summable()
    best = next(replace(forest, source=source).trees())
    must_be_packed = max_lines != MAX_LINES
    # A packed node has no place for the feature values that each tree gives it.
    has_features = any(subtree.features for subtree in best.subtrees())
    if must_be_packed or (not has_features and len(source.likely(_NEGLIGIBLE)) <= _MOST_NODES):
        drawing = ForestDrawing(forest, max_lines)
        if must_be_packed or (drawing.whole and drawing.crossings() <= _MOST_CROSSINGS):
            shown = {name: node.span for node, name in drawing.names.items() if node.kind == CONSTITUENT}
            return drawing.picture, shown
    if asked is None:
        asked = questions(source, forest.tokens, forest.weighted)
    caption = [*_summary(source, forest.weighted, len(asked)), *meaning_lines(best), *note_lines(forest)]
    return question_picture(best, asked[:QUESTIONS], caption)


def _summary(source: Source, weighted: bool, question_count: int) -> list[str]:
    """Return the lines of the caption that say which tree is drawn, and what stands below it."""
    which = "best" if weighted else "first"
    small = is_small(source)
    if small:
        drawn = f"{counted(source.count(), 'reading')}, drawn as the {which} tree."
    else:
        drawn = f"Pruned to the {which} tree."
    if question_count == 0:
        if small:
            return [drawn]
        return [f"{drawn} No rival to any of its phrases has {percent(WORTH_ASKING)} of the probability."]
    if question_count > QUESTIONS:
        listed = f"The {QUESTIONS} most contested of {question_count} questions"
    else:
        listed = "The questions"
    return [
        f"{drawn} {listed} are below it.",
        "Each bar is one answer, under its words. Shaded: the answers that this tree gives.",
    ]
