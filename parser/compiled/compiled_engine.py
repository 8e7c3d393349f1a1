"""The compiled engine: a grammar as arrays, ready for one sentence after another."""

from collections.abc import Callable, Sequence

from chartwood.base.memory import collection_paused
from chartwood.forest.rescoring import with_scores
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.compiled.rescoring.source import compiled_with_scores
from chartwood.parser.compiled.score_chart import Limits, ScoreChart
from chartwood.parser.compiled.score_source import ScoreSource
from chartwood.parser.compiled.weight_cache import WeightCache
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.tokens import Token

with_scores.register(ScoreSource, compiled_with_scores)  # so that `Forest.rescored` stays on the arrays


class CompiledEngine:
    """Parses sentences with a context-free grammar, by filling a chart with exact Viterbi scores."""

    def __init__(self, index: GrammarIndex, max_memory: float, max_work: float) -> None:
        self._limits = Limits(max_memory, max_work)
        with collection_paused():
            self._grammar = CompiledGrammar(index)
        self._weights = WeightCache(self._grammar)

    def parse(self, tokens: Sequence[Token]) -> ScoreSource | None:
        """Return the sentence's forest, or None if it has no parse."""
        return ScoreSource.filled(self._chart(tokens), self._weights)

    def parse_within(
        self, tokens: Sequence[Token], crosses: Callable[[int, int], bool]
    ) -> ScoreSource | None:
        """Parse as `parse` does, but allow no category over a span for which `crosses(start, end)` holds.

        This is for training on brackets (Pereira and Schabes 1992). The symbols for the first daughters of
        long rules are no phrases, so they may cross. The grammar must have no empty rules and no hidden
        categories, since either would let a category be built from such a symbol over the same span.
        """
        chart = self._chart(tokens)
        categories = chart.node_symbols[chart.node_symbols < len(self._grammar.index.categories)]
        chart.strike(chart.slot[categories], crosses)
        return ScoreSource.filled(chart, self._weights)

    def _chart(self, tokens: Sequence[Token]) -> ScoreChart:
        return ScoreChart(Lattice(self._grammar, tokens), self._limits)
