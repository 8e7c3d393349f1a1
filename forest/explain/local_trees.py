"""Local trees: a constituent with its daughters as trees show them, partials and helpers unfolded."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import chain

from chartwood.forest.nodes import CONSTITUENT, WORD, Alternative, Node
from chartwood.forest.passes.counting import inside_counts
from chartwood.forest.passes.hypergraph import Hypergraph, trimmed
from chartwood.forest.passes.inside_outside import inside_scores
from chartwood.forest.passes.kbest import KBest, Ranked, without_loops
from chartwood.forest.passes.semirings import COUNTING
from chartwood.forest.source import Source

# (node, low, high): the node stands for daughters[low:high]. A daughter itself is (node, -1, -1).
Match = tuple[Node, int, int]
Look = tuple[object, ...] | None


def look(node: Node) -> Look:
    """What a tree shows of a node."""
    return node[:4] if node.visible else None


class LocalTree:
    """All derivations in which one of `mothers` has daughters that look like `daughters`."""

    def __init__(self, finder: "LocalTrees", mothers: Sequence[Node], daughters: Sequence[Node]) -> None:
        self.mothers = mothers
        self.daughters = daughters
        self._finder = finder
        roots = [(mother, 0, len(daughters)) for mother in mothers]
        alive = trimmed(roots, self._matches)
        self._roots = [root for root in roots if root in alive]
        self._graph = Hypergraph(self._roots, alive.__getitem__)
        self.occurs = bool(self._roots)
        source, inside = finder.source, inside_scores(self._graph)
        total = source.inside(source.root)
        self.probability = sum(math.exp(source.outside(r[0]) + inside[r] - total) for r in self._roots)

    def nodes(self) -> list[Node]:
        """The nodes whose counts `count` needs."""
        return [
            *self.mothers,
            *self.daughters,
            *(node for node, low, _ in self._graph.alternatives if low < 0),
        ]

    def count(self, counts: Mapping[Node, tuple[float, float]]) -> float:
        leaves = {match: counts[match[0]][0] for match in self._graph.alternatives if match[1] < 0}
        below = inside_counts(self._graph, leaves)
        total: float = 0
        for root in self._roots:
            total = COUNTING.plus(total, COUNTING.times(counts[root[0]][1], below[root]))
        return total

    def _matches(self, match: Match) -> list[Alternative[Match]]:
        node, low, high = match
        if low < 0:
            return [(self._finder.source.inside(node), ())]
        first, last = (look(self.daughters[i]) if low < high else () for i in (low, high - 1))
        by_looks = self._finder.by_looks(node)
        cuts: list[tuple[tuple[Look, ...], tuple[int, ...]]] = [
            ((None,), (low, high)),
            ((first, None), (low, low + 1, high)),
            ((None, last), (low, high - 1, high)),
        ]
        if high - low <= 2:
            cuts.append((tuple(map(look, self.daughters[low:high])), tuple(range(low, high + 1))))
        if (None, None) in by_looks:
            cuts += [((None, None), (low, middle, high)) for middle in range(low, high + 1)]
        return [
            (
                weight,
                tuple((d, -1, -1) if d.visible else (d, cut[i], cut[i + 1]) for i, d in enumerate(below)),
            )
            for looks, cut in cuts
            for weight, below in by_looks.get(looks, ())
            if all(self._position(cut[i]) == d.start for i, d in enumerate(below))
        ]

    def _position(self, index: int) -> int:
        return self.daughters[index].start if index < len(self.daughters) else self.mothers[0].end


class LocalTrees:
    """Finds the local trees of one forest."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.by_looks = cache(self._by_looks)
        self._ranked = without_loops(source.ranked)

    def _by_looks(self, node: Node) -> dict[tuple[Look, ...], list[Alternative[Node]]]:
        index: dict[tuple[Look, ...], list[Alternative[Node]]] = {}
        for alternative in self.source.alternatives(node):
            index.setdefault(tuple(map(look, alternative[1])), []).append(alternative)
        return index

    def daughters(self, mothers: Sequence[Node]) -> Iterator[list[Node]]:
        """The daughters of each local derivation of `mothers`, in the order of their best trees.

        This is k-best again, on a view of the forest in which the daughters are words.
        """
        top = Node(CONSTITUENT, "", -1, -1)
        stand_ins: dict[str, Node] = {}

        def stand_in(node: Node) -> Node:
            if not node.visible:
                return node
            stand_ins[repr(node)] = node
            return Node(WORD, repr(node), node.start, node.end)

        def ranked(node: Node) -> Iterator[Ranked]:
            if node.kind == WORD:
                return iter([(0.0, ())])
            found = self._ranked(node) if node != top else self._merged(mothers)
            return ((score, tuple(map(stand_in, below))) for score, below in found)

        for tree in KBest(ranked, weighted=False).trees(top):
            yield [stand_ins[str(child)] for child in tree.children]

    def _merged(self, mothers: Sequence[Node]) -> Iterator[Ranked]:
        if len(mothers) == 1:
            return self._ranked(mothers[0])
        outside = self.source.outside
        scored = chain.from_iterable(
            ((score + round(outside(mother), 6), below) for score, below in self._ranked(mother))
            for mother in mothers
        )
        return iter(sorted(scored, key=lambda alternative: -alternative[0]))
