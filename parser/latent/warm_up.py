"""Shortening the wait while numba compiles the latent engine for the first time.

Spare cores compile some of the kernels, while this process compiles the others as it comes to need them.
Each *job* here lists kernels with empty arguments of the right types.
"""

import numpy as np

from chartwood.base.jit import Call, compile_ahead
from chartwood.base.processes import spare_cores
from chartwood.parser.latent.blocks import Blocks
from chartwood.parser.latent.candidates import renumber_kernel
from chartwood.parser.latent.passes import EDGE_COLUMNS, Tables, Words, inside_kernel, outside_kernel
from chartwood.parser.latent.weighing import Weighed, weigh_kernel
from chartwood.parser.latent.xbar import Cells, Limits, XBar, fill_widths
from chartwood.parser.latent.xbar_edges import list_edges

_SCORES = np.empty(0, np.float32)
_LOGS = np.empty(0, np.float64)
_NUMBERS = np.empty(0, np.int32)
_LONGS = np.empty(0, np.int64)
_SUBS = np.empty(0, np.uint8)
_FLAGS = np.empty(0, np.bool_)
_TABLE = _NUMBERS.reshape(0, EDGE_COLUMNS)

_BLOCKS = Blocks(_NUMBERS, _NUMBERS, _NUMBERS, _LONGS, _SUBS, _SUBS, _NUMBERS, _NUMBERS)
_TABLES = Tables(0, _SCORES, _SCORES, _LONGS, _SCORES, _SCORES, _SCORES, _SCORES)
_XBAR = XBar(
    _NUMBERS, _TABLE, _SCORES, _NUMBERS, _TABLE, _SCORES, _NUMBERS, _TABLE, _SCORES, _TABLE, _NUMBERS, 0, 0
)
_CELLS = Cells(0, 0, _SCORES, _SCORES, _LONGS, _SCORES, _SCORES, _SCORES, _SCORES, _LONGS)
_LIMITS = Limits(_NUMBERS, _FLAGS.reshape(0, 0))


def warm_up() -> None:
    """Start the workers, unless their kernels are in the cache already."""
    if spare_cores() == 1:  # These take about as long as the X-bar passes, which this process needs first.
        compile_ahead([latent_inside, latent_outside, small_kernels])
    else:
        compile_ahead([latent_inside, xbar_inside, latent_outside, xbar_outside])


def xbar_inside() -> list[Call]:
    return [(fill_widths, (_XBAR, _CELLS, _LIMITS, 0))]


def xbar_outside() -> list[Call]:
    return [(list_edges, (_XBAR, _CELLS, _LIMITS, 0.0, _TABLE))]


def latent_inside() -> list[Call]:
    return [(inside_kernel, (_BLOCKS, _SCORES, Words(_NUMBERS, _SCORES), _TABLE, _TABLES))]


def latent_outside() -> list[Call]:
    return [(outside_kernel, (_BLOCKS, _SCORES, _TABLE, _TABLES, 0.0))]


def small_kernels() -> list[Call]:
    return [
        (renumber_kernel, (_TABLE, _FLAGS, _NUMBERS, _TABLE, _NUMBERS, _NUMBERS)),
        (weigh_kernel, (_TABLE, _LOGS, Weighed(_LOGS, _LOGS, _LOGS))),
    ]
