"""Shortening the first wait for surprisal: a spare core compiles while this one prepares the grammar."""

import numpy as np

from chartwood.base.jit import Call, compile_ahead
from chartwood.parser.prefixes.closures import Closure
from chartwood.parser.prefixes.columns import Binary, Cells, fill_column, predict


def warm_up() -> None:
    """Start the worker, unless its kernels are in the cache already."""
    compile_ahead([prefix_kernels])


def prefix_kernels() -> list[Call]:
    """Return the kernels, with empty arguments of the right types."""
    reals = np.empty(0)
    numbers = np.empty(0, np.int64)
    closure = Closure(numbers, numbers, numbers, reals, numbers, numbers, reals, reals)
    rules = Binary(numbers, numbers, numbers, reals)
    cells = Cells(reals.reshape(0, 0), numbers.reshape(0, 0), numbers)
    return [(predict, (closure, reals)), (fill_column, (rules, closure, cells, reals.reshape(0, 0), 0))]
