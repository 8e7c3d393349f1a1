"""Agendas: the edges that wait to enter the chart. Their order changes the steps, never the forest."""

from collections import deque
from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from itertools import count
from typing import Protocol

from chartwood.forest.nodes import log_weight
from chartwood.parser.agenda.edges import Derivation, Edge
from chartwood.parser.grammar.rules import weight_of


class Agenda(Protocol):
    """What the loop needs of an agenda. Each edge on it comes with the derivation that gave it."""

    def extend(self, derivations: Iterable[Derivation], /) -> None: ...
    def pop(self) -> Derivation: ...
    def __len__(self) -> int: ...


class Stack(list[Derivation]):
    """Last in, first out: depth first."""


class Queue(deque[Derivation]):
    """First in, first out: breadth first."""

    def pop(self) -> Derivation:  # type: ignore[override]
        return self.popleft()


def own_weight(derivation: Derivation) -> float:
    """Return the log weight that a derivation adds: its rule's, if it is that rule's first edge."""
    _, rule, active, _ = derivation
    return log_weight(weight_of(rule)) if rule and active is None else 0.0


class BestFirst:
    """The likeliest edge first (Knuth 1977). An edge's *cost* is its negated log weight.

    If no weight is above 1, the first derivation of an edge to come off the agenda is its best one.
    """

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Derivation]] = []
        self._serial = count()  # breaks ties in favour of the older derivation
        self._cost: dict[Edge | None, float] = {None: 0.0}  # None is a derivation's missing edge

    def extend(self, derivations: Iterable[Derivation]) -> None:
        for derivation in derivations:
            _, _, active, passive = derivation
            cost = self._cost[active] + self._cost[passive] - own_weight(derivation)
            heappush(self._heap, (cost, next(self._serial), derivation))

    def pop(self) -> Derivation:
        cost, _, derivation = heappop(self._heap)
        edge, _, _, _ = derivation
        self._cost.setdefault(edge, cost)
        return derivation

    def __len__(self) -> int:
        return len(self._heap)


class Staged:
    """One agenda for each stage, such as Earley's columns; the lowest stage is emptied first."""

    def __init__(self, stage: Callable[[Edge], tuple[int, ...]], make: Callable[[], Agenda]) -> None:
        self._stage_of = stage
        self._new_agenda = make
        self._agendas: dict[tuple[int, ...], Agenda] = {}
        self._open: list[tuple[int, ...]] = []  # a heap of the stages whose agendas are not empty
        self._length = 0

    def extend(self, derivations: Iterable[Derivation]) -> None:
        for derivation in derivations:
            edge, _, _, _ = derivation
            stage = self._stage_of(edge)
            if stage not in self._agendas:
                self._agendas[stage] = self._new_agenda()
                heappush(self._open, stage)
            self._agendas[stage].extend([derivation])
            self._length += 1

    def pop(self) -> Derivation:
        agenda = self._agendas[self._open[0]]
        if len(agenda) == 1:
            del self._agendas[heappop(self._open)]
        self._length -= 1
        return agenda.pop()

    def __len__(self) -> int:
        return self._length


AGENDAS: dict[str, Callable[[], Agenda]] = {"stack": Stack, "queue": Queue, "best-first": BestFirst}
