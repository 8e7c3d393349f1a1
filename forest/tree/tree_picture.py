"""Pictures of trees: one, or several side by side with their differences marked."""

from collections import Counter
from collections.abc import Mapping, Sequence

from chartwood.base.numbers import percent, probability_text, share_text
from chartwood.forest.tree.canvas import LEVEL, MARK, MARK_FILL, Picture, markup, new_picture, text_width
from chartwood.forest.tree.feature_display import meaning_lines, with_features
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import Branch, spans
from chartwood.forest.tree.tree_layout import Layout, Point, lay_out_tree

_ROW_WIDTH = 1500  # points; further trees go on a new row


def ranked_picture(trees: Sequence[Branch], inside: float | None, shares: Sequence[float] = ()) -> Picture:
    """Each tree over its rank, its probability, and its share: as given, or by the sentence's `inside`."""

    def title(rank: int, logprob: float | None) -> str:
        parts = [f"{rank}.", *([] if logprob is None else [f"p = {probability_text(logprob)}"])]
        if shares:
            parts.append(f"(reading: {percent(shares[rank - 1] or 1e-9)})")
        elif logprob is not None and inside is not None:
            parts.append(f"({share_text(logprob, inside)})")
        return "  ".join(parts)

    return tree_picture(trees, [title(rank, tree.logprob) for rank, tree in enumerate(trees, 1)])


def tree_picture(trees: Sequence[Branch], titles: Sequence[str] = ()) -> Picture:
    titles = [
        "  ".join([title, *meaning_lines(tree)]).strip()
        for tree, title in zip(trees, titles or [""] * len(trees), strict=True)
    ]
    trees = [with_features(tree) for tree in trees]
    shared = Counter(spans(trees[0]))
    for tree in trees[1:]:
        shared &= Counter(spans(tree))
    picture = new_picture(["Shaded constituents are not in all of these trees."] if len(trees) > 1 else [])
    layouts = [lay_out_tree(tree) for tree in trees]
    width = max([layout.width for layout in layouts] + [text_width(title) for title in titles]) + 40
    height = (max(layout.spots[-1].level for layout in layouts) + 2.5) * LEVEL
    across = max(1, int(_ROW_WIDTH // width))
    for number, layout in enumerate(layouts):
        left, bottom = number % across * width, -(number // across) * height
        marked = {spot.span: "" for spot in layout.spots if spot.span and not shared[spot.span]}
        draw_tree(picture, layout, f"t{number}n", (left, bottom), marked)
        if titles[number]:
            title = f"<b>{markup(titles[number])}</b>"
            picture.place(
                f"title{number}", left + layout.width / 2, bottom - 0.7 * LEVEL, title, fontsize="12"
            )
    return picture


def draw_tree(
    picture: Picture, layout: Layout, prefix: str, origin: Point, marked: Mapping[Span, str]
) -> None:
    """A spot's name is `prefix` and its number. The `marked` ones are shaded, with a note after the label."""
    for number, spot in enumerate(layout.spots):
        label, style, line = markup(spot.text), {}, {}
        if spot.span is None:
            label = f"<i>{label}</i>"
        elif spot.span in marked:
            label += f'<font point-size="10"> &#160;{markup(marked[spot.span])}</font>' * bool(
                marked[spot.span]
            )
            style = {"color": MARK, "fillcolor": MARK_FILL, "penwidth": "1.5"}
            line = {"color": MARK, "penwidth": "2.2"}
        picture.place(f"{prefix}{number}", origin[0] + spot.x, origin[1] + spot.y, label, **style)
        for daughter in spot.daughters:
            points = [(origin[0] + x, origin[1] + y) for x, y in layout.branch(spot, layout.spots[daughter])]
            picture.line(f"{prefix}{number}", f"{prefix}{daughter}", points, **line)
    picture.line_up([f"{prefix}{number}" for number, spot in enumerate(layout.spots) if spot.span is None])
