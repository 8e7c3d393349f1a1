"""Where a tree's labels and branches go, such that no branch meets another or passes through a label.

Each subtree has a vertical *strip* of its own, wide enough for its label and for its daughters' strips side
by side. The words stand on level 0, and a mother one level above her highest daughter. Her branches fan out
within that one level, where nothing else of her strip is, and then drop straight down to the lower daughters.
The explorer's tree.js does the same.

Lengths are in points. x grows from the first word to the last, and y grows upwards.
"""

from collections.abc import Mapping
from itertools import count
from typing import NamedTuple

from chartwood.forest.tree.canvas import LEVEL, Point, text_width
from chartwood.forest.tree.feature_display import with_features
from chartwood.forest.tree.span import Span
from chartwood.forest.tree.traversal import Branch, fold, spans

HALF_HEIGHT = 11  # of a label
_GAP = 12  # the least space between two labels


class Spot(NamedTuple):
    """The place of a word, whose `span` is None, or of a constituent. `x` is the middle of its label."""

    text: str
    span: Span | None
    x: float
    level: int
    daughters: list[int]  # their indices in Layout.spots

    @property
    def y(self) -> float:
        return self.level * LEVEL


class Layout(NamedTuple):
    spots: list[Spot]  # daughters before their mother, so the words are in order and the root is last
    width: float

    def branch(self, mother: Spot, daughter: Spot) -> list[Point]:
        """Return the corners of the line from a mother down to her daughter."""
        bend = mother.y - LEVEL + HALF_HEIGHT
        end = daughter.y + HALF_HEIGHT
        points = [(mother.x, mother.y - HALF_HEIGHT), (daughter.x, bend)]
        if end < bend:
            points.append((daughter.x, end))
        return points


def lay_out_tree(tree: Branch, word_widths: Mapping[int, float] | None = None) -> Layout:
    """Place a tree's labels and words. `word_widths` has the least width of some words, by position."""
    spots = _unplaced_spots(tree)
    label_widths = []
    strip_widths: list[float] = []
    positions = count()
    for spot in spots:  # bottom-up
        label_width = text_width(spot.text) + _GAP
        if word_widths and spot.span is None:
            label_width = max(label_width, word_widths.get(next(positions), 0))
        label_widths.append(label_width)
        strip_widths.append(max(label_width, sum(strip_widths[daughter] for daughter in spot.daughters)))

    strip_lefts = _strip_lefts(spots, strip_widths)
    for number, spot in enumerate(spots):  # bottom-up
        left = strip_lefts[number]
        if spot.daughters:
            x = (spots[spot.daughters[0]].x + spots[spot.daughters[-1]].x) / 2
        else:
            x = left + strip_widths[number] / 2
        # A wide label moves aside if it would stick out of its strip.
        half_label = label_widths[number] / 2
        x = min(max(x, left + half_label), left + strip_widths[number] - half_label)
        spots[number] = spot._replace(x=x)
    return Layout(spots, width=strip_widths[-1])


def _unplaced_spots(tree: Branch) -> list[Spot]:
    """Make a spot for each word and constituent, daughters first, with its level but not yet its x."""
    spots: list[Spot] = []
    constituents = iter(spans(tree))  # in the order in which `fold` meets them

    def add_word(word: str) -> int:
        spots.append(Spot(word, None, x=0, level=0, daughters=[]))
        return len(spots) - 1

    def add_constituent(subtree: Branch, daughters: list[int]) -> int:
        level = 1 + max((spots[daughter].level for daughter in daughters), default=0)
        spots.append(Spot(subtree.label, next(constituents), x=0, level=level, daughters=daughters))
        return len(spots) - 1

    fold(with_features(tree), add_constituent, add_word)
    return spots


def _strip_lefts(spots: list[Spot], strip_widths: list[float]) -> list[float]:
    """Find each strip's left edge, top-down: the daughters' strips are centred together in their mother's."""
    lefts = [0.0] * len(spots)
    for mother in reversed(range(len(spots))):
        daughters = spots[mother].daughters
        spare_width = strip_widths[mother] - sum(strip_widths[daughter] for daughter in daughters)
        left = lefts[mother] + spare_width / 2
        for daughter in daughters:
            lefts[daughter] = left
            left += strip_widths[daughter]
    return lefts
