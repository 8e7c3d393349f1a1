"""Lazy k-best trees: algorithm 3 of Huang and Chiang (2005), "Better k-best parsing".

A *derivation* of a node is one of its alternatives, together with a *rank* for each daughter: 0 takes that
daughter's best derivation, 1 its second best, and so on. Its score is

    score(alternative, ranks) = weight + sum over i of score(derivation number ranks[i] of daughter i)

Raising a rank never improves the score. So a node's next derivation is a *successor* of one that was found
before: the same alternative with one rank raised by 1, or the next alternative with all ranks 0. Each node
keeps these candidates in a heap, and asks a daughter for another derivation only when a successor needs it.

After the Viterbi pass, the k-th tree costs O(log k) for each of its nodes, besides ranking the alternatives
of the nodes that are visited for the first time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Final

from chartwood.forest.nodes import CONSTITUENT, WORD, Node
from chartwood.forest.passes.tree_building import Parts, finished, parts_of
from chartwood.forest.tree import Tree

# An alternative as (score of the best tree that it gives, daughters).
Ranked = tuple[float, tuple[Node, ...]]
# A function that gives a node's alternatives, best first.
Ranking = Callable[[Node], Iterator[Ranked]]
# (cost, serial number, daughters, ranks). The cost is minus the score, as a heap gives its least item first.
# A tie goes to the candidate that was offered first, so every tree has its turn even among infinitely many.
Derivation = tuple[float, int, tuple[Node, ...], tuple[int, ...]]
_COST: Final = 0  # its place in a Derivation, which is a plain tuple for speed

_UNKNOWN_DEPTH = 1 << 62  # deeper than any unary chain


class Stream:
    """The derivations of one node, as far as anyone has asked for them.

    Attributes:
        found: The derivations so far, best first. A derivation's rank is its index here.
        candidates: A heap of the derivations that may come next.
        untried: The alternatives that have not been candidates yet, best first.
        exhausted: Whether `found` is known to hold all derivations.
        parts: By rank, what each derivation that has been built hands up to its mother.
    """

    __slots__ = ("candidates", "exhausted", "found", "node", "parts", "serial", "untried")

    def __init__(self, node: Node, untried: Iterator[Ranked]) -> None:
        score, daughters = next(untried)
        self.node = node
        self.untried = untried
        self.found: list[Derivation] = [(-score, 0, daughters, (0,) * len(daughters))]
        self.candidates: list[Derivation] = []
        self.serial = 0
        self.exhausted = node.kind == WORD
        self.parts: dict[int, Parts] = {0: (node.label,)} if node.kind == WORD else {}

    def offer(self, cost: float, daughters: tuple[Node, ...], ranks: tuple[int, ...]) -> None:
        self.serial += 1
        heappush(self.candidates, (cost, self.serial, daughters, ranks))


class KBest(dict[Node, Stream]):
    """The stream of each node, which is opened when it is first looked up.

    `ranked(node)` gives a node's alternatives, best first. The first ones must not form a cycle, which
    `without_loops` sees to. After that cycles need no care: a derivation waits only for the successors of
    its own parts, and those parts are smaller than it is. Trees get a `logprob` only if `weighted`.
    """

    def __init__(self, ranked: Ranking, weighted: bool) -> None:
        self.ranked = ranked
        self.weighted = weighted

    def __missing__(self, node: Node) -> Stream:
        stream = self[node] = Stream(node, self.ranked(node))
        return stream

    def trees(self, root: Node) -> Iterator[Tree]:
        """Yield the trees under `root`, best first."""
        stream = self[root]
        for rank in count():
            if rank == len(stream.found):
                self._find_next(stream)
                if stream.exhausted:
                    return
            (tree,) = self._build(stream, rank)
            assert isinstance(tree, Tree)
            if root.kind != CONSTITUENT and self.weighted:
                # The root joins several start symbols. Trees do not show it, but its weight counts.
                tree = Tree(tree.label, tree.children, 0.0 - stream.found[rank][_COST])
            yield finished(tree)

    def _find_next(self, top: Stream) -> None:
        """Find one more derivation: offer the successors of the last one, and take the best candidate.

        The stack stands in for recursion. A stream stays on it while a daughter's next derivation is found.
        """
        stack = [] if top.exhausted else [top]
        while stack:
            stream = stack[-1]
            cost, _, daughters, ranks = stream.found[-1]
            raisable = []
            needed = None
            for position in reversed(range(len(ranks))):
                below = self[daughters[position]]
                rank = ranks[position]
                if rank + 1 < len(below.found):
                    extra_cost = below.found[rank + 1][_COST] - below.found[rank][_COST]
                    raisable.append((position, extra_cost))
                elif not below.exhausted:
                    needed = below
                    break
                # A rank is raised only if all later ones are 0, so that no successor is offered twice.
                if rank > 0:
                    break
            if needed is not None:
                stack.append(needed)
                continue
            for position, extra_cost in raisable:
                raised = (*ranks[:position], ranks[position] + 1, *ranks[position + 1 :])
                stream.offer(cost + extra_cost, daughters, raised)
            # The next alternative cannot be due before this one's best derivation has been found.
            if not any(ranks) and (following := next(stream.untried, None)):
                next_score, next_daughters = following
                stream.offer(-next_score, next_daughters, (0,) * len(next_daughters))
            if stream.candidates:
                stream.found.append(heappop(stream.candidates))
            else:
                stream.exhausted = True
            stack.pop()

    def _build(self, top: Stream, top_rank: int) -> Parts:
        """Build the subtrees of a derivation, daughters first. Each is built once, and trees share it."""
        stack = [] if top_rank in top.parts else [(top, top_rank)]
        while stack:
            stream, rank = stack[-1]
            cost, _, daughters, ranks = stream.found[rank]
            children: Parts = ()
            for position, daughter in enumerate(daughters):
                below = self[daughter]
                parts = below.parts.get(ranks[position])
                if parts is None:
                    stack.append((below, ranks[position]))
                    break
                children += parts
            else:  # all daughters are built
                logprob = 0.0 - cost if self.weighted else None  # -cost would turn 0.0 into -0.0
                stream.parts[rank] = parts_of(stream.node, children, logprob)
                stack.pop()
        return top.parts[top_rank]


def without_loops(ranked: Ranking) -> Ranking:
    """Reorder tied best alternatives, so that following each node's first one never leads round a cycle.

    A cycle of weight 1 ties with the alternative that leaves it. So among a node's tied best alternatives,
    the one with the shortest unary chain below it is put first.
    """
    chains = _UnaryChains(ranked)

    def reordered(node: Node) -> Iterator[Ranked]:
        alternatives = ranked(node)
        first = next(alternatives)
        second = next(alternatives, None)
        if second is None:
            yield first
            return
        best_score, daughters = first
        second_score, _ = second
        if second_score == best_score and _over_same_words(node, daughters):
            yield from chains.shortest_first(node)
            yield from ((score, others) for score, others in alternatives if score != best_score)
        else:
            yield first
            yield second
            yield from alternatives

    return reordered


def _over_same_words(node: Node, daughters: tuple[Node, ...]) -> list[Node]:
    """Return the daughters that cover all of the node's words. Only through them can a cycle lead."""
    return [
        daughter
        for daughter in daughters
        if daughter.start == node.start and daughter.end == node.end and daughter.kind != WORD
    ]


class _UnaryChains:
    """The depth of each node: the fewest steps down, by best alternatives, to one that splits its words.

    depth(node) = min over its tied best alternatives of max over daughters with the same words of
    1 + depth(daughter), where the max of nothing is 0. Depths are lowered until none changes.
    """

    def __init__(self, ranked: Ranking) -> None:
        self._ranked = ranked
        self._ties: dict[Node, list[Ranked]] = {}
        self._depths: dict[Node, int] = {}

    def shortest_first(self, node: Node) -> list[Ranked]:
        """Return the node's tied best alternatives, ordered by their depth."""
        new_nodes = self._explore(node)
        changed = True
        while changed:
            changed = False
            for other in reversed(new_nodes):
                least = min(self._depth(other, alternative) for alternative in self._ties[other])
                if least < self._depths.get(other, _UNKNOWN_DEPTH):
                    self._depths[other] = least
                    changed = True
        return sorted(self._ties[node], key=lambda alternative: self._depth(node, alternative))

    def _explore(self, top: Node) -> list[Node]:
        """Record the tied best alternatives of the nodes on chains below `top`. Return the new nodes."""
        new_nodes = []
        todo = [top]
        while todo:
            node = todo.pop()
            if node not in self._ties:
                self._ties[node] = _tied_best(self._ranked(node))
                new_nodes.append(node)
                for _, daughters in self._ties[node]:
                    todo += _over_same_words(node, daughters)
        return new_nodes

    def _depth(self, node: Node, alternative: Ranked) -> int:
        _, daughters = alternative
        chained = _over_same_words(node, daughters)
        return max((self._depths.get(daughter, _UNKNOWN_DEPTH) + 1 for daughter in chained), default=0)


def _tied_best(alternatives: Iterator[Ranked]) -> list[Ranked]:
    best_score, daughters = next(alternatives)
    tied = [(best_score, daughters)]
    for score, daughters in alternatives:
        if score != best_score:
            break
        tied.append((score, daughters))
    return tied
