"""Where a tree's labels and branches go, such that no branch meets another or passes through a label.

Each subtree has a strip of its own, wide enough for its labels. A mother stands one level above her
highest daughter. Her branches fan out within that one level, where nothing else of her strip is, and
then drop straight down to the lower daughters. The explorer's views.js does the same.
"""

from collections.abc import Mapping
from typing import NamedTuple

from chartwood.forest.tree.canvas import LEVEL, text_width
from chartwood.forest.tree.feature_display import with_features
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import Branch, fold, spans

HALF_HEIGHT = 11  # of a label, in points
_GAP = 12

Point = tuple[float, float]


class Spot(NamedTuple):
    """A word (with no span) or a constituent, and the numbers of its daughters' spots."""

    text: str
    span: Span | None
    x: float
    level: int
    daughters: list[int]

    @property
    def y(self) -> float:
        return self.level * LEVEL


class Layout(NamedTuple):
    spots: list[Spot]  # daughters first
    width: float

    def branch(self, mother: Spot, daughter: Spot) -> list[Point]:
        bend, end = mother.y - LEVEL + HALF_HEIGHT, daughter.y + HALF_HEIGHT
        return [(mother.x, mother.y - HALF_HEIGHT), (daughter.x, bend), *[(daughter.x, end)] * (end < bend)]


def lay_out_tree(tree: Branch, extra: Mapping[Span, float] | None = None) -> Layout:
    """`extra` is the further room that some labels need."""
    spots: list[Spot] = []
    sizes: list[tuple[float, float]] = []  # of each label, and of its strip
    in_order = iter(spans(tree))
    shown = with_features(tree)

    def add(text: str, span: Span | None, daughters: list[int]) -> int:
        level = 0 if span is None else 1 + max((spots[d].level for d in daughters), default=0)
        size = text_width(text) + _GAP + (extra.get(span, 0) if extra and span else 0)
        spots.append(Spot(text, span, 0, level, daughters))
        sizes.append((size, max(size, sum(sizes[d][1] for d in daughters))))
        return len(spots) - 1

    fold(shown, lambda subtree, below: add(subtree.label, next(in_order), below), lambda w: add(w, None, []))
    lefts = [0.0] * len(spots)
    for number in reversed(range(len(spots))):
        daughters = spots[number].daughters
        left = lefts[number] + (sizes[number][1] - sum(sizes[d][1] for d in daughters)) / 2
        for daughter in daughters:
            lefts[daughter], left = left, left + sizes[daughter][1]
    for number, (spot, left, (size, strip)) in enumerate(zip(spots, lefts, sizes, strict=True)):
        ends = [spots[d].x for d in spot.daughters] or [left + strip / 2]
        x = min(max((ends[0] + ends[-1]) / 2, left + size / 2), left + strip - size / 2)
        spots[number] = spot._replace(x=x)
    return Layout(spots, sizes[-1][1])
