"""The small interface between a forest and whatever holds it: a root, and a node's alternatives."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice

from chartwood.forest.nodes import CONSTITUENT, PARTIAL, Alternative, Node
from chartwood.forest.passes.counting import inside_counts, outside_counts
from chartwood.forest.passes.cycles import no_finite_sum, no_maximum
from chartwood.forest.passes.expectations import ExpectedCounts, expected_counts
from chartwood.forest.passes.hypergraph import Hypergraph, trimmed
from chartwood.forest.passes.inside_outside import inside_scores, outside_scores
from chartwood.forest.passes.kbest import KBest, Ranked, without_loops
from chartwood.forest.passes.narrowing import narrow
from chartwood.forest.passes.viterbi import viterbi
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span


class Source(ABC):
    """A subclass supplies `alternatives`. The rest runs the general passes over them; the compiled
    engine overrides it with its tables.
    """

    def __init__(self, root: Node, max_memory: float) -> None:
        self.root = root
        self.max_memory = max_memory

    @abstractmethod
    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        """The ways to build `node`, in an order that depends on the grammar alone."""

    @cached_property
    def whole(self) -> Hypergraph[Node]:
        return Hypergraph([self.root], self.alternatives, self.max_memory)

    def ranked(self, node: Node) -> Iterator[Ranked]:
        """The alternatives with their Viterbi scores, best first, and otherwise in order."""
        best = self._viterbi
        scored = [(sum(map(best, below), weight), below) for weight, below in self.whole.alternatives[node]]
        return iter(sorted(scored, key=lambda alternative: -alternative[0]))

    def trees(self, weighted: bool) -> Iterator[Tree]:
        """Best first."""
        return KBest(without_loops(self.ranked), weighted).trees(self.root)

    def k_best(self, k: int, weighted: bool) -> list[Tree]:
        return list(islice(self.trees(weighted), min(k, 1 << 62)))

    def count(self) -> float:
        return math.inf if self.whole.cyclic else self._counts[self.root]

    def counts(self, nodes: Collection[Node]) -> dict[Node, tuple[float, float]]:
        """For each node, how many trees stand under it and how many contexts around it."""
        around = outside_counts(self.whole, self.root, self._counts)
        return {node: (self._counts[node], around[node]) for node in nodes}

    def inside(self, node: Node) -> float:
        return self._inside[node]

    def outside(self, node: Node) -> float:
        return self._outside[node]

    def posterior(self, node: Node) -> float:
        return math.exp(self.inside(node) + self.outside(node) - self.inside(self.root))

    def likely(self, threshold: float) -> dict[Node, float]:
        """The nodes with a posterior of at least `threshold`."""
        return {node: p for node in self.whole.alternatives if (p := self.posterior(node)) >= threshold}

    def alternatives_among(self, nodes: Collection[Node]) -> dict[Node, Sequence[Alternative[Node]]]:
        """The alternatives of each of `nodes` whose daughters are all among `nodes`."""
        return {
            node: [found for found in self.whole.alternatives[node] if all(d in nodes for d in found[1])]
            for node in nodes
        }

    def posteriors(self) -> Mapping[Span, float]:
        return by_span(self.likely(0))

    def spans_by_posterior(self) -> Iterator[tuple[Span, float]]:
        return iter(sorted(self.posteriors().items(), key=lambda item: -item[1]))

    def expected_counts(self) -> ExpectedCounts:
        return expected_counts(self.whole, self.root, self.inside, self.outside)

    def constituents(self, start: int, end: int) -> list[Node]:
        """The constituents over a span."""
        return self._cells.get((start, end), [])

    def narrowed(self, require: Collection[Span], forbid: Collection[Span]) -> Source | None:
        """The trees with all constituents of `require` and none of `forbid`; None if there is none."""
        root, kept = narrow(self.root, self.whole.alternatives, require, forbid, self.max_memory)
        return Stored(root, kept, self.max_memory) if kept else None

    @cached_property
    def _cells(self) -> dict[tuple[int, int], list[Node]]:
        cells: dict[tuple[int, int], list[Node]] = {}
        for node in self.whole.alternatives:
            if node.kind == CONSTITUENT:
                cells.setdefault((node.start, node.end), []).append(node)
        return cells

    @cached_property
    def _viterbi(self) -> Callable[[Node], float]:
        best = viterbi(self.whole)
        if best(self.root) == math.inf:
            raise no_maximum(categories(self.whole.culprit(best)))
        return best

    @cached_property
    def _counts(self) -> dict[Node, float]:
        return inside_counts(self.whole)

    @cached_property
    def _inside(self) -> dict[Node, float]:
        inside = inside_scores(self.whole)
        if inside[self.root] == math.inf:
            raise no_finite_sum(categories(self.whole.culprit(inside.__getitem__)))
        return inside

    @cached_property
    def _outside(self) -> dict[Node, float]:
        return outside_scores(self.whole, self.root, self._inside)


class Stored(Source):
    """A forest written out in full."""

    def __init__(
        self, root: Node, alternatives: Mapping[Node, Sequence[Alternative[Node]]], max_memory: float
    ) -> None:
        super().__init__(root, max_memory)
        self._alternatives = alternatives

    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        return self._alternatives[node]


def stored_part(
    root: Node, expand: Callable[[Node], Sequence[Alternative[Node]]], max_memory: float
) -> Stored | None:
    """The forest that `expand` reaches from `root`; None if it holds no tree."""
    kept = trimmed([root], expand, max_memory)
    return Stored(root, kept, max_memory) if kept else None


def by_span(posteriors: Mapping[Node, float]) -> dict[Span, float]:
    """Add up the variants of each constituent."""
    totals: dict[Span, float] = {}
    for node, posterior in posteriors.items():
        if node.kind == CONSTITUENT:
            totals[node.span] = totals.get(node.span, 0.0) + posterior
    return totals


def categories(cycle: Iterable[Node]) -> list[str]:
    return sorted({node.label for node in cycle if node.kind != PARTIAL})
