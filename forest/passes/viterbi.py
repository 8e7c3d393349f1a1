"""The Viterbi pass: the score of the best tree under each node.

A score is a log weight, so the scores of a tree's parts add up:

    best(node) = max over its alternatives of (weight + sum of best(daughter))

A word has one alternative, of log weight 0 and with no daughters, which ends the recursion. Each value is
cached, so the cost is linear in the number of alternatives.

On a cycle (A -> B, B -> A) the recursion would never end. There the same equation is applied over and over
until nothing improves, which takes at most as many rounds as the cycle has nodes.

The recursive functions here are generators: `yield daughter` stands for the call best(daughter). That lets
`cached_recursion` run them without Python's stack, so no forest is too deep.
"""

import math
from collections.abc import Callable, Generator

from chartwood.base.recursion import cached_recursion
from chartwood.forest.nodes import N
from chartwood.forest.passes.hypergraph import Hypergraph


def viterbi(graph: Hypergraph[N]) -> Callable[[N], float]:
    """Return the function best(node). It is math.inf on and above a cycle that gains weight."""
    on_cycles: dict[N, float] = {}

    @cached_recursion
    def best(node: N) -> Generator[N, float, float]:
        if node in graph.cycles:
            if node not in on_cycles:
                on_cycles.update((yield from _best_on_cycle(graph, graph.cycles[node])))
            return on_cycles[node]
        best_score = -math.inf
        for weight, daughters in graph.alternatives[node]:
            score = weight
            for daughter in daughters:
                score += yield daughter
            best_score = max(best_score, score)
        return best_score

    return best


def _best_on_cycle(graph: Hypergraph[N], cycle: list[N]) -> Generator[N, float, dict[N, float]]:
    """Find the best scores of all nodes of a cycle together, by the Bellman-Ford algorithm.

    A best tree repeats no node, so one round for each node is enough. If a further round still improves a
    score, going round the cycle gains weight, and no tree is the best.
    """
    scores = dict.fromkeys(cycle, -math.inf)
    for _ in range(len(cycle) + 1):
        improved = False
        for node in cycle:
            for weight, daughters in graph.alternatives[node]:
                score = weight
                for daughter in daughters:
                    if daughter in scores:
                        score += scores[daughter]
                    else:  # it lies below the cycle
                        score += yield daughter
                if score > scores[node]:
                    scores[node] = score
                    improved = True
        if not improved:
            return scores
    return dict.fromkeys(cycle, math.inf)
