"""Pictures of trees: one, or several side by side with their differences marked."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from chartwood.base.numbers import probability_text, share_text
from chartwood.forest.export.canvas import LEVEL, MARK, MARK_FILL, Picture, markup, new_picture, text_width
from chartwood.forest.nodes import Span
from chartwood.forest.traversal import Branch, fold, spans, subtrees

_ROW_WIDTH = 1500  # points; further trees go on a new row
_GAP = 14


class _Spot(NamedTuple):
    """A word (with no span) or a constituent, and the numbers of its daughters' spots."""

    text: str
    span: Span | None
    first: float  # the x of its first and its last word
    last: float
    level: int
    daughters: list[int]

    @property
    def x(self) -> float:
        return (self.first + self.last) / 2


def _lay_out(tree: Branch) -> tuple[list[_Spot], float]:
    """The spots, daughters first, and the tree's width."""
    spots: list[_Spot] = []
    in_order = iter(spans(tree))
    column = max(text_width(subtree.label) for subtree in subtrees(tree) if len(subtree.children) < 2)
    right: dict[int, float] = {}  # how far each level is taken
    width = 0.0

    def leaf(text: str, span: Span | None = None) -> int:
        nonlocal width
        size = max(text_width(text), min(column, 60)) + _GAP
        spots.append(_Spot(text, span, width + size / 2, width + size / 2, 0 if span is None else 1, []))
        width += size
        return len(spots) - 1

    def branch(subtree: Branch, daughters: list[int]) -> int:
        if not daughters:
            return leaf(subtree.label, next(in_order))
        first, last = spots[daughters[0]].first, spots[daughters[-1]].last
        x, half = (first + last) / 2, text_width(subtree.label) / 2 + 6
        level = 1 + max(spots[daughter].level for daughter in daughters)
        while right.get(level, -1e9) > x - half:  # a long label steps over its neighbour
            level += 1
        right[level] = x + half
        spots.append(_Spot(subtree.label, next(in_order), first, last, level, daughters))
        return len(spots) - 1

    fold(tree, branch, leaf)
    return spots, max([width, *right.values()])


def ranked_picture(trees: Sequence[Branch], inside: float | None) -> Picture:
    """Each tree over its rank, its probability and, given the sentence's `inside` score, its share."""

    def title(rank: int, logprob: float | None) -> str:
        share = "" if logprob is None or inside is None else f"  ({share_text(logprob, inside)})"
        return f"{rank}." if logprob is None else f"{rank}.  p = {probability_text(logprob)}{share}"

    return tree_picture(trees, [title(rank, tree.logprob) for rank, tree in enumerate(trees, 1)])


def tree_picture(trees: Sequence[Branch], titles: Sequence[str] = ()) -> Picture:
    shared = Counter(spans(trees[0]))
    for tree in trees[1:]:
        shared &= Counter(spans(tree))
    picture = new_picture(["Shaded constituents are not in all of these trees."] if len(trees) > 1 else [])
    layouts = [_lay_out(tree) for tree in trees]
    width = max([size for _, size in layouts] + [text_width(title) for title in titles]) + 40
    height = (max(spots[-1].level for spots, _ in layouts) + 2.5) * LEVEL
    across = max(1, int(_ROW_WIDTH // width))
    for number, (spots, size) in enumerate(layouts):
        left, bottom = number % across * width, -(number // across) * height
        for place, spot in enumerate(spots):
            name, label = f"t{number}_{place}", markup(spot.text)
            differs = spot.span is not None and shared[spot.span] == 0
            style = {"color": MARK, "fillcolor": MARK_FILL, "penwidth": "1.5"} if differs else {}
            picture.place(
                name,
                left + spot.x,
                bottom + spot.level * LEVEL,
                label if spot.span else f"<i>{label}</i>",
                **style,
            )
            for daughter in spot.daughters:
                line = {"color": MARK, "penwidth": "2.2"} if differs else {}
                picture.edge(f"{name}:s", f"t{number}_{daughter}:n", **line)
        picture.line_up([f"t{number}_{place}" for place, spot in enumerate(spots) if spot.span is None])
        if titles:
            picture.place(
                f"title{number}",
                left + size / 2,
                bottom - 0.7 * LEVEL,
                f"<b>{markup(titles[number])}</b>",
                fontsize="12",
            )
    return picture
