"""A forest written out in the bottom-up order that the passes share.

A forest is a *hypergraph*: each alternative is an edge that leads from all its daughters at once to their
mother. The nodes may be of any hashable type, so the same passes also run over a grammar's categories.

A *component* is a strongly connected one: a largest set of nodes that all lie below each other. Most
components are a single node. The passes call any other, and a node that is its own daughter, a *cycle*.
Everything here takes time linear in the number of alternatives.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Generic

from chartwood.base.limits import BYTES_PER_ALTERNATIVE, check_memory
from chartwood.base.memory import collection_paused
from chartwood.forest.nodes import Alternative, N
from chartwood.forest.passes.components import ordered_components


class Hypergraph(Generic[N]):
    """All that lies below `roots`, where `expand(node)` gives a node's alternatives.

    Attributes:
        alternatives: Every node that was reached, with its alternatives. Daughters come before their
            mothers, except on a cycle.
        cyclic: Whether some node lies below itself.
        size: The number of alternatives.
    """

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
        """Search depth first, and record each node as the search leaves it."""
        on_path: dict[N, Sequence[Alternative[N]]] = {}  # the nodes that were entered and not yet left
        stack = [(root, False) for root in roots]
        while stack:
            node, leaving = stack.pop()
            if leaving:
                self.alternatives[node] = on_path.pop(node)
            elif node in on_path:
                self.cyclic = True
            elif node not in self.alternatives:
                alternatives = on_path[node] = expand(node)
                self.size += len(alternatives)
                check_forest_size(self.size, max_memory)
                stack.append((node, True))
                for _, daughters in alternatives:
                    for daughter in daughters:
                        if daughter not in self.alternatives:
                            stack.append((daughter, False))

    @cached_property
    def components(self) -> list[list[N]]:
        """The strongly connected components, bottom-up."""
        if not self.cyclic:
            return [[node] for node in self.alternatives]
        return ordered_components(list(self.alternatives), self._arcs())

    def _arcs(self) -> Iterator[tuple[N, N]]:
        for mother, alternatives in self.alternatives.items():
            for _, daughters in alternatives:
                for daughter in daughters:
                    yield daughter, mother

    @cached_property
    def cycles(self) -> dict[N, list[N]]:
        """The component of each node that lies on a cycle, bottom-up."""
        cycles: dict[N, list[N]] = {}
        if self.cyclic:
            for component in self.components:
                if len(component) > 1 or self._is_own_daughter(component[0]):
                    cycles.update(dict.fromkeys(component, component))
        return cycles

    def _is_own_daughter(self, node: N) -> bool:
        return any(node in daughters for _, daughters in self.alternatives[node])

    def branches_within(self, cycle: Collection[N]) -> bool:
        """Whether some alternative has two daughters on its own cycle. Only empty constituents can."""
        members = set(cycle)
        return any(
            sum(daughter in members for daughter in daughters) > 1
            for node in cycle
            for _, daughters in self.alternatives[node]
        )

    def culprit(self, value: Callable[[N], float]) -> list[N]:
        """Return the lowest cycle on which `value` is infinite. The nodes above it only inherit that."""
        return next(cycle for node, cycle in self.cycles.items() if value(node) == math.inf)


def sisters(daughters: tuple[N, ...], position: int) -> tuple[N, ...]:
    """Return all daughters but the one at `position`."""
    return daughters[:position] + daughters[position + 1 :]


def check_forest_size(alternatives: float, max_memory: float) -> None:
    check_memory(alternatives * BYTES_PER_ALTERNATIVE, max_memory, "the whole forest", "prune it first, or ")


def productive(alternatives: Mapping[N, Sequence[Alternative[N]]]) -> set[N]:
    """Return the nodes that have at least one finite tree.

    A node is productive if all daughters of one of its alternatives are. Each alternative keeps the set of
    daughters that it still waits for, and each node that turns out productive is struck from those sets.
    """
    waiting_for: dict[N, list[tuple[N, set[N]]]] = {}  # daughter -> (mother, daughters still missing)
    agenda = []
    for mother, choices in alternatives.items():
        for _, daughters in choices:
            missing = set(daughters)
            for daughter in missing:
                waiting_for.setdefault(daughter, []).append((mother, missing))
            if not missing:
                agenda.append(mother)
    found = set(agenda)
    while agenda:
        daughter = agenda.pop()
        for mother, missing in waiting_for.pop(daughter, ()):
            missing.remove(daughter)
            if not missing and mother not in found:
                found.add(mother)
                agenda.append(mother)
    return found


def trimmed(
    roots: Iterable[N], expand: Callable[[N], Sequence[Alternative[N]]], max_memory: float = math.inf
) -> dict[N, Sequence[Alternative[N]]]:
    """Return what `expand` reaches from `roots`, without the nodes and alternatives that have no tree.

    The result is empty if no root has a tree.
    """
    roots = list(roots)
    reached = Hypergraph(roots, expand, max_memory).alternatives
    with_trees = productive(reached)
    if with_trees.isdisjoint(roots):
        return {}
    kept: dict[N, Sequence[Alternative[N]]] = {}
    for node, alternatives in reached.items():
        if node in with_trees:
            kept[node] = [
                (weight, daughters) for weight, daughters in alternatives if with_trees.issuperset(daughters)
            ]
    return kept
