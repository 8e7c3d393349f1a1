"""The latent engine's arrays as a packed forest. `Node` objects are made only as they are asked for.

The engine has dropped the unlikely edges. So if a constraint leaves this forest no tree, the grammar may
still have one, and the sentence is parsed again with the constraint in force.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from chartwood.forest.nodes import GRID, LEAF, WORD, Alternative, Node
from chartwood.forest.passes.constraints import WordConstraints, conflict_in
from chartwood.forest.passes.kbest import Ranked
from chartwood.forest.source import Source
from chartwood.forest.tree.span import Span
from chartwood.parser.grammar.index import Naming
from chartwood.parser.grammar.latent.latent_grammar import Integers
from chartwood.parser.latent.passes import LEFT, MOTHER, NO_NODE, RIGHT
from chartwood.parser.latent.projection import Logs, Projection
from chartwood.parser.latent.weighing import Weighed

# Parses the sentence again, with required and forbidden constituents and constraints on words in force.
Reparse = Callable[[Collection[Span], Collection[Span], WordConstraints | None], Source | None]


class BeamedSource(Source):
    """A forest that lacks the edges that a beam dropped. If a narrowing leaves no tree, it calls `reparse`.

    The narrowed forest is of this class too. Its own `reparse` keeps the constraints so far in force.
    """

    reparse: Reparse

    def narrowed(self, require: Collection[Span], forbid: Collection[Span]) -> Source | None:
        def reparse(
            more: Collection[Span], less: Collection[Span], words: WordConstraints | None
        ) -> Source | None:
            return self.reparse([*require, *more], [*forbid, *less], words)

        found = super().narrowed(require, forbid) or reparse((), (), None)
        return None if found is None else _Narrowed(found, reparse)

    def narrowed_by_words(
        self, wanted: WordConstraints, narrow: Callable[[Source], Source | None]
    ) -> Source | None:
        def reparse(
            require: Collection[Span], forbid: Collection[Span], more: WordConstraints | None
        ) -> Source | None:
            constraints = {**(more.constraints if more else {}), **wanted.constraints}
            if conflict_in(each for each, is_required in constraints.items() if is_required):
                return None
            steered = self.reparse(require, forbid, WordConstraints(constraints, wanted.heads))
            return None if steered is None else narrow(steered)

        found = narrow(self) or reparse((), (), None)
        return None if found is None else _Narrowed(found, reparse)


class _Narrowed(BeamedSource):
    """The result of a narrowing, wrapped so that a further narrowing can parse again too."""

    def __init__(self, source: Source, reparse: Reparse) -> None:
        super().__init__(source.root, source.max_memory)
        self._source, self.reparse = source, reparse

    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        return self._source.alternatives(node)


class LatentSource(BeamedSource):
    """The forest of a `Projection`, whose nodes go by their numbers. Node 0 stands for a missing daughter.

    As probabilities, the weights of each node's alternatives sum to 1. Only the root's are then multiplied by
    the sentence's probability. So that is the root's inside score, and every other node's is 1.
    """

    def __init__(
        self,
        projection: Projection,
        weighed: Weighed,
        logprob: float,
        namings: Sequence[Naming],
        words: Sequence[str],
        reparse: Reparse,
        max_memory: float,
    ) -> None:
        self._node_rows = projection.nodes  # (naming, start, end) for each node
        self._edges = projection.alternatives  # (mother, left, right) for each alternative, sorted by mother
        self._weights, self._best, self._posterior = weighed
        # Node n has the alternatives from _first[n] up to _first[n + 1]. The root is the last node.
        self._first = np.searchsorted(self._edges[:, MOTHER], np.arange(len(self._node_rows) + 1))
        self._logprob = math.floor(logprob * GRID) / GRID  # rounded like every log weight
        first_of_root = self._first[-2]
        self._weights[first_of_root:] += self._logprob
        self.projection = projection._replace(weights=self._weights)
        self.namings, self.words, self.reparse = namings, words, reparse
        self._words = [Node(WORD, word, at, at + 1) for at, word in enumerate(words)]
        self._nodes: dict[int, Node] = {}
        self._numbers: dict[Node, int] = {}
        super().__init__(self._node(len(self._node_rows) - 1), max_memory)

    def _node(self, number: int) -> Node:
        node = self._nodes.get(number)
        if node is None:
            naming, start, end = self._node_rows[number].tolist()
            kind, label, variant = self.namings[naming]
            node = Node(kind, label, start, end, variant)
            if node in self._numbers:  # Constraints on words split a node into copies.
                node = node._replace(variant=f"{variant} copy {number}")
            self._nodes[number] = node
            self._numbers[node] = number
        return node

    def _daughters(self, node: Node, left: int, right: int) -> tuple[Node, ...]:
        """Return an alternative's daughters, given their numbers. If it has none, it leads to its word."""
        if right:
            return self._node(left), self._node(right)
        return (self._node(left) if left else self._words[node.start],)

    def _edges_of(self, node: Node) -> slice:
        number = self._numbers[node]
        return slice(self._first.item(number), self._first.item(number + 1))

    def _alternatives_in(self, rows: slice | NDArray[np.intp]) -> Iterator[tuple[Node, Alternative[Node]]]:
        """Yield the alternatives in some rows of `_edges`, each with its mother."""
        weights, edges = self._weights[rows].tolist(), self._edges[rows].tolist()
        for weight, (mother, left, right) in zip(weights, edges, strict=True):
            node = self._nodes[mother]
            yield node, (weight, self._daughters(node, left, right))

    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        if node.kind == WORD:
            return LEAF
        return [alternative for _, alternative in self._alternatives_in(self._edges_of(node))]

    @cached_property
    def _by_score(self) -> tuple[Logs, Integers]:
        """The Viterbi scores of all alternatives, and the alternatives, with each mother's best first."""
        scores = self._weights + self._best[self._edges[:, LEFT]] + self._best[self._edges[:, RIGHT]]
        order = np.lexsort((-scores, self._edges[:, MOTHER]))
        return scores[order], self._edges[order]

    def ranked(self, node: Node) -> Iterator[Ranked]:
        if node.kind == WORD:
            yield from LEAF
            return
        scores, edges = self._by_score
        rows = self._edges_of(node)
        for row in range(rows.start, rows.stop):
            yield scores.item(row), self._daughters(node, edges.item(row, LEFT), edges.item(row, RIGHT))

    def inside(self, node: Node) -> float:
        return self._logprob if node == self.root else 0.0

    def outside(self, node: Node) -> float:
        posterior: float = 0.0 if node.kind == WORD else self._posterior.item(self._numbers[node])
        return posterior + self._logprob - self.inside(node)

    def likely(self, threshold: float) -> dict[Node, float]:
        numbers = np.flatnonzero((self._posterior > -math.inf) & (np.exp(self._posterior) >= threshold))
        found = zip(map(self._node, numbers.tolist()), np.exp(self._posterior[numbers]).tolist(), strict=True)
        return dict(found) | dict.fromkeys(self._words, 1.0)

    def alternatives_among(self, nodes: Collection[Node]) -> dict[Node, Sequence[Alternative[Node]]]:
        among = np.zeros(len(self._node_rows), bool)
        among[[NO_NODE, *(self._numbers[node] for node in nodes if node.kind != WORD)]] = True
        rows = np.flatnonzero(among[self._edges].all(axis=1))
        found: dict[Node, list[Alternative[Node]]] = {
            node: list(LEAF) if node.kind == WORD else [] for node in nodes
        }
        for mother, alternative in self._alternatives_in(rows):
            found[mother].append(alternative)
        return {**found}
