"""Counting the trees of a compiled chart exactly, however many they are.

Counting is the inside pass with every weight 1. The kernels use floats, which are exact up to 2**53.
Larger counts are found modulo several primes, with one pass for each, until the primes' product exceeds the
largest count. The residues are then joined by the Chinese remainder theorem, in Garner's form.
"""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from chartwood.parser.compiled.kernels.layout import Scores, Weights
from chartwood.parser.compiled.kernels.semirings import LogSum, MaxPlus, Real, Residue, Ring
from chartwood.parser.compiled.score_chart import ScoreChart
from chartwood.parser.compiled.weight_cache import WeightCache

_EXACT_BELOW = 2**53
_PRIME_LIMIT = 2**25  # The kernels add the product of two residues to a third, and that must stay exact.
_COUNTING = "counting the trees exactly"

# Runs the passes in a semiring, given its weights and its 1, and returns the scores that are wanted.
_Run = Callable[[Ring, Weights, float], Scores]


def exact_counts(
    chart: ScoreChart, weights: WeightCache, places: Sequence[int], outside: bool
) -> list[float]:
    """Return the number of trees under the node at each place: an integer, or math.inf for a cycle.

    If `outside`, the list goes on with the number of contexts around each.
    """
    valuation = chart.grammar.counting
    wanted = list(places)

    def run(ring: Ring, ring_weights: Weights, one: float) -> Scores:
        under = chart.fill(ring, ring_weights, np.full_like(chart.lattice.word_weights, one))
        if not outside:
            return under[wanted]
        around = chart.outside(ring, ring_weights, under, one)
        return np.concatenate([under[wanted], around[wanted]])

    counts = [math.inf] * (2 * len(wanted) if outside else len(wanted))
    if valuation.diverges:  # with the marks, only what goes through a cycle scores above 0
        finite = np.flatnonzero(run(MaxPlus(), weights.marks(valuation), 0) <= 0)
    else:
        finite = np.arange(len(counts))
    if len(finite):
        found = _finite_counts(chart, weights, lambda *arguments: run(*arguments)[finite], len(finite))
        for at, count in zip(finite.tolist(), found, strict=True):
            counts[at] = count
    return counts


def _finite_counts(chart: ScoreChart, weights: WeightCache, run: _Run, size: int) -> list[int]:
    """Return the `size` counts that `run` selects."""
    valuation = chart.grammar.counting
    log_largest = math.inf
    reals = weights.reals(valuation)
    if reals is not None:
        floats = run(Real(), reals, 1)
        if floats.max() < _EXACT_BELOW:
            return [int(count) for count in floats]
        log_largest = np.log(floats.max())

    def check_passes(log_count: float) -> None:
        chart.check_work(chart.operations * log_count / math.log(_PRIME_LIMIT), _COUNTING)

    if not np.isfinite(log_largest):  # the floats overflowed, so a pass in logs has to find the size
        check_passes(math.log(sys.float_info.max))
        log_largest = run(LogSum(), weights.logs(valuation), 0).max()
    check_passes(log_largest)

    counts = [0] * size  # they are right modulo `modulus`, the product of the primes so far
    modulus = 1
    for prime in _primes():
        residues = run(Residue(float(prime)), weights.residues(prime), 1).tolist()
        inverse = pow(modulus, -1, prime)
        # Add the multiple of `modulus` that makes each count right modulo this prime too.
        counts = [
            count + modulus * ((int(residue) - count) * inverse % prime)
            for count, residue in zip(counts, residues, strict=True)
        ]
        modulus *= prime
        if math.log(modulus) > log_largest + 1:  # with a margin for rounding
            break
    return counts


def _primes() -> Iterator[int]:
    """Yield the odd primes below the limit, largest first."""
    for number in range(_PRIME_LIMIT - 1, 2, -2):
        if _is_prime(number):
            yield number


@cache
def _is_prime(odd_number: int) -> bool:
    return all(odd_number % divisor for divisor in range(3, math.isqrt(odd_number) + 1, 2))
