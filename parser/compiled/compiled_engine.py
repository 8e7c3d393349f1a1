"""The compiled engine: a grammar as arrays, ready for one sentence after another."""

from collections.abc import Callable, Sequence

from chartwood.base.memory import collection_paused
from chartwood.parser.compiled.bracketed import BracketedChart
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.compiled.score_chart import ScoreChart
from chartwood.parser.compiled.score_source import ScoreSource
from chartwood.parser.compiled.sums import Weighings
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.tokens import Token


class CompiledEngine:
    def __init__(self, index: GrammarIndex, max_memory: float, max_work: float) -> None:
        self._max_memory, self._max_work = max_memory, max_work
        with collection_paused():
            self._weighings = Weighings(CompiledGrammar(index))

    def parse(self, tokens: Sequence[Token]) -> ScoreSource | None:
        chart = ScoreChart(self._weighings.grammar, tokens, self._max_memory, self._max_work)
        return ScoreSource.filled(chart, self._weighings, tokens)

    def parse_within(
        self, tokens: Sequence[Token], crosses: Callable[[int, int], bool]
    ) -> ScoreSource | None:
        chart = BracketedChart(self._weighings.grammar, tokens, self._max_memory, self._max_work, crosses)
        return ScoreSource.filled(chart, self._weighings, tokens)
