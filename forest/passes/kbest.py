"""Lazy k-best trees: algorithm 3 of Huang and Chiang (2005), "Better k-best parsing"."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count

from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.passes.tree_building import finished, parts_of
from chartwood.forest.tree import Tree

# An alternative's daughters, with the score of the best tree that it gives.
Ranked = tuple[float, tuple[Node, ...]]
# (cost, serial, daughters, ranks): the alternative with the ranks[i]-th best tree of daughter i.
# The cost is minus the score. Ties go to the lower serial, so every tree has its turn.
Derivation = tuple[float, int, tuple[Node, ...], tuple[int, ...]]

_UNKNOWN = 1 << 62  # deeper than any unary chain


class Stream:
    """The derivations of one node, as far as anyone has asked."""

    __slots__ = ("candidates", "exhausted", "found", "node", "parts", "serial", "untried")

    def __init__(self, node: Node, untried: Iterator[Ranked]) -> None:
        score, daughters = next(untried)
        self.node = node
        self.untried = untried
        self.found: list[Derivation] = [(-score, 0, daughters, (0,) * len(daughters))]
        self.candidates: list[Derivation] = []
        self.serial = 0
        self.exhausted = node.kind == WORD
        # What each derivation adds to its mother: a tree, a word, or a partial's daughters.
        self.parts: dict[int, tuple[Tree | str, ...]] = {0: (node.label,)} if self.exhausted else {}

    def offer(self, cost: float, daughters: tuple[Node, ...], ranks: tuple[int, ...]) -> None:
        self.serial += 1
        heappush(self.candidates, (cost, self.serial, daughters, ranks))


class KBest(dict[Node, Stream]):
    """The stream of each node, opened when first wanted.

    `ranked(node)` gives a node's alternatives, best first. The first ones must not form a cycle;
    after that cycles need no care, as a derivation only ever waits for its own parts' successors.
    """

    def __init__(self, ranked: Callable[[Node], Iterator[Ranked]], weighted: bool) -> None:
        self.ranked = ranked
        self.weighted = weighted

    def __missing__(self, node: Node) -> Stream:
        stream = self[node] = Stream(node, self.ranked(node))
        return stream

    def trees(self, root: Node) -> Iterator[Tree]:
        stream = self[root]
        for rank in count():
            if rank == len(stream.found):
                self._advance(stream)
                if stream.exhausted:
                    return
            (tree,) = self._build(stream, rank)
            assert isinstance(tree, Tree)
            if root.kind != CONSTITUENT and self.weighted:  # a root over several start symbols
                tree = Tree(tree.label, tree.children, 0.0 - stream.found[rank][0])
            yield finished(tree)

    def _advance(self, top: Stream) -> None:
        """Find one more derivation: offer the neighbours of the last one, and take the best offer."""
        stack = [] if top.exhausted else [top]
        while stack:
            stream = stack[-1]
            cost, _, daughters, ranks = stream.found[-1]
            # Raising a rank only where all later ones are 0 reaches each neighbour exactly once.
            neighbours, waiting = [], False
            for place in range(len(ranks) - 1, -1, -1):
                below, rank = self[daughters[place]], ranks[place]
                if rank + 1 < len(below.found):
                    neighbours.append((place, rank, below.found))
                elif not below.exhausted:
                    stack.append(below)
                    waiting = True
                if rank or waiting:
                    break
            if waiting:
                continue
            for place, rank, found in neighbours:
                loss = found[rank + 1][0] - found[rank][0]
                stream.offer(cost + loss, daughters, (*ranks[:place], rank + 1, *ranks[place + 1 :]))
            if not any(ranks) and (following := next(stream.untried, None)):
                stream.offer(-following[0], following[1], (0,) * len(following[1]))
            if stream.candidates:
                stream.found.append(heappop(stream.candidates))
            else:
                stream.exhausted = True
            stack.pop()

    def _build(self, top: Stream, top_rank: int) -> tuple[Tree | str, ...]:
        stack = [] if top_rank in top.parts else [(top, top_rank)]
        while stack:
            stream, rank = stack[-1]
            cost, _, daughters, ranks = stream.found[rank]
            children: tuple[Tree | str, ...] = ()
            for place, daughter in enumerate(daughters):
                below = self[daughter]
                parts = below.parts.get(ranks[place])
                if parts is None:
                    stack.append((below, ranks[place]))
                    break
                children += parts
            else:
                stream.parts[rank] = parts_of(stream.node, children, 0.0 - cost if self.weighted else None)
                stack.pop()
        return top.parts[top_rank]


def without_loops(ranked: Callable[[Node], Iterator[Ranked]]) -> Callable[[Node], Iterator[Ranked]]:
    """Among a node's tied best alternatives, put first the one with the shortest unary chain.

    A cycle of weight 1 ties with the way out of it, and must not come first.
    """
    ties: dict[Node, list[Ranked]] = {}
    depth: dict[Node, int] = {}

    def chained(node: Node, alternative: Ranked) -> list[Node]:
        return [d for d in alternative[1] if d.start == node.start and d.end == node.end and d.kind != WORD]

    def measure(top: Node) -> None:
        unmeasured, todo = [], [top]
        while todo:
            node = todo.pop()
            if node not in ties:
                alternatives = ranked(node)
                tied = ties[node] = [next(alternatives)]
                while (other := next(alternatives, None)) and other[0] == tied[0][0]:
                    tied.append(other)
                unmeasured.append(node)
                todo += [d for alternative in tied for d in chained(node, alternative)]
        changed = True
        while changed:
            changed = False
            for node in reversed(unmeasured):
                least = min(chain_depth(node, alternative) for alternative in ties[node])
                if least < depth.get(node, _UNKNOWN):
                    depth[node], changed = least, True

    def chain_depth(node: Node, alternative: Ranked) -> int:
        return max((depth.get(d, _UNKNOWN) + 1 for d in chained(node, alternative)), default=0)

    def reordered(node: Node) -> Iterator[Ranked]:
        alternatives = ranked(node)
        first = next(alternatives)
        second = next(alternatives, None)
        if second and second[0] == first[0] and chained(node, first):
            measure(node)
            tied = ties[node]
            yield from sorted(tied, key=lambda alternative: chain_depth(node, alternative))
            yield from (other for other in alternatives if other[0] != first[0])
            return
        yield first
        if second:
            yield second
            yield from alternatives

    return reordered
