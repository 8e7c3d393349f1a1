"""All that lies below some roots, in the bottom-up order that the passes share."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Generic

from chartwood.base.limits import BYTES_PER_ALTERNATIVE, check_memory
from chartwood.base.memory import collection_paused
from chartwood.forest.nodes import Alternative, N


class Hypergraph(Generic[N]):
    """`alternatives` holds every node reached, daughters before mothers except on a cycle."""

    def __init__(
        self,
        roots: Iterable[N],
        expand: Callable[[N], Sequence[Alternative[N]]],
        max_memory: float = math.inf,
    ) -> None:
        self.alternatives: dict[N, Sequence[Alternative[N]]] = {}
        self.cyclic = False
        self.size = 0
        with collection_paused():
            self._explore(roots, expand, max_memory)

    def _explore(
        self, roots: Iterable[N], expand: Callable[[N], Sequence[Alternative[N]]], max_memory: float
    ) -> None:
        on_path: dict[N, Sequence[Alternative[N]]] = {}
        stack = [(root, False) for root in roots]
        while stack:
            node, leaving = stack.pop()
            if leaving:
                self.alternatives[node] = on_path.pop(node)
            elif node in on_path:
                self.cyclic = True
            elif node not in self.alternatives:
                found = on_path[node] = expand(node)
                self.size += len(found)
                check_forest_size(self.size, max_memory)
                stack.append((node, True))
                stack += [(d, False) for _, below in found for d in below if d not in self.alternatives]

    @cached_property
    def components(self) -> list[list[N]]:
        """The strongly connected components, bottom-up."""
        if not self.cyclic:
            return [[node] for node in self.alternatives]
        arcs = ((d, node) for node, found in self.alternatives.items() for _, below in found for d in below)
        return ordered_components(list(self.alternatives), arcs)

    @cached_property
    def cycles(self) -> dict[N, list[N]]:
        """The component of each node that lies on a cycle."""
        if not self.cyclic:
            return {}
        return {
            node: component
            for component in self.components
            for node in component
            if len(component) > 1 or any(node in daughters for _, daughters in self.alternatives[node])
        }

    def culprit(self, value: Callable[[N], float]) -> list[N]:
        """The lowest cycle whose value is infinite: the others only inherit it."""
        return next(cycle for cycle in self.cycles.values() if any(value(n) == math.inf for n in cycle))


def check_forest_size(alternatives: float, max_memory: float) -> None:
    check_memory(alternatives * BYTES_PER_ALTERNATIVE, max_memory, "the whole forest", "prune it first, or ")


def ordered_components(nodes: Sequence[N], arcs: Iterable[tuple[N, N]]) -> list[list[N]]:
    """Strongly connected components such that arcs lead forwards; the same on every hash seed."""
    import networkx as nx

    number = {node: index for index, node in enumerate(nodes)}
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(nodes)))
    graph.add_edges_from((number[tail], number[head]) for tail, head in arcs)
    dag = nx.condensation(graph)
    return [[nodes[i] for i in sorted(dag.nodes[part]["members"])] for part in nx.topological_sort(dag)]


def productive(alternatives: Mapping[N, Sequence[Alternative[N]]]) -> set[N]:
    """The nodes that have at least one finite tree, in linear time."""
    waiting: dict[N, list[tuple[N, set[N]]]] = {}
    ready = []
    for node, found in alternatives.items():
        for _, daughters in found:
            missing = set(daughters)
            for daughter in missing:
                waiting.setdefault(daughter, []).append((node, missing))
            if not missing:
                ready.append(node)
    alive = set(ready)
    while ready:
        daughter = ready.pop()
        for node, missing in waiting.pop(daughter, ()):
            missing.remove(daughter)
            if not missing and node not in alive:
                alive.add(node)
                ready.append(node)
    return alive


def trimmed(
    roots: Iterable[N], expand: Callable[[N], Sequence[Alternative[N]]], max_memory: float = math.inf
) -> dict[N, Sequence[Alternative[N]]]:
    """What `expand` reaches from `roots`, less the dead ends. Empty if no root has a tree."""
    tops = list(roots)
    reached = Hypergraph(tops, expand, max_memory).alternatives
    alive = productive(reached)
    if alive.isdisjoint(tops):
        return {}
    return {
        node: [alternative for alternative in found if alive.issuperset(alternative[1])]
        for node, found in reached.items()
        if node in alive
    }
