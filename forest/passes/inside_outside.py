"""Inside and outside sums (Baker 1979), with cycles solved rather than cut.

    inside(node)  = sum over its alternatives of weight * product of inside(daughter)
    outside(root) = 1
    outside(node) = sum over each use of it as a daughter of outside(mother) * weight * inside(sister)

The code holds all of these as logs, so * is + and a sum is `log_add` or `log_sum`. The inside pass goes
bottom-up and the outside pass top-down, and each takes time linear in the number of alternatives.

The nodes of a cycle depend on each other, so their equations are solved together, by `eliminate`. That is
at worst cubic in the number of nodes on the cycle.
"""

import math
from collections.abc import Iterator

from chartwood.forest.nodes import N
from chartwood.forest.passes.hypergraph import Hypergraph, sisters
from chartwood.forest.passes.semirings import INSIDE, Link, eliminate, log_add, log_sum, solve

_SETTLED = 1e-13  # a log score that would grow by less than this has converged
_NEWTON_ROUNDS = 200  # ample, as each round gains at least one bit of precision


def inside_scores(graph: Hypergraph[N]) -> dict[N, float]:
    """Return the log of the summed weight of the trees under each node; math.inf if the sum diverges."""
    inside: dict[N, float] = {}
    for component in graph.components:
        node = component[0]
        if node in graph.cycles:
            _solve_cycle(graph, component, inside)
        else:  # the node is its component's only one
            inside[node] = _sum_of_alternatives(graph, node, inside)
    return inside


def outside_scores(graph: Hypergraph[N], root: N, inside: dict[N, float]) -> dict[N, float]:
    """Return the log of the summed weight of all that can stand around each node."""
    outside = {root: 0.0}
    for component in reversed(graph.components):
        members = set(component)
        if component[0] in graph.cycles:
            # So far its nodes have only what comes from above. Add what they pass on to each other.
            links = [
                (daughter, mother, factor)
                for mother, daughter, factor in _factors(graph, component, inside)
                if daughter in members
            ]
            solve(eliminate(links, INSIDE), outside, INSIDE)
        for mother, daughter, factor in _factors(graph, component, inside):
            if daughter not in members:
                outside[daughter] = log_add(outside.get(daughter, -math.inf), outside[mother] + factor)
    return outside


def _sum_of_alternatives(graph: Hypergraph[N], node: N, inside: dict[N, float]) -> float:
    """Return the right side of the node's inside equation."""
    return log_sum(
        sum(map(inside.__getitem__, daughters), start=weight)
        for weight, daughters in graph.alternatives[node]
    )


def _factors(graph: Hypergraph[N], mothers: list[N], inside: dict[N, float]) -> Iterator[Link[N]]:
    """Yield (mother, daughter, weight * inside(sister)) for each daughter of each alternative of `mothers`.

    That factor is the derivative of the alternative's inside score by the daughter's.
    """
    for mother in mothers:
        for weight, daughters in graph.alternatives[mother]:
            for position, daughter in enumerate(daughters):
                factor = sum(map(inside.__getitem__, sisters(daughters, position)), start=weight)
                if factor > -math.inf:
                    yield mother, daughter, factor


def _solve_cycle(graph: Hypergraph[N], cycle: list[N], inside: dict[N, float]) -> None:
    """Add the scores of a cycle's nodes to `inside`, which has those of all nodes below it.

    Their inside equations are x = f(x). Newton's method solves them, starting from zero (Nederhof and Satta
    2008). If no alternative has two daughters on the cycle, f is linear and one round is exact. Only empty
    constituents (S -> S S | ε) take more.
    """
    members = set(cycle)
    inside.update(dict.fromkeys(cycle, -math.inf))
    right_sides = [daughters for node in cycle for _, daughters in graph.alternatives[node]]
    if any(inside[daughter] == math.inf for daughters in right_sides for daughter in daughters):
        inside.update(dict.fromkeys(cycle, math.inf))
        return
    rounds = _NEWTON_ROUNDS if graph.branches_within(cycle) else 1
    for _ in range(rounds):
        # The Newton step d solves d = (f(x) - x) + f'(x) d.
        step = _residuals(graph, cycle, inside)
        if not step:
            return
        derivatives = [
            (mother, daughter, factor)
            for mother, daughter, factor in _factors(graph, cycle, inside)
            if daughter in members
        ]
        solve(eliminate(derivatives, INSIDE), step, INSIDE)
        if math.inf in step.values():
            inside.update(dict.fromkeys(cycle, math.inf))
            return
        for node, increase in step.items():
            inside[node] = log_add(inside[node], increase)


def _residuals(graph: Hypergraph[N], cycle: list[N], inside: dict[N, float]) -> dict[N, float]:
    """Return the log of f(x) - x, for each node of the cycle whose score has not converged."""
    residuals = {}
    for node in cycle:
        total = _sum_of_alternatives(graph, node, inside)
        if total > inside[node] + _SETTLED:
            residuals[node] = total + math.log(-math.expm1(inside[node] - total))
    return residuals
