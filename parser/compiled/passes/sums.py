"""The inside and outside scores of a compiled chart, summed over all trees.

Sums of plain floats are fast, but a long sentence's probability underflows. So each word's weights are first
divided by a factor that brings the scores close to 1. Every tree over a span has each of its words once, so
the factors are easily taken out again. If a score leaves the safe range all the same, the pass is done over
in logs. A *place* is the index of a node in the chart's arrays.
"""

import math
from functools import cached_property

import numpy as np

from chartwood.forest.passes.semirings import log_sum
from chartwood.parser.compiled.kernels.inside import within
from chartwood.parser.compiled.kernels.layout import Scores, Weights
from chartwood.parser.compiled.kernels.semirings import LogSum, Real, Ring
from chartwood.parser.compiled.score_chart import ScoreChart
from chartwood.parser.compiled.weight_cache import SCORE_RANGE, WeightCache

_LOG_COST = 8  # how many times slower a pass is in logs


class Sums:
    """A chart's inside scores, which are computed at once, and its outside scores, computed on first use.

    Attributes:
        ring, in_logs: The semiring that the scores are in, and whether that is the one of logs.
        weights: The grammar's weights in that semiring.
        inside, outside: The scaled scores, by place.
        total: The log of the sentence's scaled inside score.
    """

    def __init__(self, chart: ScoreChart, weights: WeightCache, scale: Scores) -> None:
        """`scale` has for each position the log of the factor that the word's weights are divided by."""
        self._chart = chart
        self._scale_before = [0.0, *np.cumsum(scale).tolist()]  # the sum for the words before each position
        words = chart.lattice.word_weights - scale[chart.lattice.word_positions]
        filled = _as_reals(chart, weights, words)
        if filled is None:
            filled = _as_logs(chart, weights, words)
        self.ring, self.weights, self.inside = filled
        self.in_logs = isinstance(self.ring, LogSum)
        self.total = log_sum(self._log(self.inside.item(place)) for place in chart.goal_places())
        chart.keep(self.inside)

    @cached_property
    def outside(self) -> Scores:
        one = 0 if self.in_logs else 1
        return self._chart.keep(self._chart.outside(self.ring, self.weights, self.inside, one))

    def _log(self, score: float) -> float:
        if self.in_logs:
            return score
        return math.log(score) if score > 0 else -math.inf

    def log_inside(self, place: int, start: int, end: int) -> float:
        """Return a node's true inside score, as a log."""
        before = self._scale_before
        return self._log(self.inside.item(place)) + before[end] - before[start]

    def log_outside(self, place: int, start: int, end: int) -> float:
        """Return a node's true outside score, as a log."""
        before = self._scale_before
        return self._log(self.outside.item(place)) + before[-1] - before[end] + before[start]

    def posteriors(self, places: slice | np.ndarray | list[int]) -> Scores:
        """Return inside * outside / total at these places. The scales cancel out."""
        size = self._chart.size
        inside, outside = self.inside[:size][places], self.outside[:size][places]
        posteriors: Scores
        if self.in_logs:
            posteriors = np.exp(inside + outside - self.total)
        else:
            posteriors = inside * outside
            posteriors *= math.exp(-self.total)
        return posteriors


def _as_reals(chart: ScoreChart, weights: WeightCache, words: Scores) -> tuple[Ring, Weights, Scores] | None:
    """Run the inside pass on plain floats. Return None if a weight or a score is out of their safe range."""
    if not abs(words).max(initial=0) < math.log(SCORE_RANGE):
        return None
    reals = weights.reals(chart.grammar.inside)
    if reals is None:
        return None
    inside = chart.fill(Real(), reals, np.exp(words))
    if not within(inside[: chart.size], 1 / SCORE_RANGE, SCORE_RANGE):
        return None
    return Real(), reals, inside


def _as_logs(chart: ScoreChart, weights: WeightCache, words: Scores) -> tuple[Ring, Weights, Scores]:
    chart.check_work(_LOG_COST * chart.operations, "summing over the trees")
    logs = weights.logs(chart.grammar.inside)
    return LogSum(), logs, chart.fill(LogSum(), logs, words)
