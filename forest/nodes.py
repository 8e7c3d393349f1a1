"""The nodes of a packed forest, and the alternatives packed under them.

A packed forest holds all trees of a sentence at once. A node, such as "NP over words 2 to 5", is there only
once, however many trees share it. Each different rule and split point that builds it is an *alternative*.
"""

import math
from typing import NamedTuple, TypeVar

from chartwood.forest.tree.span import Span

WORD = "word"
CONSTITUENT = "constituent"
PARTIAL = "partial"  # the first daughters of a long rule: "Det Adj •"
HELPER = "helper"  # a category that trees do not show, such as the loop behind Adj*
KINDS = (WORD, CONSTITUENT, PARTIAL, HELPER)

GIVEN_TAG = "tag"  # the variant of a tag that came with the input, and that no rule built


class Node(NamedTuple):
    """A node of a packed forest, as `Forest.graph` holds it.

    Attributes:
        kind: `"word"`, `"constituent"`, `"partial"` (the first daughters of a long rule) or `"helper"`
            (a category that trees do not show).
        label: The word or the category.
        start: The position before the node's first word. The sentence starts at 0.
        end: The position after its last word.
        variant: What tells apart nodes that look alike, such as a trained grammar's `NP^S` and `NP^VP`.
            It is usually empty.

    Example:
        >>> import chartwood
        >>> forest = chartwood.Parser(chartwood.Grammar.load("viking")).parse("the viking killed the pirate")
        >>> root = forest.graph.graph["root"]
        >>> root.kind, root.label, root.start, root.end
        ('constituent', 'S', 0, 5)
    """

    kind: str
    label: str
    start: int
    end: int
    variant: str = ""

    @property
    def span(self) -> Span:
        """The node's label and positions, without its kind and variant.

        Example:
            >>> import chartwood
            >>> print(chartwood.Node("constituent", "NP", 0, 2).span)
            NP:0-2
        """
        return Span(self.label, self.start, self.end)

    @property
    def visible(self) -> bool:
        """Whether trees show this node; otherwise its daughters take its place.

        Example:
            >>> import chartwood
            >>> chartwood.Node("partial", "Det Adj •", 0, 2).visible
            False
        """
        return self.kind in (WORD, CONSTITUENT)

    @property
    def is_rule(self) -> bool:
        """Whether this is a helper whose label is a rule of a feature grammar.

        In such a grammar's forest one stands below each constituent. A tree's feature values are worked out
        from those rules, so a stored forest needs no grammar.

        Example:
            >>> import chartwood
            >>> chartwood.Node("helper", "S-part1", 0, 2).is_rule
            False
        """
        return self.kind == HELPER and self.label.startswith(("%logic ", "%drs "))


# The passes work on any hashable kind of node, not only on Node.
N = TypeVar("N")

# An alternative is (log weight, daughters), with at most two daughters. It is a plain tuple because a
# forest may hold millions.
Alternative = tuple[float, tuple[N, ...]]
# The alternatives of a word: just one, of log weight 0 and with no daughters.
LEAF: tuple[Alternative[Node]] = ((0.0, ()),)

# Log weights are multiples of 1 / GRID. That leaves 11 of a float's 53 bits for the whole part.
GRID = 2.0**42


def log_weight(weight: float) -> float:
    """Return the natural log of a weight, rounded down to a multiple of 2**-42.

    Such numbers add up exactly (down to -2048), in any order. So trees with the same rules tie
    exactly, in every engine, and rounding never lifts a cycle of weight 1 above 1.
    """
    return math.floor(math.log(weight) * GRID) / GRID
