"""Which picture shows a forest best."""

from dataclasses import replace

from chartwood.base.errors import CycleError, InputError
from chartwood.base.limits import MAX_LINES
from chartwood.base.numbers import counted, percent
from chartwood.forest.explain.ambiguities import Ambiguities
from chartwood.forest.explain.discriminants import WORTH_ASKING
from chartwood.forest.explain.questions import questions
from chartwood.forest.export.packed_picture import ForestDrawing
from chartwood.forest.export.question_picture import QUESTIONS, question_picture
from chartwood.forest.nodes import CONSTITUENT
from chartwood.forest.packed import PackedForest
from chartwood.forest.pruning import is_small
from chartwood.forest.tree.canvas import Picture
from chartwood.forest.tree.feature_display import meaning_lines
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.tree_picture import ranked_picture

_CROSSINGS = 6  # a packed forest with more is a tangle
_NODES = 600  # and one with more likely nodes than this is not even tried


def picture(forest: PackedForest, max_lines: int | None, k: int | None) -> Picture:
    if forest.source is None:
        raise InputError(f"there is nothing to draw: {forest.error}")
    if k is None:
        return forest_picture(forest, max_lines)[0]
    if k < 1:
        raise InputError(f"k must be at least 1, but is {k}")
    try:
        total = forest.inside()
    except CycleError:
        total = None
    return ranked_picture(forest.k_best(k), total)


def forest_picture(
    forest: PackedForest, max_lines: int | None, asked: Ambiguities | None = None
) -> tuple[Picture, dict[str, Span]]:
    """Also the constituent that each element shows. `asked` are its questions, if they are at hand."""
    source, insisted = forest.summable(), max_lines != MAX_LINES
    best = next(replace(forest, source=source).trees())
    # A packed node has no place for the values that each tree gives it.
    has_features = any(subtree.features for subtree in best.subtrees())
    if insisted or (not has_features and len(source.likely(1e-6)) <= _NODES):
        drawing = ForestDrawing(forest, max_lines)
        if insisted or (drawing.whole and drawing.crossings() <= _CROSSINGS):
            return drawing.picture, {
                name: n.span for n, name in drawing.names.items() if n.kind == CONSTITUENT
            }
    asked = questions(source, forest.tokens, forest.weighted) if asked is None else asked
    which = "best" if forest.weighted else "first"
    caption = [f"Pruned to the {which} tree."]
    if is_small(source):
        caption[0] = f"{counted(source.count(), 'reading')}, drawn as the {which} tree."
    if asked:
        some = (
            f"The {QUESTIONS} most contested of {len(asked)} questions"
            if len(asked) > QUESTIONS
            else "The questions"
        )
        caption[0] += f" {some} are below it."
        caption.append("Each bar is one answer, under its words. Shaded: the answers that this tree gives.")
    elif not is_small(source):
        caption[0] += f" No rival to any of its phrases has {percent(WORTH_ASKING)} of the probability."
    caption += meaning_lines(best)
    caption += [note[0].upper() + note[1:] + "." for note in forest.notes[:4]]
    return question_picture(best, asked[:QUESTIONS], caption)
