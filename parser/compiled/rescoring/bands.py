"""Cutting a chart into *bands*: runs of neighbouring columns, for which a rescored pass prepares at once.

To prepare for each cell apart would take too much Python, and for the whole chart too much memory.
"""

from typing import NamedTuple

import numpy as np

from chartwood.parser.compiled.kernels.layout import NOWHERE, Flags, Integers
from chartwood.parser.compiled.score_chart import ScoreChart

_FEWEST_CELLS = 128  # in any band but the last


class Band(NamedTuple):
    """Some columns of a chart. Their rows lie side by side, so their places have no gap."""

    starts: Integers  # of each cell, as the kernels see it
    ends: Integers
    places: slice
    has_row: Flags  # for each slot, whether it has a row in one of the columns


def bands_of(chart: ScoreChart) -> list[Band]:
    """Return the bands of a chart that has been filled, and whose grammar has no empty rules."""
    bands = []
    cells: list[tuple[int, int]] = []
    for end in range(1, chart.length + 1):
        cells += [(start, end) for start in range(end)]
        if len(cells) >= _FEWEST_CELLS or end == chart.length:
            starts, ends = np.array(cells, np.int64).T
            places = slice(_first_place(chart, ends[0]), _first_place(chart, end + 1))
            has_row = chart.rows.offset[ends[0] : end + 1].max(axis=0) != NOWHERE
            bands.append(Band(starts, ends, places, has_row))
            cells = []
    return bands


def _first_place(chart: ScoreChart, column: int) -> int:
    """Return where the rows of this column and the later ones begin."""
    offsets = chart.rows.offset[column:]
    return int(offsets.min(initial=chart.size, where=offsets != NOWHERE))
