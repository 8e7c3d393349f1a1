"""Bringing gains and the weights of unary rules into the semiring of a pass, and solving unary cycles there.

The weight of a cycle includes the gains of its constituents, so it differs from cell to cell. `eliminate`
works in any semiring. Here its values are vectors, so one elimination serves many cells.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from chartwood.forest.passes.semirings import ALMOST_ONE, Semiring, eliminate
from chartwood.parser.compiled.kernels.layout import Scores
from chartwood.parser.compiled.kernels.semirings import LogSum, MaxPlus, Residue, Ring

# (target, source, weights), with a weight for each cell. It is a unary rule, or a step.
VectorLink = tuple[int, int, Any]

# A float still holds score * score * weight * gain, in the ranges of weight_cache.py and this one.
_LARGEST_PLAIN_GAIN = math.log(1e20)


def _log_times(first: Any, second: Any) -> Any:
    """Add logs. Zero times infinity is to be zero, so `fmax` turns the NaN of -inf + inf into -inf."""
    return np.fmax(first + second, -math.inf)


def _best_of_loops(loops: Any) -> Any:
    return np.where(loops <= 0, 0.0, math.inf)


def _sum_of_loops(loops: Any) -> Any:
    return np.where(loops < ALMOST_ONE, -np.log(-np.expm1(loops)), math.inf)


# The semirings of forest/passes/semirings.py, on vectors.
VITERBI_VECTORS = Semiring(-math.inf, 0.0, np.maximum, _log_times, _best_of_loops)
INSIDE_VECTORS = Semiring(-math.inf, 0.0, np.logaddexp, _log_times, _sum_of_loops)
# The counts on a cycle are never used, since another pass finds out which are infinite. So any star will do.
_COUNTING_VECTORS = Semiring(0, 1, np.add, np.multiply, lambda _: 1)


def solved(links: Sequence[VectorLink], vectors: Semiring) -> list[VectorLink]:
    """Return the steps that sum over all chains of these links. A weight is inf where a cycle diverges."""
    with np.errstate(all="ignore"):
        return eliminate(links, vectors)


def is_in_logs(ring: Ring) -> bool:
    return isinstance(ring, MaxPlus | LogSum)


def product(ring: Ring, scores: Scores, gains: Scores) -> Scores:
    """Multiply scores by gains, both of which are values of the `ring`."""
    return scores + gains if is_in_logs(ring) else scores * gains


def quotient(ring: Ring, scores: Scores, gains: Scores) -> Scores:
    """Undo `product`. Where the gain is the ring's zero, so is the result."""
    divide = np.subtract if is_in_logs(ring) else np.divide
    quotients: Scores = divide(scores, gains, out=np.full_like(scores, ring.zero), where=gains != ring.zero)
    return quotients


class Weighing:
    """The arithmetic of best trees and of sums. Each method takes logs, and returns values of the `ring`."""

    def weights(self, ring: Ring, logs: Scores) -> Scores:
        return logs if is_in_logs(ring) else np.exp(logs)

    def gains(self, ring: Ring, logs: Scores) -> Scores:
        """A gain too far from 1 for plain floats becomes NaN, for which `Sums` starts again in logs."""
        if is_in_logs(ring):
            return logs
        is_safe = (abs(logs) < _LARGEST_PLAIN_GAIN) | (logs == -math.inf)
        return np.exp(np.where(is_safe, logs, math.nan))

    def steps(self, ring: Ring, links: Sequence[VectorLink]) -> list[VectorLink]:
        """An infinite weight counts as 1. Scores are then wrong, but show which nodes have a tree."""
        vectors = VITERBI_VECTORS if isinstance(ring, MaxPlus) else INSIDE_VECTORS
        return [
            (target, source, self.weights(ring, np.where(logs == math.inf, 0.0, logs)))
            for target, source, logs in solved(links, vectors)
        ]


class Counting:
    """The arithmetic of passes/tree_counts.py, in which every weight but 0 counts as 1."""

    def weights(self, ring: Ring, logs: Scores) -> Scores:
        one = 0.0 if is_in_logs(ring) else 1.0
        return np.where(logs > -math.inf, one, ring.zero)

    def gains(self, ring: Ring, logs: Scores) -> Scores:
        return self.weights(ring, logs)

    def steps(self, ring: Ring, links: Sequence[VectorLink]) -> list[VectorLink]:
        if isinstance(ring, MaxPlus):
            return self._marks(links)
        # These are Python's integers, which stay exact at any size.
        ones = [
            (target, source, np.isfinite(logs).astype(int).astype(object)) for target, source, logs in links
        ]
        return [
            (target, source, self._counts_in(ring, counts))
            for target, source, counts in solved(ones, _COUNTING_VECTORS)
        ]

    def _marks(self, links: Sequence[VectorLink]) -> list[VectorLink]:
        """Return steps for a Viterbi pass in which only a tree with a cycle scores above 0."""
        # If every link gains weight, then every cycle diverges.
        gaining = [(target, source, np.where(logs > -math.inf, 1.0, logs)) for target, source, logs in links]
        return [
            (target, source, np.select([logs == math.inf, logs > -math.inf], [1.0, 0.0], -math.inf))
            for target, source, logs in solved(gaining, VITERBI_VECTORS)
        ]

    def _counts_in(self, ring: Ring, counts: Any) -> Scores:
        if isinstance(ring, Residue):  # residues run from 1 to the prime itself, so that 0 means no tree
            counts = np.where(counts > 0, (counts - 1) % int(ring.prime) + 1, 0)
        floats = np.asarray(counts, np.float64)
        return np.log(floats) if is_in_logs(ring) else floats


Arithmetic = Weighing | Counting
