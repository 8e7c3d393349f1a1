"""Inside and outside sums (Baker 1979), as logs, with cycles solved rather than cut."""

import math
from collections.abc import Iterator

from chartwood.forest.nodes import N
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.semirings import INSIDE, Link, eliminate, log_add, log_sum, solve

_SETTLED = 1e-13
_NEWTON_ROUNDS = 200  # each round gains at least a bit


def inside_scores(graph: Hypergraph[N]) -> dict[N, float]:
    """The log of the summed weight of the trees under each node; math.inf if the sum diverges."""
    inside: dict[N, float] = {}
    for component in graph.components:
        if component[0] in graph.cycles:
            _newton(graph, component, inside)
        else:
            inside[component[0]] = _total(graph, component[0], inside)
    return inside


def outside_scores(graph: Hypergraph[N], root: N, inside: dict[N, float]) -> dict[N, float]:
    """The log of the summed weight of all that can stand around each node."""
    outside = {root: 0.0}
    for component in reversed(graph.components):
        members = set(component)
        if component[0] in graph.cycles:
            loops = [(d, node, w) for node, d, w in _slopes(graph, component, inside) if d in members]
            solve(eliminate(loops, INSIDE), outside, INSIDE)
        for node, daughter, slope in _slopes(graph, component, inside):
            if daughter not in members:
                outside[daughter] = log_add(outside.get(daughter, -math.inf), outside[node] + slope)
    return outside


def _total(graph: Hypergraph[N], node: N, inside: dict[N, float]) -> float:
    return log_sum(sum(map(inside.__getitem__, below), weight) for weight, below in graph.alternatives[node])


def _slopes(graph: Hypergraph[N], nodes: list[N], inside: dict[N, float]) -> Iterator[Link[N]]:
    """For each daughter of each alternative, the weight of everything else in that alternative."""
    for node in nodes:
        for weight, daughters in graph.alternatives[node]:
            for place, daughter in enumerate(daughters):
                slope = sum((inside[d] for other, d in enumerate(daughters) if other != place), weight)
                if slope > -math.inf:
                    yield node, daughter, slope


def _newton(graph: Hypergraph[N], cycle: list[N], inside: dict[N, float]) -> None:
    """Solve x = f(x) by Newton's method from zero (Nederhof and Satta 2008).

    Unary cycles are linear and take one round. Only empty constituents (S -> S S | ε) take more.
    """
    members = set(cycle)
    inside.update(dict.fromkeys(cycle, -math.inf))
    daughters = [below for node in cycle for _, below in graph.alternatives[node]]
    linear = all(sum(d in members for d in below) < 2 for below in daughters)
    diverges = any(inside[d] == math.inf for below in daughters for d in below)
    for _ in range(1 if linear else _NEWTON_ROUNDS):
        if diverges:
            break
        change = {}
        for node in cycle:
            total = _total(graph, node, inside)
            if total > inside[node] + _SETTLED:
                change[node] = total + math.log(-math.expm1(inside[node] - total))
        if not change:
            break
        loops = [link for link in _slopes(graph, cycle, inside) if link[1] in members]
        solve(eliminate(loops, INSIDE), change, INSIDE)
        for node, gain in change.items():
            inside[node] = log_add(inside[node], gain)
        diverges = math.inf in change.values()
    if diverges:
        inside.update(dict.fromkeys(cycle, math.inf))
