"""Shortening the wait while numba compiles the latent engine for the first time.

Another process compiles the largest kernel, `inside_outside`, while this one compiles the X-bar pass.
"""

import numpy as np

from chartwood.base.jit import Call, compile_ahead
from chartwood.parser.latent.blocks import Blocks
from chartwood.parser.latent.passes import EDGE_COLUMNS, Tables, Words, inside_outside


def warm_up() -> None:
    """Start that process, unless the kernel is in the cache already."""
    compile_ahead([latent_passes])


def latent_passes() -> list[Call]:
    """Return the kernel, with empty arguments of the right types."""
    scores = np.empty(0, np.float32)
    numbers = np.empty(0, np.int32)
    long_numbers = np.empty(0, np.int64)
    subs = np.empty(0, np.uint8)
    blocks = Blocks(numbers, numbers, numbers, long_numbers, subs, subs, numbers, numbers)
    tables = Tables(0, scores, scores, long_numbers, scores, scores, scores, scores)
    edges = numbers.reshape(0, EDGE_COLUMNS)
    return [(inside_outside, (blocks, scores, Words(numbers, scores), edges, tables, 0.0))]
