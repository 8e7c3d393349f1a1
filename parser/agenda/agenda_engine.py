"""The agenda engine: a grammar with a strategy and an agenda order, ready for one sentence after another."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress

from chartwood.forest.pruning import best_only
from chartwood.forest.source import Source
from chartwood.parser.agenda.chart_source import ChartSource
from chartwood.parser.agenda.feature_source import FeatureSource
from chartwood.parser.agenda.prepared import Prepared
from chartwood.parser.agenda.run import Run
from chartwood.parser.agenda.shared_prefixes import SharedPrefixes, SharedPrepared
from chartwood.parser.agenda.strategies import LeftCorner, Strategy
from chartwood.parser.agenda.unification import FeaturePrepared
from chartwood.parser.grammar.cfg import CFG
from chartwood.parser.grammar.features.feature_grammar import FeatureGrammar
from chartwood.parser.grammar.rules import weight_of
from chartwood.parser.grammar.tokens import Token


class AgendaEngine:
    """Parses sentences with the loop of loop.py.

    `strategy` and `order`, the name of an agenda, are None unless the user has chosen them. The engine then
    takes the fastest. With `stop_early` the forest has only the best tree.
    """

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
        self.prepared: Prepared
        if isinstance(grammar, FeatureGrammar):
            self.prepared = FeaturePrepared(grammar, max_features)
        else:
            self.prepared = SharedPrepared(grammar.index)
        self.strategy = strategy
        self.order = order
        self.stop_early = stop_early
        # A weight above 1 could let a later parse overtake the first.
        self.can_stop = stop_early and all(weight_of(rule) <= 1 for rule in grammar.rules)
        self.max_memory = max_memory
        # The last run that found no parse. A deque hands it over safely, even to one of several threads.
        self._failures: deque[Run] = deque(maxlen=1)

    def parse(self, tokens: Sequence[Token]) -> Source | None:
        run = self.start(tokens)
        run.finish(stop_early=self.can_stop)
        return self.source(run)

    def start(self, tokens: Sequence[Token]) -> Run:
        """Set up a run, and leave it to the caller to finish."""
        # Shared prefixes are fastest, but their edges have no single rule to give them a weight or features.
        needs_single_rules = self.order is not None or isinstance(self.grammar, FeatureGrammar)
        default = LeftCorner if needs_single_rules else SharedPrefixes
        return Run(self.prepared, tokens, self.strategy or default, self.order, self.max_memory)

    def source(self, run: Run) -> Source | None:
        """Return the forest of a finished run, or None if it has no parse."""
        goals = run.goals()
        if not goals:
            self._failures.append(run)
            return None
        source = FeatureSource(run, goals) if isinstance(self.grammar, FeatureGrammar) else ChartSource(run)
        return best_only(source) if self.stop_early else source

    def failure(self, tokens: Sequence[Token]) -> Run | None:
        """Hand over the last run that failed, if it was for these tokens, so that a diagnosis can go on."""
        with suppress(IndexError):
            run = self._failures.pop()
            return run if run.tokens is tokens else None
        return None
