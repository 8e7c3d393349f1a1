"""Local trees: a constituent with its daughters, as trees show them.

The forest does not hold these directly. Its alternatives have at most two daughters, so a long rule is spread
over *hidden* nodes (partials and helpers: see nodes.py), and several nodes may look alike in a tree.
`LocalTrees` unfolds the hidden nodes to list a constituent's daughters. `LocalTree` goes the other way: given
the daughters, it finds all the derivations that have them, in order to sum and to count those.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from chartwood.forest.nodes import CONSTITUENT, LEAF, WORD, Alternative, Node
from chartwood.forest.passes.counting import inside_counts
from chartwood.forest.passes.hypergraph import Hypergraph, trimmed
from chartwood.forest.passes.inside_outside import inside_scores
from chartwood.forest.passes.kbest import KBest, Ranked, without_loops
from chartwood.forest.passes.semirings import COUNTING
from chartwood.forest.source import Source

# What a tree shows of a node: its kind, label, start and end. A hidden node has the look None.
Look = tuple[str, str, int, int] | None
_HIDDEN: Look = None
# For each node, the number of trees under it and the number of contexts around it.
Counts = Mapping[Node, tuple[float, float]]


def look(node: Node) -> Look:
    return (node.kind, node.label, node.start, node.end) if node.visible else _HIDDEN


class _Match(NamedTuple):
    """A node, in just those derivations in which it yields the wanted daughters from `low` up to `high`.

    If `is_daughter`, the node is one of those daughters, and all its derivations count.
    """

    node: Node
    low: int = 0
    high: int = 0
    is_daughter: bool = False


class LocalTrees:
    """Finds the local trees of one forest."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.alternatives_by_looks = cache(self._alternatives_by_looks)
        self._ranked = without_loops(source.ranked)

    def _alternatives_by_looks(self, node: Node) -> dict[tuple[Look, ...], list[Alternative[Node]]]:
        """Group a node's alternatives by the looks of their daughters."""
        groups: dict[tuple[Look, ...], list[Alternative[Node]]] = {}
        for weight, daughters in self.source.alternatives(node):
            groups.setdefault(tuple(map(look, daughters)), []).append((weight, daughters))
        return groups

    def daughters(self, mothers: Sequence[Node]) -> Iterator[list[Node]]:
        """Yield the visible daughters of each way to build one of `mothers`, in the order of the best trees.

        This runs the k-best pass on a view of the forest in which a word stands in for each visible daughter.
        That view has one flat tree for each way, whatever trees the daughters have under them.
        """
        top = Node(CONSTITUENT, "", -1, -1)  # It stands for all the mothers, and is no node of the forest.
        originals: dict[str, Node] = {}

        def stand_in(node: Node) -> Node:
            if not node.visible:
                return node
            originals[repr(node)] = node
            return Node(WORD, repr(node), node.start, node.end)

        def ranked(node: Node) -> Iterator[Ranked]:
            if node.kind == WORD:
                return iter(LEAF)
            alternatives = self._ranked_together(mothers) if node == top else self._ranked(node)
            return ((score, tuple(map(stand_in, daughters))) for score, daughters in alternatives)

        for tree in KBest(ranked, weighted=False).trees(top):
            yield [originals[str(child)] for child in tree.children]

    def _ranked_together(self, mothers: Sequence[Node]) -> Iterator[Ranked]:
        """Rank the alternatives of several mothers. Adding their outside scores makes them comparable."""
        if len(mothers) == 1:
            return self._ranked(mothers[0])
        scored = []
        for mother in mothers:
            outside = round(self.source.outside(mother), 6)  # rounded, so that all engines break ties alike
            scored += [(score + outside, daughters) for score, daughters in self._ranked(mother)]
        return iter(sorted(scored, key=lambda alternative: -alternative[0]))


class LocalTree:
    """All derivations in which one of `mothers` has daughters that look like `daughters`.

    They make a small forest of their own, whose nodes are matches. The usual passes sum and count over it.

    Attributes:
        occurs: Whether there is any such derivation.
        probability: How often one is expected in the sentence's tree.
    """

    def __init__(self, finder: LocalTrees, mothers: Sequence[Node], daughters: Sequence[Node]) -> None:
        self.mothers = mothers
        self.daughters = daughters
        self._finder = finder
        candidates = [_Match(mother, 0, len(daughters)) for mother in mothers]
        matches = trimmed(candidates, self._alternatives)
        self._roots = [root for root in candidates if root in matches]
        self._graph = Hypergraph(self._roots, matches.__getitem__)
        self.occurs = bool(self._roots)

        source = finder.source
        inside = inside_scores(self._graph)
        total = source.inside(source.root)
        self.probability = sum(
            math.exp(source.outside(root.node) + inside[root] - total) for root in self._roots
        )

    def nodes(self) -> list[Node]:
        """Return the nodes whose counts `count` needs."""
        return [*self.mothers, *self.daughters, *(match.node for match in self._matched_daughters())]

    def count(self, counts: Counts) -> float:
        """Return how often this local tree occurs in all the trees of the sentence."""
        known = {}
        for match in self._matched_daughters():
            known[match], _ = counts[match.node]
        under = inside_counts(self._graph, known)
        total: float = 0
        for root in self._roots:
            _, around = counts[root.node]
            total = COUNTING.plus(total, COUNTING.times(around, under[root]))
        return total

    def _matched_daughters(self) -> list[_Match]:
        return [match for match in self._graph.alternatives if match.is_daughter]

    def _alternatives(self, match: _Match) -> list[Alternative[_Match]]:
        """Return those alternatives of the match's node that can yield its part of the wanted daughters."""
        if match.is_daughter:
            return [(self._finder.source.inside(match.node), ())]
        by_looks = self._finder.alternatives_by_looks(match.node)
        found = []
        for looks, cuts in self._divisions(match.low, match.high):
            for weight, below in by_looks.get(looks, ()):
                if all(node.start == self._position(cuts[place]) for place, node in enumerate(below)):
                    found.append((weight, _matches(below, cuts)))
        return found

    def _divisions(self, low: int, high: int) -> Iterator[tuple[tuple[Look, ...], Sequence[int]]]:
        """Yield each way in which an alternative's nodes can share out the wanted daughters[low:high].

        A way is given as the looks of those nodes, and the indices at which they cut the wanted daughters.
        A visible node takes just one of them, and a hidden node any number.
        """
        yield (_HIDDEN,), (low, high)
        if low < high:
            yield (look(self.daughters[low]), _HIDDEN), (low, low + 1, high)
            yield (_HIDDEN, look(self.daughters[high - 1])), (low, high - 1, high)
        if high - low <= 2:
            yield tuple(map(look, self.daughters[low:high])), range(low, high + 1)
        for middle in range(low, high + 1):
            yield (_HIDDEN, _HIDDEN), (low, middle, high)

    def _position(self, index: int) -> int:
        """Return where the wanted daughter with this index starts. After the last, that is the end."""
        return self.daughters[index].start if index < len(self.daughters) else self.mothers[0].end


def _matches(nodes: Sequence[Node], cuts: Sequence[int]) -> tuple[_Match, ...]:
    return tuple(
        _Match(node, is_daughter=True) if node.visible else _Match(node, cuts[place], cuts[place + 1])
        for place, node in enumerate(nodes)
    )
