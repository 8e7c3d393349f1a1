"""The steps that close a cell under its links.

A trained grammar has tens of thousands of links, but few are on or between cycles. The others are steps as
they stand, if taken in the right order, and only the rest is left to Gaussian elimination.
"""

from collections.abc import Sequence

import numpy as np

from chartwood.forest.passes.semirings import Link, Semiring, eliminate
from chartwood.parser.compiled.kernels.layout import Integers

_FEW = 100  # links in a layer, below which NumPy gains nothing


class Closure:
    def __init__(self, ends: Integers, symbols: int) -> None:
        """`ends` has each link's mother and daughter."""
        self._ends, (mothers, daughters) = ends, ends.T
        lowest, rest = _peeled(np.arange(len(mothers)), daughters, mothers, symbols)
        highest, rest = _peeled(rest, mothers, daughters, symbols)
        self._before, self._middle, self._after = lowest, rest, highest[::-1]

    def steps(self, weights: Sequence[float], ring: Semiring) -> tuple[Integers, list[float]]:
        """Each step's target and source, which do not depend on the links' weights; and its weight."""
        before, middle, after = (
            [weights[link] for link in part.tolist()] for part in (self._before, self._middle, self._after)
        )
        ends = self._ends
        mothers, daughters = ends[self._middle].T.tolist()
        solved: list[Link[int]] = eliminate(zip(mothers, daughters, middle, strict=True), ring)
        between = np.array([step[:2] for step in solved], np.int64).reshape(-1, 2)
        return (
            np.concatenate([ends[self._before], between, ends[self._after]]),
            [*before, *(step[2] for step in solved), *after],
        )


def _peeled(links: Integers, tails: Integers, heads: Integers, symbols: int) -> tuple[Integers, Integers]:
    """Layer by layer, the links whose tail is no remaining link's head; and those that remain."""
    layers = [links[:0]]
    while True:
        is_free = np.bincount(heads[links], minlength=symbols)[tails[links]] == 0
        if np.count_nonzero(is_free) < _FEW:
            return np.concatenate(layers), links
        layers.append(links[is_free])
        links = links[~is_free]
