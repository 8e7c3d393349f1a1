"""Arrays of scores, handed on from one sentence to the next."""

import numpy as np

from chartwood.base.limits import MIB
from chartwood.parser.compiled.kernels.lanes import LANES
from chartwood.parser.compiled.kernels.layout import Scores

# Viterbi, inside and outside scores can all be alive while a fourth array is filled.
ARRAYS = 4
# Fresh memory costs a page fault for every 512 scores, so arrays go from sentence to sentence.
_spare: list[Scores] = []
_SPARE_BYTES = 64 * MIB
_SMALLEST = 2 * MIB  # scores; NumPy asks for huge pages at this size, and untouched pages cost nothing


def aligned(size: int) -> Scores:
    """Scores whose vectors lie in one cache line each."""
    array = np.empty(size + LANES)
    return array[-array.ctypes.data % 64 // 8 :]


def take(size: int) -> Scores:
    """Room for at least `size` scores."""
    try:
        array = _spare.pop()
        if len(array) >= size:
            return array
    except IndexError:
        pass
    return aligned(max(size + size // 2, _SMALLEST))


def give_back(arrays: list[Scores]) -> None:
    _spare.extend(array for array in arrays if array.nbytes <= _SPARE_BYTES)
    del _spare[:-ARRAYS]
