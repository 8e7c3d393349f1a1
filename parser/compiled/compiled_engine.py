"""The compiled engine: a grammar as arrays, ready for one sentence after another.

There are two ways to a sentence's forest. The plain one fills the *whole chart* with exact Viterbi scores.
The quick one fills only a *rough chart*, which is enough to find the best trees exactly (rough_chart.py),
and puts off the whole chart until some other question needs it.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

from chartwood.base.limits import MIB
from chartwood.base.memory import collection_paused
from chartwood.forest.rescoring import with_scores
from chartwood.parser.compiled.bounded_source import BoundedSource
from chartwood.parser.compiled.kernels.cost_layout import NEVER, CostNetwork
from chartwood.parser.compiled.kernels.layout import LANES
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.compiled.passes.bracketed import BracketedChart
from chartwood.parser.compiled.pool import ARRAYS, SCORE_BYTES
from chartwood.parser.compiled.rescoring.source import compiled_with_scores
from chartwood.parser.compiled.rough_chart import LONGEST, RoughChart, cost_network
from chartwood.parser.compiled.score_chart import Limits, ScoreChart
from chartwood.parser.compiled.score_source import ScoreSource
from chartwood.parser.compiled.weight_cache import WeightCache
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.tokens import Token

_SKIPS = 8  # once a whole chart was needed, the rough chart is tried again only after so many sentences
_WORK_UNIT = 1e6  # max_work counts millions of operations

with_scores.register(ScoreSource, compiled_with_scores)  # so that `Forest.rescored` stays on the arrays


class CompiledEngine:
    """Parses sentences with a context-free grammar, and chooses for each between the two ways above."""

    def __init__(self, index: GrammarIndex, max_memory: float, max_work: float) -> None:
        self._limits = Limits(max_memory, max_work)
        with collection_paused():
            self._grammar = CompiledGrammar(index)
        self._weights = WeightCache(self._grammar)
        self._skips = 0  # counts down the sentences until the rough chart is tried again

    @cached_property
    def _cost_network(self) -> CostNetwork | None:
        return cost_network(self._grammar)

    def parse(self, tokens: Sequence[Token]) -> ScoreSource | None:
        """Return the sentence's forest, or None if it has no parse."""
        lattice = Lattice(self._grammar, tokens)
        self._skips = max(self._skips - 1, 0)
        if not self._skips and (source := self._by_rough_chart(lattice)):
            return source
        return ScoreSource.filled(ScoreChart(lattice, self._limits), self._weights)

    def parse_within(
        self, tokens: Sequence[Token], crosses: Callable[[int, int], bool]
    ) -> ScoreSource | None:
        """Parse as `parse` does, but allow no category over a span for which `crosses(start, end)` holds."""
        chart = BracketedChart(Lattice(self._grammar, tokens), self._limits, crosses)
        return ScoreSource.filled(chart, self._weights)

    def _by_rough_chart(self, lattice: Lattice) -> BoundedSource | None:
        """Return None if a rough chart does not suit this sentence or grammar, or finds no tree."""
        if not 1 < lattice.length <= LONGEST or self._cost_network is None:
            return None
        rough = RoughChart(self._cost_network, lattice)
        if not self._whole_chart_surely_fits(rough, lattice.length):
            return None
        cheapest = rough.fill(lattice)
        if cheapest == NEVER:
            return None
        return BoundedSource(lattice, self._weights, rough, cheapest, self._limits, self._skip_rough_charts)

    def _skip_rough_charts(self) -> None:
        """A caller who needs one sentence's whole chart will probably need that of the next one too."""
        self._skips = _SKIPS

    def _whole_chart_surely_fits(self, rough: RoughChart, length: int) -> bool:
        """Tell whether the whole chart stays within the limits, even at worst.

        Only then may it be put off, since it is `parse` that must report a limit, and not a later question.
        """
        scores_per_symbol = (length + 1) * (length + 2 * LANES) // 2  # rows are padded to whole vectors
        work = scores_per_symbol * (rough.pairs * length + rough.symbols + rough.steps)
        memory = scores_per_symbol * rough.symbols * SCORE_BYTES * (ARRAYS + 1)
        return memory <= self._limits.max_memory * MIB and work <= self._limits.max_work * _WORK_UNIT
