"""Turning a grammar's links into the steps that sum over all their chains.

A *link* builds a mother from one daughter over the same span, as a unary rule does. A *step* is the update
score[target] += weight * score[source]. Run once and in order, the steps give each symbol of a cell what
all chains of links bring to it, even if the links form cycles.

A trained grammar has tens of thousands of links, but few are on or between cycles. Only those few need
Gaussian elimination. Each of the others is a step by itself, once they are sorted with daughters first.
"""

from collections.abc import Sequence

import numpy as np

from chartwood.forest.passes.semirings import Link, Semiring, eliminate
from chartwood.parser.compiled.kernels.layout import Flags, Integers

_SMALLEST_LAYER = 100  # links; for fewer, another round of NumPy is slower than elimination


class Closure:
    """The links in three groups: those below all cycles, those left to elimination, and those above."""

    def __init__(self, ends: Integers, symbols: int, smallest_layer: int = _SMALLEST_LAYER) -> None:
        """`ends` has a row of (mother, daughter) for each link."""
        self._ends = ends
        mothers, daughters = ends.T
        self.below, rest = _peeled(np.arange(len(ends)), daughters, mothers, symbols, smallest_layer)
        from_the_top, self.middle = _peeled(rest, mothers, daughters, symbols, smallest_layer)
        self.above = from_the_top[::-1]

    def steps(self, weights: Sequence[float], ring: Semiring) -> tuple[Integers, list[float]]:
        """Given the links' weights, return a row of (target, source) for each step, and each step's weight.

        The rows are the same for any weights and any semiring.
        """

        def weights_of(links: Integers) -> list[float]:
            return [weights[link] for link in links.tolist()]

        mothers, daughters = self._ends[self.middle].T.tolist()
        middle = zip(mothers, daughters, weights_of(self.middle), strict=True)
        solved: list[Link[int]] = eliminate(middle, ring)
        solved_weights = [weight for _, _, weight in solved]
        ends = np.concatenate([self._ends[self.below], ends_of(solved), self._ends[self.above]])
        return ends, [*weights_of(self.below), *solved_weights, *weights_of(self.above)]

    def awaited(self, steps: Integers, is_awaited: Flags) -> Flags:
        """Tell for each of the `steps` whether it must be run before the awaited symbols are complete.

        The others may be put off until after all of those. Only a link outside the cycles can be, since the
        steps of an elimination also read scores that are not yet complete.
        """
        targets, sources = steps.T
        is_needed = np.zeros(len(steps), np.bool_)
        is_needed[len(self.below) : len(steps) - len(self.above)] = True
        is_awaited = is_awaited.copy()
        while True:
            is_awaited[sources[is_needed]] = True
            newly_needed = is_awaited[targets] & ~is_needed
            if not newly_needed.any():
                return is_needed
            is_needed |= newly_needed


def ends_of(steps: Sequence[tuple[int, int, object]]) -> Integers:
    """Return a row of (target, source) for each (target, source, weight)."""
    return np.array([(target, source) for target, source, _ in steps], np.int64).reshape(-1, 2)


def _peeled(
    links: Integers, tails: Integers, heads: Integers, symbols: int, smallest_layer: int
) -> tuple[Integers, Integers]:
    """Sort links topologically as far as that goes, taking each to lead from its tail to its head.

    A *layer* is the links whose tail no remaining link leads to. Return the layers in order, and the rest.
    """
    layers = [np.empty(0, np.int64)]
    while True:
        leading_to = np.bincount(heads[links], minlength=symbols)
        is_in_layer = leading_to[tails[links]] == 0
        if np.count_nonzero(is_in_layer) < smallest_layer:
            return np.concatenate(layers), links
        layers.append(links[is_in_layer])
        links = links[~is_in_layer]
