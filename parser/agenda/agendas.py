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
    """A rule's weight enters with its first edge."""
    _, rule, active, _ = derivation
    return log_weight(weight_of(rule)) if rule and active is None else 0.0


class BestFirst:
    """The likeliest edge first (Knuth 1977). With no weight above 1, an edge first comes at its best."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, Derivation]] = []
        self._serial = count()
        self._cost: dict[Edge | None, float] = {None: 0.0}

    def extend(self, derivations: Iterable[Derivation]) -> None:
        for derivation in derivations:
            cost = self._cost[derivation[2]] + self._cost[derivation[3]] - own_weight(derivation)
            heappush(self._heap, (cost, next(self._serial), derivation))

    def pop(self) -> Derivation:
        cost, _, derivation = heappop(self._heap)
        self._cost.setdefault(derivation[0], cost)
        return derivation

    def __len__(self) -> int:
        return len(self._heap)


class Staged:
    """One agenda for each stage, such as Earley's columns; the lowest stage is emptied first."""

    def __init__(self, stage: Callable[[Edge], tuple[int, ...]], make: Callable[[], Agenda]) -> None:
        self._stage, self._make = stage, make
        self._agendas: dict[tuple[int, ...], Agenda] = {}
        self._open: list[tuple[int, ...]] = []
        self._length = 0

    def extend(self, derivations: Iterable[Derivation]) -> None:
        for derivation in derivations:
            stage = self._stage(derivation[0])
            if stage not in self._agendas:
                self._agendas[stage] = self._make()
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
