"""The picture of a forest that is too tangled to draw whole: its best tree, over the arcs of `explain`.

The tree stands above the line of the words, and the arcs hang below it. Lengths are in points.
"""

from collections.abc import Mapping, Sequence

from chartwood.forest.explain.arcs.layout import BELOW, Drawing, lay_out_line, stacked
from chartwood.forest.explain.arcs.lines import LABEL_MARGIN, Line, Slot
from chartwood.forest.explain.arcs.marks import ARC, Mark, labels_in, marks_of
from chartwood.forest.explain.arcs.picture import draw_marks, draw_words, key_sentences
from chartwood.forest.explain.question_types import Question
from chartwood.forest.tree import Tree
from chartwood.forest.tree.canvas import Picture, caption_lines, legend_lines, new_picture, text_width
from chartwood.forest.tree.tree_layout import lay_out_tree
from chartwood.forest.tree.tree_picture import draw_tree


def question_picture(
    tree: Tree, questions: Sequence[Question], caption: Sequence[str], meanings: Mapping[str, str]
) -> Picture:
    """Draw a tree over the answers to `questions`. `meanings` says what the labels stand for."""
    length = len(tree.leaves())
    marks = marks_of(questions, length)
    layout = lay_out_tree(tree, _word_widths(marks))
    words = [spot for spot in layout.spots if spot.span is None]
    slots = [Slot(position, word.text, word.x, text_width(word.text)) for position, word in enumerate(words)]
    drawing = _below_words(Line(slots, marks, layout.width), questions)

    labels = {subtree.label for subtree in tree.subtrees()} | labels_in(questions, length)
    key = caption_lines(key_sentences(drawing, questions), layout.width)
    picture = new_picture([*caption, *key, *legend_lines(labels, meanings, layout.width)])
    draw_tree(picture, layout, "n", (0, 0), shaded=())
    draw_marks(picture, drawing)
    draw_words(picture, [word for word in drawing.words if word.is_echo])
    return picture


def _below_words(line: Line, questions: Sequence[Question]) -> Drawing:
    """Lay out all marks below the words.

    Arcs would run through tags and brackets. So if there are both, the words of the tags and brackets are
    repeated on a second line under the arcs, and those marks hang from there.
    """
    sides = dict.fromkeys(line.marks, BELOW)
    arcs = [mark for mark in line.marks if mark.shape == ARC]
    others = [mark for mark in line.marks if mark.shape != ARC]
    if not arcs or not others:
        return lay_out_line(line, questions, sides)
    positions = sorted({position for mark in others for position in range(mark.word, mark.other + 1)})
    echoes = [line.slots[position]._replace(is_echo=True) for position in positions]
    lines = [line._replace(marks=arcs), Line(echoes, others, line.width)]
    return stacked([lay_out_line(each, questions, sides) for each in lines])


def _word_widths(marks: Sequence[Mark]) -> dict[int, float]:
    """Return the room that words need for the labels of marks that reach no further than a neighbour."""
    widths: dict[int, float] = {}
    for mark in marks:
        if abs(mark.word - mark.other) <= 1:
            for word in (mark.word, mark.other):
                widths[word] = max(widths.get(word, 0), mark.label_width + LABEL_MARGIN)
    return widths
