"""Viterbi: the score of the best tree under each node."""

import math
from collections.abc import Callable, Generator

from chartwood.base.recursion import cached_recursion
from chartwood.forest.nodes import N
from chartwood.forest.passes.hypergraph import Hypergraph


def viterbi(graph: Hypergraph[N]) -> Callable[[N], float]:
    """Return best(node): the most that any alternative's weight and best daughters add up to.

    It is math.inf at and above a cycle that gains weight.
    """
    solved: dict[N, float] = {}

    @cached_recursion
    def best(node: N) -> Generator[N, float, float]:
        if node in graph.cycles:
            if node not in solved:
                yield from relax(graph.cycles[node])
            return solved[node]
        top = -math.inf
        for score, daughters in graph.alternatives[node]:
            for daughter in daughters:
                score += yield daughter
            top = max(top, score)
        return top

    def relax(cycle: list[N]) -> Generator[N, float, None]:
        """Bellman-Ford: a best tree repeats no node, so one round for each node is enough."""
        scores = dict.fromkeys(cycle, -math.inf)
        for _ in range(len(cycle) + 1):
            improved = False
            for node in cycle:
                for score, daughters in graph.alternatives[node]:
                    for daughter in daughters:
                        score += scores[daughter] if daughter in scores else (yield daughter)
                    if score > scores[node]:
                        scores[node], improved = score, True
            if not improved:
                solved.update(scores)
                return
        solved.update(dict.fromkeys(cycle, math.inf))

    return best
