"""A forest that finds its best trees by way of the rough chart, and fills the whole chart only if it must.

The rough chart (rough_chart.py) marks the nodes of all trees whose cost is within a bound. A small exact
chart of just those nodes then gives its k best trees. If the k-th is itself within the bound, no better tree
can have been missed. Else the bound is raised, and it is all done again.
"""

import math
from collections.abc import Callable
from functools import cached_property

from chartwood.forest.tree import Tree
from chartwood.parser.compiled.kernels.layout import Masks, Scores
from chartwood.parser.compiled.lattice import Lattice
from chartwood.parser.compiled.rough_chart import UNITS, RoughChart
from chartwood.parser.compiled.score_chart import Limits, ScoreChart
from chartwood.parser.compiled.score_source import ScoreSource, viterbi_scores
from chartwood.parser.compiled.weight_cache import WeightCache

_MOST_TREES = 200  # for more, the whole chart is filled at once
# The *slack* is how far the bound lies above the cheapest tree's rough cost. Rounding takes half a unit on
# average from each rule's cost, and a tree has about two rules for each word. The first slack allows for
# twice that, and a little more.
_SLACK_PER_WORD = 2
_EXTRA_SLACK = 8


class BoundedSource(ScoreSource):
    """Answers `k_best` from the rough chart. Any other question first fills the whole chart."""

    def __init__(
        self,
        lattice: Lattice,
        weights: WeightCache,
        rough: RoughChart,
        cheapest: int,
        limits: Limits,
        on_whole_chart: Callable[[], object],
    ) -> None:
        """`cheapest` is the rough cost of the best tree. `on_whole_chart` is called if that gets filled."""
        super().__init__(weights, lattice.grammar.start, lattice.tokens, limits.max_memory)
        self._lattice = lattice
        self._rough = rough
        self._cheapest = cheapest
        self._limits = limits
        self._on_whole_chart = on_whole_chart

    @cached_property
    def _whole(self) -> tuple[ScoreChart, Scores]:
        """The whole chart and its Viterbi scores."""
        self._on_whole_chart()
        chart = ScoreChart(self._lattice, self._limits)
        return chart, viterbi_scores(chart, self._weights)

    @cached_property
    def chart(self) -> ScoreChart:  # type: ignore[override]
        chart, _ = self._whole
        return chart

    @cached_property
    def _best(self) -> Scores:  # type: ignore[override]
        _, scores = self._whole
        return scores

    def k_best(self, k: int, weighted: bool) -> list[Tree]:
        has_whole_chart = "_whole" in vars(self)
        if weighted and 0 < k <= _MOST_TREES and not has_whole_chart:
            trees = self._k_best_by_bounds(k)
            if trees is not None:
                return trees
        return super().k_best(k, weighted)

    def _k_best_by_bounds(self, k: int) -> list[Tree] | None:
        """Return the k best trees, or None if the bound grows so wide that the whole chart is quicker."""
        # The k-th tree is seldom less than a k-th as likely as the best.
        slack = _SLACK_PER_WORD * len(self.tokens) + _EXTRA_SLACK + int(UNITS * math.log(k))
        while masks := self._rough.masks_within(self._cheapest + slack):
            trees = self._k_best_within(masks, k)
            if len(trees) < k:
                slack *= 2
                continue
            last_score = trees[-1].logprob or 0
            beyond_bound = (self._rough.score(self._cheapest + slack) - last_score) * UNITS
            if beyond_bound <= 0:
                return trees
            # These are real trees, so the true k best cost no more than the last of them.
            slack += min(int(beyond_bound) + 1, slack)
        return None

    def _k_best_within(self, masks: tuple[Masks, Masks], k: int) -> list[Tree]:
        """Return the k best trees of those whose symbols start and end where the `masks` allow."""
        part = ScoreSource.filled(ScoreChart(self._lattice, self._limits, masks), self._weights)
        assert part is not None  # the masks allow the cheapest tree
        if k == 1 and (best := part.best_tree()):
            return [best]
        return part.k_best(k, weighted=True)
