"""Pictures of trees: one, or several of one sentence side by side, with their differences shaded.

tree_layout.py decides where the parts of a tree go, and canvas.py draws them. Lengths are in points.
"""

from collections.abc import Collection, Mapping, Sequence

from chartwood.base.numbers import nonzero_percent, probability_text, share_text
from chartwood.forest.tree.canvas import (
    LEVEL,
    MARK,
    MARK_FILL,
    Picture,
    Point,
    legend_lines,
    markup,
    new_picture,
    text_width,
    word_markup,
)
from chartwood.forest.tree.feature_display import meaning_lines, with_features
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import Branch, spans
from chartwood.forest.tree.tree_layout import Layout, lay_out_tree

_ROW_WIDTH = 1500  # further trees go on a new row
_TREE_GAP = 40  # between two trees of a row
_ROW_GAP = 2.5  # levels between two rows, which leaves room for the titles
_TITLE_DROP = 0.7 * LEVEL  # from the words down to the title


def ranked_picture(
    trees: Sequence[Branch],
    inside: float | None,
    shares: Sequence[float] = (),
    meanings: Mapping[str, str] | None = None,
) -> Picture:
    """Draw each tree above its rank, its probability and its share of the sentence's probability.

    The shares are worked out from the sentence's `inside` score. If each tree stands for a whole reading,
    the caller gives the readings' `shares`. `meanings` says what the labels stand for.
    """
    titles = []
    for index, tree in enumerate(trees):
        parts = [f"{index + 1}."]
        if tree.logprob is not None:
            parts.append(f"p = {probability_text(tree.logprob)}")
        if shares:
            parts.append(f"(reading: {nonzero_percent(shares[index])})")
        elif tree.logprob is not None and inside is not None:
            parts.append(f"({share_text(tree.logprob, inside)})")
        titles.append("  ".join(parts))
    return tree_picture(trees, titles, meanings=meanings)


def tree_picture(
    trees: Sequence[Branch],
    titles: Sequence[str] = (),
    caption: Sequence[str] = (),
    meanings: Mapping[str, str] | None = None,
    shade_differences: bool = True,
) -> Picture:
    """Draw trees in rows, each above its title and, with a semantic grammar, its meaning.

    Below them stand the lines of `caption`, and a legend of those labels that are in `meanings`. Trees of
    different sentences are drawn without `shade_differences`.
    """
    labels = {span.label for tree in trees for span in spans(tree)}
    titles = [
        "  ".join([title, *meaning_lines(tree)]).strip()
        for tree, title in zip(trees, titles or [""] * len(trees), strict=True)
    ]
    trees = [with_features(tree) for tree in trees]
    spans_of_each = [set(spans(tree)) for tree in trees]
    shaded = set.union(*spans_of_each) - set.intersection(*spans_of_each) if shade_differences else set()

    # The trees stand in a grid whose cells are all of one size.
    layouts = [lay_out_tree(tree) for tree in trees]
    widths = [layout.width for layout in layouts] + [text_width(title) for title in titles]
    cell_width = max(widths) + _TREE_GAP
    cell_height = (max(layout.spots[-1].level for layout in layouts) + _ROW_GAP) * LEVEL
    trees_per_row = max(1, int(_ROW_WIDTH // cell_width))

    if shade_differences and len(trees) > 1:
        caption = [*caption, "Shaded constituents are not in all of these trees."]
    row_width = cell_width * min(len(trees), trees_per_row)
    picture = new_picture([*caption, *legend_lines(labels, meanings or {}, row_width)])
    for number, (layout, title) in enumerate(zip(layouts, titles, strict=True)):
        row, column = divmod(number, trees_per_row)
        # A tree stands in the middle of a title that is wider, so that the title stays in its cell.
        left = column * cell_width + max(text_width(title) - layout.width, 0) / 2
        bottom = -row * cell_height
        draw_tree(picture, layout, f"t{number}n", (left, bottom), shaded)
        if title:
            middle = left + layout.width / 2
            label = f"<b>{markup(title)}</b>"
            picture.place(f"title{number}", middle, bottom - _TITLE_DROP, label, fontsize="12")
    return picture


def draw_tree(picture: Picture, layout: Layout, prefix: str, origin: Point, shaded: Collection[Span]) -> None:
    """Add a tree to a picture, with the start of its line of words at `origin`.

    Each spot is named by `prefix` and its index. `shaded` are the constituents to set off. A picture that
    starts with this tree takes the direction of its words.
    """
    if not picture.places:
        picture.follow_direction(spot.text for spot in layout.spots if spot.span is None)
    left, bottom = origin
    word_names = []
    for number, spot in enumerate(layout.spots):
        name = f"{prefix}{number}"
        label = markup(spot.text)
        node_style = {}
        line_style = {}
        if spot.span is None:
            label = word_markup(spot.text)
            word_names.append(name)
        elif spot.span in shaded:
            node_style = {"color": MARK, "fillcolor": MARK_FILL, "penwidth": "1.5"}
            line_style = {"color": MARK, "penwidth": "2.2"}
        picture.place(name, left + spot.x, bottom + spot.y, label, **node_style)
        for daughter in spot.daughters:
            points = [(left + x, bottom + y) for x, y in layout.branch(spot, layout.spots[daughter])]
            picture.line(name, f"{prefix}{daughter}", points, **line_style)
    picture.line_up(word_names)
