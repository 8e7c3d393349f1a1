"""Exact numbers of trees: integers of any size, or math.inf."""

import math
from collections.abc import Mapping
from functools import reduce

from chartwood.forest.nodes import N
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.semirings import COUNTING


def inside_counts(graph: Hypergraph[N], known: Mapping[N, float] | None = None) -> dict[N, float]:
    """The number of trees under each node, unless it is `known` already."""
    counts = dict(known or {})
    for node, alternatives in graph.alternatives.items():
        if node in counts:
            continue
        total: float = 0
        for _, daughters in alternatives:
            # A daughter that is not counted yet is also an ancestor.
            below = [counts.get(daughter, math.inf) for daughter in daughters]
            if math.inf in below:
                total = math.inf
                break
            total += math.prod(below)
        counts[node] = total
    return counts


def outside_counts(graph: Hypergraph[N], root: N, inside: dict[N, float]) -> dict[N, float]:
    """The number of ways to complete each node to a whole tree."""
    counts: dict[N, float] = {root: 1} | dict.fromkeys(graph.cycles, math.inf)
    for component in reversed(graph.components):
        for node in component:
            for _, daughters in graph.alternatives[node]:
                for place, daughter in enumerate(daughters):
                    sisters = (inside[d] for other, d in enumerate(daughters) if other != place)
                    ways = reduce(COUNTING.times, sisters, counts[node])
                    counts[daughter] = COUNTING.plus(counts.get(daughter, 0), ways)
    return counts
