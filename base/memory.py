"""Holding off the cycle collector while many small objects are made."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# For a process of our own: the new objects between two runs of the collector. Little here is cyclic garbage,
# and with Python's own threshold the search for it takes a fifth of a command's start.
GC_THRESHOLD = 100_000


@contextmanager
def collection_paused() -> Iterator[None]:
    """Turn the cycle collector off for the block.

    Charts and grammars are millions of tuples without cycles. Scanning them doubles the time to build them.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
