"""The forest that finds its best trees by way of the rough chart, and fills the whole chart only if asked."""

import math
from collections.abc import Callable
from functools import cached_property

from chartwood.forest.tree import Tree
from chartwood.parser.compiled.kernels.layout import Scores
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.passes.sums import Weighings
from chartwood.parser.compiled.rough_chart import UNITS, RoughChart
from chartwood.parser.compiled.score_chart import ScoreChart
from chartwood.parser.compiled.score_source import ScoreSource, viterbi_scores

_MOST_TREES = 200


class BoundedSource(ScoreSource):
    def __init__(
        self,
        lattice: Lattice,
        weighings: Weighings,
        rough: RoughChart,
        cheapest: int,
        limits: tuple[float, float],
        on_whole: Callable[[], object],
    ) -> None:
        super().__init__(weighings, lattice.grammar.start, lattice.tokens, limits[0])
        self._lattice, self._rough, self._cheapest = lattice, rough, cheapest
        self._limits, self._on_whole = limits, on_whole

    @cached_property
    def _whole(self) -> tuple[ScoreChart, Scores]:
        self._on_whole()
        chart = ScoreChart(self._lattice, *self._limits)
        return chart, viterbi_scores(chart, self._weighings)

    @cached_property
    def chart(self) -> ScoreChart:  # type: ignore[override]
        return self._whole[0]

    @cached_property
    def _best(self) -> Scores:  # type: ignore[override]
        return self._whole[1]

    def k_best(self, k: int, weighted: bool) -> list[Tree]:
        # Rounding takes half a unit on average from each rule, and there are some two rules to a word.
        # The k-th tree is seldom less than a k-th as likely as the best.
        slack = 2 * len(self.tokens) + 8 + int(UNITS * math.log(k or 1))
        while weighted and 0 < k <= _MOST_TREES and "_whole" not in vars(self):
            bound = self._cheapest + slack
            if not (masks := self._rough.masks_within(bound)):
                break
            part = ScoreSource.filled(ScoreChart(self._lattice, *self._limits, masks), self._weighings)
            assert part is not None
            trees = [best] if k == 1 and (best := part.best_tree()) else part.k_best(k, weighted)
            missed = (self._rough.score(bound) - (trees[-1].logprob or 0)) * UNITS
            if len(trees) == k and missed <= 0:
                return trees
            # These are real trees, so the k best cost no more than the last of them.
            slack += min(int(missed) + 1, slack) if len(trees) == k else slack
        return super().k_best(k, weighted)
