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
from chartwood.parser.agenda.agenda_engine import AgendaEngine
from chartwood.parser.agenda.agendas import AGENDAS, Agenda, own_weight
from chartwood.parser.agenda.edges import Derivation, Edge, dotted
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.strategies import STRATEGIES, Strategy
from chartwood.parser.agenda.unification import FeatureItem
from chartwood.parser.grammar.rules import Rule, written
from chartwood.parser.grammar.tokens import Token

_STEP_SIZE = 3  # a recorded and scored step takes about three times the memory of a plain one
_HIDDEN = "…"  # stands for a category that trees do not show


@dataclass(frozen=True)
class Step:
    """One edge coming off the agenda, as `Parser.trace` yields it.

    An edge is known by the number of the step that added it to the chart.

    Attributes:
        number: The step's number, from 1.
        operation: "scan" for the edge of a word, "predict" for a rule that the strategy started, "complete"
            for the fundamental rule, or "pack" for an edge that is in the chart already.
        edge: The dotted rule.
        start: The position before the edge's first word, from 0.
        end: The position after its last word.
        logprob: The natural log of the probability of the best tree for this derivation. It is None if the
            grammar has no weights, or if a cycle leaves no tree the best.
        sources: The edges that this one was made from.
        packed_into: For "pack", the equal edge in the chart; otherwise None.
        queued: The step that put the edge on the agenda, or 0 if it was there from the start.

    Example:
        >>> import chartwood
        >>> grammar = chartwood.Grammar.from_string("S -> N V\\nN -> 'owls'\\nV -> 'hunt'")
        >>> for step in chartwood.Parser(grammar).trace("owls hunt"):
        ...     print(step.number, step.operation, step.edge, step.sources)
        1 scan N -> owls • ()
        2 predict S -> N • V (1,)
        3 scan V -> hunt • ()
        4 complete S -> N V • (2, 3)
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
    """An agenda that notes when each derivation goes on to the real one, and the order they come off in."""

    def __init__(self, agenda: Agenda) -> None:
        self.agenda = agenda
        self.popped: list[Derivation] = []
        self.queued_at: dict[int, int] = {}  # the step that queued each derivation, by the derivation's id

    def extend(self, derivations: Iterable[Derivation]) -> None:
        derivations = list(derivations)
        # A derivation stays alive, on the agenda or in `popped`, so no other object can get its id.
        for derivation in derivations:
            self.queued_at[id(derivation)] = len(self.popped)
        self.agenda.extend(derivations)

    def pop(self) -> Derivation:
        self.popped.append(self.agenda.pop())
        return self.popped[-1]

    def __len__(self) -> int:
        return len(self.agenda)


def edge_text(derivation: Derivation) -> str:
    """Write a derivation's edge as a dotted rule or, if it is a word's own edge, as the word."""
    edge, rule, _, _ = derivation
    if rule is None:
        return written(edge.category)
    return edge.item.text(rule)


def _sources(derivation: Derivation) -> tuple[Edge, ...]:
    _, _, active, passive = derivation
    return tuple(edge for edge in (active, passive) if edge is not None)


def _operation(derivation: Derivation) -> str:
    """Name the operation that gave a new edge."""
    edge, _, active, passive = derivation
    if active:
        return "complete"
    if passive or edge.start == edge.end:
        return "predict"
    return "scan"


class Recording:
    """A run with all its steps. It is `complete` unless it had more than `budget` of them.

    `derivations` has the derivation that came off the agenda at each step: that of step 1 has the index 0.
    """

    def __init__(
        self,
        engine: AgendaEngine,
        tokens: Sequence[Token],
        budget: float = math.inf,
        strategy: type[Strategy] | None = None,
    ) -> None:
        self.weighted = engine.grammar.weighted
        strategy = strategy or engine.strategy or Strategy
        self.run = Run(
            engine.prepared, tokens, strategy, engine.order, engine.max_memory, _Recorder, _STEP_SIZE
        )
        self.complete = self.run.finish(budget, engine.can_stop)
        assert isinstance(self.run.inner_agenda, _Recorder)
        self._recorder = self.run.inner_agenda
        self.derivations = self._recorder.popped

    @cached_property
    def numbers(self) -> dict[Edge, int]:
        """The number of the step that added each edge to the chart."""
        numbers: dict[Edge, int] = {}
        for number, (edge, _, _, _) in enumerate(self.derivations, 1):
            numbers.setdefault(edge, number)
        return numbers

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
        """Return a derivation's score, or None if the grammar has no weights or a cycle makes it infinite."""
        return self.scores[index] if self.weighted and self.scores[index] < math.inf else None

    def steps(self, as_in_trees: bool = False) -> Iterator[Step]:
        """Yield the steps. With `as_in_trees`, a trained grammar's categories go by their labels in trees."""
        for index, derivation in enumerate(self.derivations):
            edge, _, _, _ = derivation
            number = index + 1
            is_packed = self.numbers[edge] < number
            queued = self._recorder.queued_at[id(derivation)]
            sources = tuple(self.numbers[source] for source in _sources(derivation))
            # An edge that was predicted top-down has no parts. Its source is the edge that predicted it.
            if not sources and queued and edge.start == edge.end:
                sources = (queued,)
            yield Step(
                number=number,
                operation="pack" if is_packed else _operation(derivation),
                edge=self._text_as_in_trees(derivation) if as_in_trees else edge_text(derivation),
                start=edge.start,
                end=edge.end,
                logprob=self.logprob(index),
                sources=sources,
                packed_into=self.numbers[edge] if is_packed else None,
                queued=queued,
            )

    def _text_as_in_trees(self, derivation: Derivation) -> str:
        edge, rule, _, _ = derivation
        if rule is None or isinstance(edge.item, FeatureItem):
            return edge_text(derivation)

        def label(category: str) -> str:
            return self.run.prepared.index.label(category) or _HIDDEN

        rhs = tuple(label(symbol) if isinstance(symbol, str) else symbol for symbol in rule.rhs)
        dot = len(rhs) if edge.needs is None else edge.item.dot
        return dotted(Rule(label(rule.lhs), rhs), dot)

    def waiting(self) -> list[int]:
        """List, for each edge that is still on the agenda, the step that queued it."""
        popped = set(map(id, self.derivations))
        return [step for key, step in self._recorder.queued_at.items() if key not in popped]


class Effort(NamedTuple):
    """The work of one run. Each step adds an edge or packs one. It is not `finished` if it met the limit."""

    strategy: str
    agenda: str
    edges: int
    packings: int
    steps: int
    finished: bool


def compare(engine: AgendaEngine, tokens: Sequence[Token], max_steps: int) -> list[Effort]:
    """Parse a sentence with each strategy in each agenda order, and count the work."""
    efforts = []
    for name, strategy in STRATEGIES.items():
        for order in AGENDAS:
            run = Run(engine.prepared, tokens, strategy, order, engine.max_memory)
            finished = run.finish(max_steps, stop_early=engine.can_stop and order == "best-first")
            edges = len(run.chart.derivations)
            efforts.append(Effort(name, order, edges, run.steps - edges, run.steps, finished))
    return efforts
