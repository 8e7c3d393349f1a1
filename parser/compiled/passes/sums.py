"""Sums over all trees of a compiled chart: inside and outside scores, and exact counts."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from chartwood.base.errors import CycleError
from chartwood.forest.nodes import PARTIAL
from chartwood.forest.passes.cycles import no_finite_sum, no_maximum
from chartwood.forest.passes.hypergraph import ordered_components
from chartwood.forest.passes.semirings import log_sum
from chartwood.parser.compiled.kernels.inside import within
from chartwood.parser.compiled.kernels.lanes import LogSum, MaxPlus, Real, Residue, Ring
from chartwood.parser.compiled.kernels.layout import Scores, Weights
from chartwood.parser.compiled.network import CompiledGrammar, Valuation
from chartwood.parser.compiled.score_chart import ScoreChart

# While scores and weights stay in these ranges, no product of two scores and a weight leaves a float's.
_SCORE_RANGE = 1e130
_WEIGHT_RANGE = 1e40
_COUNTING = "counting the trees exactly"
_LOG_COST = 8  # how many times slower a pass is in logs


class Weighings:
    """A grammar's weights for each kind of pass.

    A cycle that diverges does harm only on a complete parse. So its steps count as 1 in the sums, and a
    separate pass with the `marks` tells whether any tree takes such a step.
    """

    def __init__(self, grammar: CompiledGrammar) -> None:
        self.grammar = grammar
        self._made: dict[tuple[int, str], Weights] = {}

    def _weights(
        self,
        valuation: Valuation,
        kind: str,
        convert: Callable[[float], float],
        zero: float,
        rule: float | Scores,
    ) -> Weights:
        key = id(valuation), kind
        if key not in self._made:
            self._made[key] = self.grammar.weights(valuation, convert, zero, rule)
        return self._made[key]

    def marks(self, valuation: Valuation) -> Weights:
        return self._weights(valuation, "marks", lambda weight: weight == math.inf, -math.inf, 0)

    def logs(self, valuation: Valuation) -> Weights:
        log, rule = (math.log, 0.0) if valuation.counts else (float, self.grammar.rule_weights)
        return self._weights(
            valuation, "logs", lambda weight: 0 if weight == math.inf else log(weight), -math.inf, rule
        )

    def reals(self, valuation: Valuation) -> Weights | None:
        """None if some weight is too large or too small."""
        logs = self.logs(valuation)
        key = id(valuation), "reals"
        if key not in self._made and all(
            abs(w[w > -math.inf]).max(initial=0) < math.log(_WEIGHT_RANGE) for w in logs
        ):
            self._made[key] = (
                self.grammar.weights(valuation, lambda weight: 1 if weight == math.inf else weight, 0, 1)
                if valuation.counts
                else Weights(*map(np.exp, logs))
            )
        return self._made.get(key)

    def residues(self, prime: int) -> Weights:
        def convert(count: float) -> float:
            return 1 if count == math.inf else (count - 1) % prime + 1

        return self._weights(self.grammar.counting, str(prime), convert, 0, 1)


def marked(chart: ScoreChart, weighings: Weighings, valuation: Valuation) -> Scores:
    """Above 0 for each node that has a tree with a diverging step."""
    return chart.fill(MaxPlus(), weighings.marks(valuation), np.zeros(len(chart.words)))


def check_cycles(chart: ScoreChart, weighings: Weighings, valuation: Valuation) -> None:
    """Raise an error that names a cycle, if one diverges on a complete parse."""
    if not valuation.diverges:
        return
    inside = marked(chart, weighings, valuation)
    if inside[chart.goal_places()].max() > 0:
        outside = chart.outside(MaxPlus(), weighings.marks(valuation), inside, 0.0)
        raise _cycle_error(chart, valuation, inside[: chart.size] + outside[: chart.size] > -math.inf)


def _cycle_error(chart: ScoreChart, valuation: Valuation, useful: np.ndarray) -> CycleError:
    grammar = chart.grammar

    def in_use(symbol: int, widths: range) -> bool:
        places = ((chart.place(symbol, 0, width), width) for width in widths)
        return any(at and useful[at : at + chart.length + 1 - width].any() for at, width in places)

    empty = [s for s, weight in valuation.empty.items() if weight == math.inf and in_use(s, range(1))]
    if empty:
        cycle = grammar.empties.culprit(lambda symbol: math.inf if symbol in empty else 0)
    else:
        steps = zip(
            grammar.network.target.tolist(), grammar.network.source.tolist(), valuation.step, strict=True
        )
        loops = {
            t
            for t, s, weight in steps
            if t == s and weight == math.inf and in_use(t, range(1, chart.length + 1))
        }
        components = ordered_components(range(grammar.names.size), grammar.link_ends[:, ::-1].tolist())
        cycle = next(component for component in components if not loops.isdisjoint(component))
    names = sorted({grammar.names[s][1] for s in cycle if grammar.names[s][0] != PARTIAL})
    return no_maximum(names) if valuation is grammar.viterbi else no_finite_sum(names)


class Sums:
    """Inside and outside sums: as plain floats where those stay in range, and otherwise as logs.

    Each word's weights are divided by exp(scale[position]), which brings plain floats close to 1.
    """

    def __init__(
        self, chart: ScoreChart, weighings: Weighings, valuation: Valuation, words: Scores, scale: Scores
    ) -> None:
        self._chart = chart
        self._before = [0.0, *np.cumsum(scale).tolist()]
        words = words - scale[chart.words[:, 1]]
        self.ring: Ring = Real()
        weights = weighings.reals(valuation) if abs(words).max(initial=0) < math.log(_SCORE_RANGE) else None
        if weights is not None:
            self.inside = chart.fill(self.ring, weights, np.exp(words))
        if weights is None or not within(self.inside[: chart.size], 1 / _SCORE_RANGE, _SCORE_RANGE):
            chart.check_work(_LOG_COST * chart.work, "summing over the trees")
            self.ring, weights = LogSum(), weighings.logs(valuation)
            self.inside = chart.fill(self.ring, weights, words)
        self._weights = weights
        self.in_logs = isinstance(self.ring, LogSum)
        self.total = log_sum(self._log(self.inside.item(at)) for at in chart.goal_places())
        chart.keep(self.inside)

    @cached_property
    def outside(self) -> Scores:
        return self._chart.keep(
            self._chart.outside(self.ring, self._weights, self.inside, 0 if self.in_logs else 1)
        )

    def _log(self, score: float) -> float:
        return score if self.in_logs else math.log(score) if score > 0 else -math.inf

    def log_inside(self, at: int, start: int, end: int) -> float:
        return self._log(self.inside.item(at)) + self._before[end] - self._before[start]

    def log_outside(self, at: int, start: int, end: int) -> float:
        return self._log(self.outside.item(at)) + self._before[-1] - self._before[end] + self._before[start]

    def posteriors(self, places: slice | np.ndarray | list[int]) -> Scores:
        inside, outside = self.inside[: self._chart.size][places], self.outside[: self._chart.size][places]
        product: Scores = np.exp(inside + outside - self.total) if self.in_logs else inside * outside
        if not self.in_logs:
            product *= math.exp(-self.total)
        return product


def exact_counts(
    chart: ScoreChart, weighings: Weighings, places: Sequence[int], outside: bool
) -> list[float]:
    """The number of trees under each place, followed, if asked, by the number of contexts around each."""
    valuation, at = chart.grammar.counting, list(places)
    words = np.zeros(len(chart.words))

    def both(ring: Ring, weights: Weights, one: float) -> Scores:
        below = chart.fill(ring, weights, words + one)
        return np.concatenate([below[at], chart.outside(ring, weights, below, one)[at] if outside else []])

    finite = np.ones(len(at) * (1 + outside), bool)
    if valuation.diverges:
        finite = both(MaxPlus(), weighings.marks(valuation), 0) <= 0
    if not finite.any():
        return [math.inf] * len(finite)
    reals = weighings.reals(valuation)
    floats = both(Real(), reals, 1)[finite] if reals else np.array([math.inf])
    if floats.max() < 2**53:
        counts = [int(count) for count in floats]
    else:  # too large for floats: count modulo enough primes, and join the residues (Garner's method)
        largest = math.isqrt(2**52 // (chart.length + 2))
        size = np.log(floats.max())
        if not np.isfinite(size):
            chart.check_work(chart.work * math.log(sys.float_info.max) / math.log(largest), _COUNTING)
            size = both(LogSum(), weighings.logs(valuation), 0)[finite].max()
        chart.check_work(chart.work * size / math.log(largest), _COUNTING)
        counts, modulus = [0] * int(finite.sum()), 1
        for prime in _primes_below(largest):
            residues = both(Residue(float(prime)), weighings.residues(prime), 1)[finite].tolist()
            inverse = pow(modulus, -1, prime)
            counts = [
                c + modulus * ((int(r) - c) * inverse % prime) for c, r in zip(counts, residues, strict=True)
            ]
            modulus *= prime
            if math.log(modulus) > size + 1:
                break
    remaining = iter(counts)
    return [next(remaining) if is_finite else math.inf for is_finite in finite]


def _primes_below(limit: int) -> Iterator[int]:
    # From a power of two down, so that sentences of similar length share their primes' weights.
    for number in range(2 ** (limit.bit_length() - 1) - 1, 2, -2):
        if all(number % divisor for divisor in range(3, math.isqrt(number) + 1, 2)):
            yield number
