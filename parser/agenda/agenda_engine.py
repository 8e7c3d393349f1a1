"""The agenda engine: a grammar with a strategy and an agenda order, ready for one sentence after another."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress

from chartwood.forest.pruning import best_only
from chartwood.forest.source import Source
from chartwood.parser.agenda.chart_source import ChartSource
from chartwood.parser.agenda.feature_source import FeatureSource
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.shared_prefixes import SharedPrefixes, SharedPrepared
from chartwood.parser.agenda.strategies import LeftCorner, Strategy
from chartwood.parser.agenda.unification import FeaturePrepared
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.rules import weight_of
from chartwood.parser.grammar.tokens import Token


class AgendaEngine:
    """`strategy` and `order` are None where the user has no wish."""

    def __init__(
        self,
        grammar: CFG,
        strategy: type[Strategy] | None,
        order: str | None,
        stop_early: bool,
        max_memory: float,
        max_features: float,
    ) -> None:
        self.grammar = grammar
        self.prepared = (
            FeaturePrepared(grammar, max_features)
            if isinstance(grammar, FeatureGrammar)
            else SharedPrepared(grammar.index)
        )
        self.strategy = strategy
        self.order = order
        self.stop_early = stop_early
        # A weight above 1 could let a later parse overtake the first.
        self.can_stop = stop_early and all(weight_of(rule) <= 1 for rule in grammar.rules)
        self.max_memory = max_memory
        self._failures: deque[Run] = deque(maxlen=1)

    def parse(self, tokens: Sequence[Token]) -> Source | None:
        run = self.start(tokens)
        run.finish(stop_early=self.can_stop)
        return self.source(run)

    def start(self, tokens: Sequence[Token]) -> Run:
        usual = LeftCorner if self.order or isinstance(self.grammar, FeatureGrammar) else SharedPrefixes
        return Run(self.prepared, tokens, self.strategy or usual, self.order, self.max_memory)

    def source(self, run: Run) -> Source | None:
        if not (goals := run.goals()):
            self._failures.append(run)
            return None
        source = FeatureSource(run, goals) if isinstance(self.grammar, FeatureGrammar) else ChartSource(run)
        return best_only(source) if self.stop_early else source

    def failure(self, tokens: Sequence[Token]) -> Run | None:
        """Hand over the run that has just found no parse for these tokens, if that was the last to fail."""
        with suppress(IndexError):
            run = self._failures.pop()
            return run if run.tokens is tokens else None
        return None
