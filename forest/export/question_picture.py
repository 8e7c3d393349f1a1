"""The picture of a forest that is too tangled to draw whole: its best tree, over the questions."""

from collections.abc import Sequence

from chartwood.base.numbers import percent
from chartwood.forest.explain.choice_points import ChoicePoint
from chartwood.forest.tree.canvas import FAINT, MARK, MARK_FILL, Picture, markup, new_picture, text_width
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import Branch, spans
from chartwood.forest.tree.tree_layout import lay_out_tree
from chartwood.forest.tree.tree_picture import draw_tree

QUESTIONS = 8  # as many as explain asks
_ROW = 25  # points
_SMALL = 11


def question_picture(
    tree: Branch, asked: Sequence[ChoicePoint], caption: Sequence[str]
) -> tuple[Picture, dict[str, Span]]:
    """Also the constituent that each element shows. A side of a question is a bar under its words."""
    ours = set(spans(tree))
    shares = {
        span: percent(side.probability)
        for each in asked
        for side in each.analyses
        for span in side.constituents
    }
    layout = lay_out_tree(tree, {span: text_width(share, 10) + 10 for span, share in shares.items()})
    picture = new_picture(caption)
    draw_tree(picture, layout, "n", (0, 0), shares)
    shown = {f"n{number}": spot.span for number, spot in enumerate(layout.spots) if spot.span}
    words = [
        (spot.x - text_width(spot.text) / 2, spot.x + text_width(spot.text) / 2)
        for spot in layout.spots
        if not spot.span
    ]
    y = -1.5 * _ROW
    for number, question in enumerate(asked, 1):
        picture.place(f"q{number}", -14, y, f"<b>{number}.</b>", fontsize="12")
        own = [span for side in question.analyses for span in side.constituents]
        for row, side in enumerate(question.analyses):
            name, covered = f"q{number}s{row}", side.constituents or own
            start, end = min(span.start for span in covered), max(span.end for span in covered)
            edges = [x for word in words[max(start - (start == end), 0) : max(end, 1)] for x in word] or [0.0]
            title = (
                side.constituents[0].label
                if side.constituents
                else f"no {own[0].label}"
                if len(own) == 1
                else "neither"
                if len(own) == 2
                else "none"
            )
            best = ours.issuperset(side.constituents) if side.constituents else ours.isdisjoint(own)
            left, right = _bar(
                picture,
                name,
                (edges[-1] if start == end else edges[0], edges[-1]),
                y,
                f"{title}  {percent(side.probability)}",
                best,
                bool(side.constituents),
            )
            shown.update(dict.fromkeys([name], side.constituents[0]) if side.constituents else {})
            if side.gloss:
                size = text_width(side.gloss, _SMALL)
                before = right + size > layout.width and left - size > 0
                x = left - 6 - size / 2 if before else right + 6 + size / 2
                text = markup(side.gloss) + f'<br align="{"right" if before else "left"}"/>'
                picture.place(
                    f"{name}g",
                    x,
                    y,
                    text,
                    fontsize=str(_SMALL),
                    width=f"{size / 72:.2f}",
                    margin="0",
                    style="",
                    color="none",
                )
            y -= _ROW
        y -= _ROW / 2
    return picture, shown


def _bar(
    picture: Picture, name: str, ends: tuple[float, float], y: float, text: str, best: bool, solid: bool
) -> tuple[float, float]:
    """Returns its left and right end."""
    size, middle = max(ends[1] - ends[0], text_width(text, _SMALL) + 8), sum(ends) / 2
    picture.place(
        name,
        middle,
        y,
        f"<b>{markup(text)}</b>" if best else markup(text),
        width=f"{size / 72:.2f}",
        fontsize=str(_SMALL),
        style="rounded,filled" if solid else "rounded,filled,dashed",
        color=MARK if best else FAINT,
        fillcolor=MARK_FILL if best else "white",
        penwidth="1.5" if best else "1",
    )
    return middle - size / 2, middle + size / 2
