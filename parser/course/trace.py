"""The agenda engine's steps. A wrapper around the agenda records them, so the engine knows nothing of it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from chartwood.forest.nodes import Alternative
from chartwood.forest.passes.hypergraph import Hypergraph
from chartwood.forest.passes.viterbi import viterbi
from chartwood.forest.tree.grids import Grid
from chartwood.parser.agenda.agenda_engine import AgendaEngine
from chartwood.parser.agenda.agendas import AGENDAS, Agenda, own_weight
from chartwood.parser.agenda.edges import Derivation, Edge, dotted
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.strategies import STRATEGIES, Strategy
from chartwood.parser.agenda.unification import FeatureItem
from chartwood.parser.grammar.rules import Rule, written
from chartwood.parser.grammar.tokens import Token

_MEMORY_SHARE = 3  # a recorded and scored step is about three times the size of a plain one


@dataclass(frozen=True)
class Step:
    """One edge coming off the agenda. Steps count from 1, and an edge goes by the step that added it.

    `operation` is scan, predict, complete or pack; `packed_into` is the equal edge of a pack. `logprob`
    is that of the best tree for this derivation. `queued` is the step that put it on the agenda, or 0.
    """

    number: int
    operation: str
    edge: str
    start: int
    end: int
    logprob: float | None
    sources: tuple[int, ...]
    packed_into: int | None
    queued: int


class _Recorder:
    def __init__(self, agenda: Agenda) -> None:
        self.agenda = agenda
        self.popped: list[Derivation] = []
        self.queued: dict[int, tuple[int, Derivation]] = {}  # by id; the derivation keeps its id taken

    def extend(self, derivations: Iterable[Derivation]) -> None:
        derivations = list(derivations)
        self.queued.update({id(derivation): (len(self.popped), derivation) for derivation in derivations})
        self.agenda.extend(derivations)

    def pop(self) -> Derivation:
        self.popped.append(self.agenda.pop())
        return self.popped[-1]

    def __len__(self) -> int:
        return len(self.agenda)


def edge_text(derivation: Derivation) -> str:
    edge, rule, _, _ = derivation
    if rule is None:
        return written(edge.category)
    return edge.item.text(rule)


def _sources(derivation: Derivation) -> tuple[Edge, ...]:
    return tuple(edge for edge in derivation[2:] if edge is not None)


class Recording:
    """A run with all its steps. It is `complete` unless it had more than `budget` of them."""

    def __init__(
        self,
        engine: AgendaEngine,
        tokens: Sequence[Token],
        budget: float = math.inf,
        strategy: type[Strategy] | None = None,
    ) -> None:
        self.weighted = engine.grammar.weighted
        strategy, memory = strategy or engine.strategy or Strategy, engine.max_memory
        self.run = Run(engine.prepared, tokens, strategy, engine.order, memory, _Recorder, _MEMORY_SHARE)
        self.complete = self.run.finish(budget, engine.can_stop)
        assert isinstance(self.run.watched, _Recorder)
        self._recorder = self.run.watched
        self.derivations = self._recorder.popped

    @cached_property
    def numbers(self) -> dict[Edge, int]:
        return {
            derivation[0]: number for number, derivation in reversed(list(enumerate(self.derivations, 1)))
        }

    @cached_property
    def scores(self) -> list[float]:
        """The Viterbi score of each step's derivation, with the whole chart known."""
        chart = self.run.chart.derivations

        def alternatives(edge: Edge) -> list[Alternative[Edge]]:
            return [(own_weight(derivation), _sources(derivation)) for derivation in chart[edge]]

        best = viterbi(Hypergraph(chart, alternatives))
        return [
            sum(map(best, _sources(derivation)), own_weight(derivation)) for derivation in self.derivations
        ]

    def logprob(self, index: int) -> float | None:
        return self.scores[index] if self.weighted and self.scores[index] < math.inf else None

    def _as_in_trees(self, derivation: Derivation) -> str:
        """With a trained grammar's categories by their labels, and "…" for those that trees hide."""
        edge, rule, _, _ = derivation
        if rule is None or isinstance(edge.item, FeatureItem):
            return edge_text(derivation)
        label = self.run.prepared.index.label
        rhs = tuple(label(symbol) or "…" if isinstance(symbol, str) else symbol for symbol in rule.rhs)
        return dotted(Rule(label(rule.lhs) or "…", rhs), len(rhs) if edge.needs is None else edge.item.dot)

    def steps(self, as_in_trees: bool = False) -> Iterator[Step]:
        for index, derivation in enumerate(self.derivations):
            edge, _, active, passive = derivation
            first = self.numbers[edge]
            if first <= index:
                operation = "pack"
            else:
                operation = (
                    "complete" if active else "predict" if passive or edge.start == edge.end else "scan"
                )
            queued = self._recorder.queued[id(derivation)][0]
            sources = [self.numbers[source] for source in _sources(derivation)]
            if not sources and queued and edge.start == edge.end:  # predicted top-down, by that step's edge
                sources = [queued]
            packed = first if operation == "pack" else None
            yield Step(
                index + 1,
                operation,
                self._as_in_trees(derivation) if as_in_trees else edge_text(derivation),
                *edge[1:],
                self.logprob(index),
                tuple(sources),
                packed,
                queued,
            )

    def waiting(self) -> list[int]:
        """For each edge that is still on the agenda, the step that queued it."""
        popped = set(map(id, self.derivations))
        return [step for key, (step, _) in self._recorder.queued.items() if key not in popped]


class Effort(NamedTuple):
    strategy: str
    agenda: str
    edges: int
    packings: int
    steps: int
    finished: bool


def compare(engine: AgendaEngine, tokens: Sequence[Token], max_steps: int) -> list[Effort]:
    """What each strategy does in each agenda order."""
    efforts = []
    for name, strategy in STRATEGIES.items():
        for order in AGENDAS:
            run = Run(engine.prepared, tokens, strategy, order, engine.max_memory)
            finished = run.finish(max_steps, stop_early=engine.can_stop and order == "best-first")
            edges = len(run.chart.derivations)
            efforts.append(Effort(name, order, edges, run.steps - edges, run.steps, finished))
    return efforts


def split_of(derivation: Derivation) -> int | None:
    """Where a binary rule's daughters meet."""
    _, _, active, _ = derivation
    return active.end if active else None


def by_hand(recording: Recording) -> Grid:
    """A CKY run as it is written on paper: only what enters a cell, with its split and its rule."""
    rows, filled, cell = [], set(), ""
    for index, derivation in enumerate(recording.derivations):
        edge, rule, _, _ = derivation
        if edge.needs is not None or rule is None:
            continue
        split, logprob, before, cell = (
            split_of(derivation),
            recording.logprob(index),
            cell,
            f"{edge.start}-{edge.end}",
        )
        rows.append(
            [
                cell * (cell != before),
                "" if split is None else str(split),
                str(rule),
                *["" if logprob is None else f"{logprob:.4f}"] * recording.weighted,
                f"a further way to {rule.lhs}" * (edge in filled),
            ]
        )
        filled.add(edge)
    header = ["cell", "split", "rule", *["log p"] * recording.weighted, ""]
    return Grid(header, rows, {0, 1, 3} if recording.weighted else {0, 1})
