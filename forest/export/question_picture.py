"""The picture of a forest that is too tangled to draw whole: its best tree, with the questions below it.

Each answer to a question is a *bar* under the words that it is about. An answer that says that some
constituent is there has a solid bar. One that says that none of the others' constituents is there has a
dashed bar. All lengths are in points, and y grows upwards from the line of the words.
"""

from collections.abc import Sequence
from typing import NamedTuple

from chartwood.base.numbers import percent
from chartwood.forest.explain.choice_points import Analysis, ChoicePoint
from chartwood.forest.tree.canvas import FAINT, MARK, MARK_FILL, Picture, markup, new_picture, text_width
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import Branch, spans
from chartwood.forest.tree.tree_layout import Layout, lay_out_tree
from chartwood.forest.tree.tree_picture import draw_tree

QUESTIONS = 8  # as many as explain asks
_ROW = 25  # from one bar down to the next
_FONT_SIZE = 11  # of a bar and its gloss
_NUMBER_X = -14  # a question's number stands just left of the tree
_GLOSS_GAP = 6  # between a bar and its gloss
_BAR_PADDING = 8
_POINTS_PER_INCH = 72  # Graphviz takes widths in inches


class _Extent(NamedTuple):
    """The x of the left and the right end of a word or a bar."""

    left: float
    right: float


def question_picture(
    tree: Branch, asked: Sequence[ChoicePoint], caption: Sequence[str]
) -> tuple[Picture, dict[str, Span]]:
    """Return the picture, and the constituent that each of its elements shows, by the element's id."""
    shares = {}
    for question in asked:
        for answer in question.analyses:
            shares.update(dict.fromkeys(answer.constituents, percent(answer.probability)))
    layout = lay_out_tree(tree, {span: text_width(share, 10) + 10 for span, share in shares.items()})
    picture = new_picture(caption)
    draw_tree(picture, layout, "n", (0, 0), shares)
    shown = {f"n{number}": spot.span for number, spot in enumerate(layout.spots) if spot.span}

    in_tree = set(spans(tree))
    words = _word_extents(layout)
    y = -1.5 * _ROW
    for number, question in enumerate(asked, 1):
        picture.place(f"q{number}", _NUMBER_X, y, f"<b>{number}.</b>", fontsize="12")
        contested = [span for answer in question.analyses for span in answer.constituents]
        for row, answer in enumerate(question.analyses):
            name = f"q{number}s{row}"
            if answer.constituents:
                shown[name] = answer.constituents[0]
                extent = _extent_under(answer.constituents, words)
                is_best = in_tree.issuperset(answer.constituents)
            else:
                extent = _extent_under(contested, words)
                is_best = in_tree.isdisjoint(contested)
            text = f"{_title(answer, contested)}  {percent(answer.probability)}"
            bar = _draw_bar(picture, name, extent, y, text, is_best, solid=bool(answer.constituents))
            if answer.gloss:
                _draw_gloss(picture, f"{name}g", answer.gloss, bar, y, layout.width)
            y -= _ROW
        y -= _ROW / 2
    return picture, shown


def _word_extents(layout: Layout) -> list[_Extent]:
    extents = []
    for spot in layout.spots:
        if spot.span is None:
            half_width = text_width(spot.text) / 2
            extents.append(_Extent(spot.x - half_width, spot.x + half_width))
    return extents


def _extent_under(constituents: Sequence[Span], words: Sequence[_Extent]) -> _Extent:
    """Return the stretch that the constituents' words take up."""
    if not words:
        return _Extent(0.0, 0.0)
    start = min(span.start for span in constituents)
    end = max(span.end for span in constituents)
    if start == end:  # an empty constituent is a point at the end of the word before it, or of the first
        x = words[max(start - 1, 0)].right
        return _Extent(x, x)
    return _Extent(words[start].left, words[end - 1].right)


def _title(answer: Analysis, contested: Sequence[Span]) -> str:
    """Name an answer by its constituent or, if it has none, by the `contested` ones that it denies."""
    if answer.constituents:
        return answer.constituents[0].label
    if len(contested) == 1:
        return f"no {contested[0].label}"
    return "neither" if len(contested) == 2 else "none"


def _draw_bar(
    picture: Picture, name: str, extent: _Extent, y: float, text: str, is_best: bool, solid: bool
) -> _Extent:
    """Draw a bar over `extent`, or wider if its text needs that, and return the extent that it took."""
    width = max(extent.right - extent.left, text_width(text, _FONT_SIZE) + _BAR_PADDING)
    middle = (extent.left + extent.right) / 2
    picture.place(
        name,
        middle,
        y,
        f"<b>{markup(text)}</b>" if is_best else markup(text),
        width=f"{width / _POINTS_PER_INCH:.2f}",
        fontsize=str(_FONT_SIZE),
        style="rounded,filled" if solid else "rounded,filled,dashed",
        color=MARK if is_best else FAINT,
        fillcolor=MARK_FILL if is_best else "white",
        penwidth="1.5" if is_best else "1",
    )
    return _Extent(middle - width / 2, middle + width / 2)


def _draw_gloss(picture: Picture, name: str, gloss: str, bar: _Extent, y: float, tree_width: float) -> None:
    """Write the gloss after its bar, or before it if only there it stays within the tree's width."""
    width = text_width(gloss, _FONT_SIZE)
    if bar.right + width > tree_width and bar.left - width > 0:
        x = bar.left - _GLOSS_GAP - width / 2
        alignment = "right"
    else:
        x = bar.right + _GLOSS_GAP + width / 2
        alignment = "left"
    picture.place(
        name,
        x,
        y,
        f'{markup(gloss)}<br align="{alignment}"/>',
        fontsize=str(_FONT_SIZE),
        width=f"{width / _POINTS_PER_INCH:.2f}",
        margin="0",
        style="",
        color="none",
    )
