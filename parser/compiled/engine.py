"""The compiled engine: a grammar as arrays, ready for one sentence after another."""

from collections.abc import Sequence

from chartwood.forest.memory import collection_paused
from chartwood.parser.compiled.chart import Chart
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.compiled.sums import Weighings
from chartwood.parser.compiled.tables import TableSource
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.sentence import Token


class CompiledEngine:
    def __init__(self, index: GrammarIndex) -> None:
        with collection_paused():
            self._weighings = Weighings(CompiledGrammar(index))

    def parse(self, tokens: Sequence[Token], max_memory: float, max_work: float) -> TableSource | None:
        return TableSource.filled(
            Chart(self._weighings.grammar, tokens, max_memory, max_work), self._weighings, tokens
        )
