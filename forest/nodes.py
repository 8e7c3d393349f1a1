"""The kinds of node in a packed forest, and the alternatives packed under them."""

import math
from typing import NamedTuple, TypeVar

from chartwood.forest.tree.span import Span

WORD = "word"
CONSTITUENT = "constituent"
PARTIAL = "partial"  # the first daughters of a long rule: "Det Adj •"
HELPER = "helper"  # a category that trees do not show, such as the loop behind Adj*
KINDS = (WORD, CONSTITUENT, PARTIAL, HELPER)


class Node(NamedTuple):
    """`variant` tells apart nodes that look alike, such as a trained grammar's NP^S and NP^VP."""

    kind: str
    label: str
    start: int
    end: int
    variant: str = ""

    @property
    def span(self) -> Span:
        return Span(self.label, self.start, self.end)

    @property
    def visible(self) -> bool:
        """Whether trees show this node; otherwise its daughters take its place."""
        return self.kind in (WORD, CONSTITUENT)

    @property
    def is_rule(self) -> bool:
        """With features, a helper below each constituent names its rule, which gives a tree its values."""
        return self.kind == HELPER and self.label.startswith(("%logic ", "%drs "))


N = TypeVar("N")

# One way to build a node: a log weight and at most two daughters. A word has one, with no daughters.
Alternative = tuple[float, tuple[N, ...]]
LEAF: tuple[Alternative[Node]] = ((0.0, ()),)

GRID = 2.0**42


def log_weight(weight: float) -> float:
    """The natural log, rounded down to a multiple of 2**-42.

    Such numbers add up exactly (down to -2048), in any order. So trees with the same rules tie
    exactly, in every engine, and rounding never makes a cycle of weight 1 gain.
    """
    return math.floor(math.log(weight) * GRID) / GRID
