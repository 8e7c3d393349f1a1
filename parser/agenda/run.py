"""One run of the agenda engine over one sentence, within limits."""

import math
from collections.abc import Callable, Sequence

from chartwood.base.limits import BYTES_PER_STEP, check_memory
from chartwood.base.memory import collection_paused
from chartwood.parser.agenda.agendas import AGENDAS, Agenda, Staged
from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import Edge
from chartwood.parser.agenda.loop import run
from chartwood.parser.agenda.strategies import CKY, LeftCorner, Prepared, StagedStrategy, Strategy
from chartwood.parser.grammar.tokens import Token

_BATCH = 256  # steps between looks at the limits


class Run:
    def __init__(
        self,
        prepared: Prepared,
        tokens: Sequence[Token],
        strategy: type[Strategy],
        order: str | None,
        max_memory: float,
        watch: Callable[[Agenda], Agenda] | None = None,
        step_size: int = 1,
    ) -> None:
        self.prepared = prepared.binary if issubclass(strategy, CKY) else prepared
        self.tokens = tokens
        self.max_memory = max_memory
        self.steps = 0
        # Best-first also keeps a cost for each edge, and a heap entry for each derivation.
        self._bytes_per_step = (step_size + (order == "best-first")) * BYTES_PER_STEP
        self.chart = EdgeChart(len(tokens))
        self.strategy = strategy(self.prepared, tokens, self.chart)
        order = order or ("queue" if issubclass(strategy, StagedStrategy) else "stack")
        # Best-first orders the whole agenda, or it could not stop early.
        if isinstance(self.strategy, StagedStrategy) and order != "best-first":
            agenda: Agenda = Staged(self.strategy.stage, AGENDAS[order])
        else:
            agenda = AGENDAS[order]()
        self.watched = watch(agenda) if watch else agenda
        self.agenda = self.prepared.guarded(self.watched, tokens if strategy is LeftCorner else None)
        first = list(self.strategy.begin())
        self.agenda.extend(reversed(first) if order == "stack" else first)  # the first word comes off first

    def goals(self) -> list[Edge]:
        return self.prepared.goals(self.chart, len(self.tokens))

    def finish(self, budget: float = math.inf, stop_early: bool = False) -> bool:
        """Run until the agenda is empty, and say whether that took no more than `budget` steps."""
        with collection_paused():
            while self.agenda and not (stop_early and self.goals()):
                if self.steps >= budget:
                    return False
                batch = 1 if stop_early else int(min(_BATCH, budget - self.steps))
                self.steps += run(self.chart, self.agenda, self.strategy, batch)
                size = (self.steps + len(self.agenda)) * self._bytes_per_step
                check_memory(size, self.max_memory, "the agenda engine's chart")
        return True
