"""Counting trees without listing them. A count is an exact integer of any size, or math.inf.

    inside(node)  = sum over its alternatives of the product of inside(daughter)
    outside(root) = 1
    outside(node) = sum over each use of it as a daughter of outside(mother) * inside(sister)

So inside(node) * outside(node) counts the node's occurrences in all whole trees. A cycle can be gone round
any number of times, so it makes a count infinite. Each pass visits every alternative once.
"""

import math
from collections.abc import Mapping

from chartwood.forest.nodes import N
from chartwood.forest.passes.hypergraph import Hypergraph, sisters
from chartwood.forest.passes.semirings import COUNTING


def inside_counts(graph: Hypergraph[N], known: Mapping[N, float] | None = None) -> dict[N, float]:
    """Return the number of trees under each node. The counts in `known` are taken as they are."""
    counts = dict(known or {})
    for node, alternatives in graph.alternatives.items():
        if node in counts:
            continue
        total: float = 0
        for _, daughters in alternatives:
            # Daughters come first, so one that is not counted yet is also an ancestor: this is a cycle.
            daughter_counts = [counts.get(daughter, math.inf) for daughter in daughters]
            if math.inf in daughter_counts:
                total = math.inf
                break
            total += math.prod(daughter_counts)
        counts[node] = total
    return counts


def outside_counts(graph: Hypergraph[N], root: N, inside: dict[N, float]) -> dict[N, float]:
    """Return for each node the number of contexts that complete it to a whole tree."""
    counts: dict[N, float] = {root: 1}
    counts.update(dict.fromkeys(graph.cycles, math.inf))
    for component in reversed(graph.components):  # mothers first
        for mother in component:
            for _, daughters in graph.alternatives[mother]:
                for position, daughter in enumerate(daughters):
                    contexts = counts[mother]
                    for sister in sisters(daughters, position):
                        contexts = COUNTING.times(contexts, inside[sister])
                    counts[daughter] = COUNTING.plus(counts.get(daughter, 0), contexts)
    return counts
