"""The interface between a packed forest and whatever holds it.

A *source* gives a root node and, for any node, its *alternatives*: the different rules and split points
that build it (see nodes.py). Each parsing engine supplies a source over its own chart. Every question about
the forest is a method here, which runs one of the passes in passes/.

All scores are natural logs. A node's *inside* score sums the weights of the trees under it, and its
*outside* score the weights of all that can stand around it. Its *posterior* is the probability that the
sentence's tree contains it (or, on a cycle, how often that is expected to happen).
"""

from __future__ import annotations

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice

from chartwood.forest.nodes import CONSTITUENT, PARTIAL, Alternative, Node
from chartwood.forest.passes.constraints import WordConstraints
from chartwood.forest.passes.counting import inside_counts, outside_counts
from chartwood.forest.passes.cycles import no_finite_entropy, no_finite_sum, no_maximum
from chartwood.forest.passes.entropy import entropies
from chartwood.forest.passes.expectations import ExpectedCounts, expected_counts
from chartwood.forest.passes.hypergraph import Hypergraph, trimmed
from chartwood.forest.passes.inside_outside import inside_scores, outside_scores
from chartwood.forest.passes.kbest import KBest, Ranked, without_loops
from chartwood.forest.passes.narrowing import narrow
from chartwood.forest.passes.viterbi import viterbi
from chartwood.forest.tree import Tree
from chartwood.forest.tree.span import Span


class Source(ABC):
    """A packed forest that holds at least one tree.

    A subclass only has to supply `alternatives`. It may override the other methods with faster ones, as
    the compiled engine does. `max_memory` limits, in MiB, how much of the forest is written out.
    """

    def __init__(self, root: Node, max_memory: float) -> None:
        self.root = root
        self.max_memory = max_memory

    @abstractmethod
    def alternatives(self, node: Node) -> Sequence[Alternative[Node]]:
        """Return the alternatives of `node`, in an order that depends on the grammar alone."""

    @cached_property
    def whole(self) -> Hypergraph[Node]:
        """The whole forest written out: every node below the root, with its alternatives."""
        return Hypergraph([self.root], self.alternatives, self.max_memory)

    def is_known_to_exceed(self, alternatives: int) -> bool:
        """Return True if the forest has more alternatives than this, and that is quick to show."""
        return False

    def ranked(self, node: Node) -> Iterator[Ranked]:
        """Return the node's alternatives with their Viterbi scores, best first. Ties keep their order."""
        best = self._viterbi
        scored = [
            (sum(map(best, daughters), start=weight), daughters)
            for weight, daughters in self.whole.alternatives[node]
        ]
        return iter(sorted(scored, key=lambda alternative: -alternative[0]))

    def trees(self, weighted: bool) -> Iterator[Tree]:
        """Yield the trees lazily, best first. They have a `logprob` only if the forest is `weighted`."""
        return KBest(without_loops(self.ranked), weighted).trees(self.root)

    def k_best(self, k: int, weighted: bool) -> list[Tree]:
        return list(islice(self.trees(weighted), min(k, sys.maxsize)))  # islice refuses a larger number

    def count(self) -> float:
        """Return the number of trees: an integer of any size, or math.inf if there is a cycle."""
        return math.inf if self.whole.cyclic else self._counts[self.root]

    def counts(self, nodes: Collection[Node]) -> dict[Node, tuple[float, float]]:
        """Return for each node how many trees stand under it, and how many contexts around it."""
        around = outside_counts(self.whole, self.root, self._counts)
        return {node: (self._counts[node], around[node]) for node in nodes}

    def inside(self, node: Node) -> float:
        return self._inside[node]

    def outside(self, node: Node) -> float:
        return self._outside[node]

    def posterior(self, node: Node) -> float:
        return math.exp(self.inside(node) + self.outside(node) - self.inside(self.root))

    def share_of(self, whole: Source) -> float:
        """Return the share that these trees have of the probability of a forest that holds them all."""
        return math.exp(self.inside(self.root) - whole.inside(whole.root))

    def likely(self, threshold: float) -> dict[Node, float]:
        """Return the nodes whose posterior is at least `threshold`, each with that posterior."""
        return {node: p for node in self.whole.alternatives if (p := self.posterior(node)) >= threshold}

    def alternatives_among(self, nodes: Collection[Node]) -> dict[Node, Sequence[Alternative[Node]]]:
        """Return for each of `nodes` those alternatives whose daughters are all among `nodes`."""
        kept: dict[Node, Sequence[Alternative[Node]]] = {}
        for node in nodes:
            kept[node] = [
                (weight, daughters)
                for weight, daughters in self.whole.alternatives[node]
                if all(daughter in nodes for daughter in daughters)
            ]
        return kept

    def posteriors(self) -> Mapping[Span, float]:
        """Return the posterior of every constituent."""
        return by_span(self.likely(0))

    def spans_by_posterior(self) -> Iterator[tuple[Span, float]]:
        """Yield the constituents with their posteriors, likeliest first."""
        return iter(sorted(self.posteriors().items(), key=lambda item: -item[1]))

    def expected_counts(self) -> ExpectedCounts:
        """Return how often each rule is expected in the sentence's tree."""
        return expected_counts(self.whole, self.root, self.inside, self.outside)

    def entropy(self) -> float:
        """Return the entropy of the trees' shares, in bits."""
        entropy = entropies(self.whole, self.inside)
        if entropy[self.root] == math.inf:
            raise no_finite_entropy(categories(self.whole.culprit(entropy.__getitem__)))
        return entropy[self.root]

    def constituents(self, start: int, end: int) -> list[Node]:
        """Return the constituents that cover exactly the words from `start` to `end`."""
        return self._cells.get((start, end), [])

    def narrowed(self, require: Collection[Span], forbid: Collection[Span]) -> Source | None:
        """Keep the trees with all constituents of `require` and none of `forbid`. None if none is left."""
        root, kept = narrow(self.root, self.whole.alternatives, require, forbid, self.max_memory)
        return Stored(root, kept, self.max_memory) if kept else None

    def narrowed_by_words(
        self, wanted: WordConstraints, narrow: Callable[[Source], Source | None]
    ) -> Source | None:
        """Keep the trees that `narrow` keeps, which are those that meet the `wanted` constraints.

        A source that lacks some of the grammar's trees overrides this, to look for them.
        """
        return narrow(self)

    @cached_property
    def _cells(self) -> dict[tuple[int, int], list[Node]]:
        """The constituents by (start, end), as in the cells of a CKY chart."""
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
    """A forest whose alternatives are written out in a dictionary. Stored pickles name this class."""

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
    """Write out the forest below `root`, where `expand(node)` gives a node's alternatives.

    Nodes that have no tree are dropped. The result is None if the root is one of them.
    """
    kept = trimmed([root], expand, max_memory)
    return Stored(root, kept, max_memory) if kept else None


def by_span(posteriors: Mapping[Node, float]) -> dict[Span, float]:
    """Turn the posteriors of nodes into those of constituents, by adding up each one's variants."""
    totals: dict[Span, float] = {}
    for node, posterior in posteriors.items():
        if node.kind == CONSTITUENT:
            totals[node.span] = totals.get(node.span, 0.0) + posterior
    return totals


def categories(cycle: Iterable[Node]) -> list[str]:
    """Return the categories on a cycle, for an error message."""
    return sorted({node.label for node in cycle if node.kind != PARTIAL})
