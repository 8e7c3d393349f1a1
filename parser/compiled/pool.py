"""Pools of arrays of scores, which are handed on from one sentence to the next.

Fresh memory costs a page fault for every 512 scores, and an array that was used before costs none.
"""

import numpy as np

from chartwood.base.limits import MIB
from chartwood.parser.compiled.kernels.layout import Scores

SCORE_BYTES = 8
ARRAYS = 4  # a chart's Viterbi, inside and outside scores can all be in use while a fourth array is filled

_CACHE_LINE_BYTES = 64
_LARGEST_KEPT_BYTES = 64 * MIB
_FEWEST_SCORES = 2 * MIB  # NumPy asks for huge pages at this size, and untouched pages cost nothing


def _aligned(size: int) -> Scores:
    """Allocate at least `size` scores, so that each whole vector of them lies in one cache line."""
    array = np.empty(size + _CACHE_LINE_BYTES // SCORE_BYTES)
    bytes_to_next_line = -array.ctypes.data % _CACHE_LINE_BYTES
    return array[bytes_to_next_line // SCORE_BYTES :]


class Pool:
    """Keeps a few of the arrays that it is given back, the newest ones."""

    def __init__(self, most_kept: int) -> None:
        self._most_kept = most_kept
        self._spare: list[Scores] = []

    def take(self, size: int) -> Scores:
        """Return room for at least `size` scores, with arbitrary contents."""
        try:
            array = self._spare.pop()  # to test for an empty pool first would be a race between threads
        except IndexError:
            pass
        else:
            if len(array) >= size:
                return array
        return _aligned(max(size + size // 2, _FEWEST_SCORES))

    def give_back(self, arrays: list[Scores]) -> None:
        self._spare.extend(array for array in arrays if array.nbytes <= _LARGEST_KEPT_BYTES)
        del self._spare[: -self._most_kept]


CHARTS = Pool(ARRAYS)
# A scratch table is far smaller than a chart.
# It has its own pool, so that it never holds on to a chart's array.
SCRATCH_TABLES = Pool(1)
