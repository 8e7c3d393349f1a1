"""The compiled engine: a grammar as arrays, ready for one sentence after another."""

from collections.abc import Callable, Sequence
from functools import cached_property

from chartwood.base.limits import MIB
from chartwood.base.memory import collection_paused
from chartwood.parser.compiled.bounded_source import BoundedSource
from chartwood.parser.compiled.kernels.cost_kernels import NEVER, CostNetwork
from chartwood.parser.compiled.kernels.lanes import LANES
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.network import CompiledGrammar
from chartwood.parser.compiled.passes.bracketed import BracketedChart
from chartwood.parser.compiled.passes.sums import Weighings
from chartwood.parser.compiled.pool import ARRAYS
from chartwood.parser.compiled.rough_chart import LONGEST, RoughChart, cost_network
from chartwood.parser.compiled.score_chart import ScoreChart
from chartwood.parser.compiled.score_source import ScoreSource
from chartwood.parser.grammar.index import GrammarIndex
from chartwood.parser.grammar.tokens import Token

_SKIPS = 8  # sentences


class CompiledEngine:
    def __init__(self, index: GrammarIndex, max_memory: float, max_work: float) -> None:
        self._limits = max_memory, max_work
        with collection_paused():
            self._weighings = Weighings(CompiledGrammar(index))
        self._skips = 0

    @cached_property
    def _costs(self) -> CostNetwork | None:
        return cost_network(self._weighings.grammar)

    def parse(self, tokens: Sequence[Token]) -> ScoreSource | None:
        lattice = Lattice(self._weighings.grammar, tokens)
        self._skips = max(self._skips - 1, 0)
        if not self._skips and 1 < len(tokens) <= LONGEST and self._costs:
            rough = RoughChart(self._costs, lattice)
            if self._surely_fits(rough, len(tokens)) and (cheapest := rough.fill(lattice)) < NEVER:
                return BoundedSource(lattice, self._weighings, rough, cheapest, self._limits, self._skip)
        return ScoreSource.filled(ScoreChart(lattice, *self._limits), self._weighings)

    def _skip(self) -> None:
        """Who needs one sentence's whole chart will need the next one's, and has no use for a rough one."""
        self._skips = _SKIPS

    def _surely_fits(self, rough: RoughChart, length: int) -> bool:
        """Whether the whole chart could not pass a limit, of which `parse` would have to tell."""
        scores = (length + 1) * (length + 2 * LANES) // 2
        work = scores * (rough.pairs * length + rough.slots + rough.steps)
        memory = scores * rough.slots * 8 * (ARRAYS + 1)
        return memory <= self._limits[0] * MIB and work <= self._limits[1] * 1e6

    def parse_within(
        self, tokens: Sequence[Token], crosses: Callable[[int, int], bool]
    ) -> ScoreSource | None:
        chart = BracketedChart(Lattice(self._weighings.grammar, tokens), *self._limits, crosses)
        return ScoreSource.filled(chart, self._weighings)
