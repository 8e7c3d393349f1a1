"""One run of the agenda engine over one sentence, within limits."""

import math
from collections.abc import Callable, Sequence

from chartwood.base.limits import BYTES_PER_STEP, check_memory
from chartwood.base.memory import collection_paused
from chartwood.parser.agenda.agendas import AGENDAS, Agenda, Staged
from chartwood.parser.agenda.edge_chart import EdgeChart
from chartwood.parser.agenda.edges import Edge
from chartwood.parser.agenda.loop import run
from chartwood.parser.agenda.prepared import Prepared
from chartwood.parser.agenda.strategies import CKY, LeftCorner, StagedStrategy, Strategy
from chartwood.parser.grammar.tokens import Token

_BATCH = 256  # steps between two checks of the limits


class Run:
    """A chart, an agenda and a strategy, set up for a sentence. `finish` runs the loop on them.

    `order` names the agenda. `watch` may wrap it, to record the steps, and `step_size` then says how many
    times the usual memory a step takes.
    """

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
        if order == "best-first":  # it also keeps a cost for each edge, and a heap entry for each derivation
            step_size += 1
        self._bytes_per_step = step_size * BYTES_PER_STEP
        self.chart = EdgeChart(len(tokens))
        self.strategy = strategy(self.prepared, tokens, self.chart)
        if order is None:
            order = "queue" if issubclass(strategy, StagedStrategy) else "stack"
        agenda = _agenda_for(self.strategy, order)
        # The loop fills `agenda`, which unifies features if there are any, and hands on to `inner_agenda`.
        self.inner_agenda = watch(agenda) if watch else agenda
        look_ahead = tokens if strategy is LeftCorner else None
        self.agenda = self.prepared.filtered(self.inner_agenda, look_ahead)
        first = list(self.strategy.begin())
        self.agenda.extend(reversed(first) if order == "stack" else first)  # the first word comes off first

    def goals(self) -> list[Edge]:
        """Return the edges found so far that are parses of the whole sentence."""
        return self.prepared.goals(self.chart, len(self.tokens))

    def finish(self, budget: float = math.inf, stop_early: bool = False) -> bool:
        """Run until the agenda is empty or, with `stop_early`, until the first parse.

        Return False if the run reached `budget` steps before that.
        """
        with collection_paused():
            while self.agenda and not (stop_early and self.goals()):
                if self.steps >= budget:
                    return False
                batch = 1 if stop_early else int(min(_BATCH, budget - self.steps))
                self.steps += run(self.chart, self.agenda, self.strategy, batch)
                size = (self.steps + len(self.agenda)) * self._bytes_per_step
                check_memory(size, self.max_memory, "the agenda engine's chart")
        return True


def _agenda_for(strategy: Strategy, order: str) -> Agenda:
    # Best-first has to order the whole agenda, not each stage, or it could not stop early.
    if isinstance(strategy, StagedStrategy) and order != "best-first":
        return Staged(strategy.stage, AGENDAS[order])
    return AGENDAS[order]()
