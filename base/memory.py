"""Holding off the cycle collector while many small objects are made."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

# In Chartwood's own processes, the collector runs only after this many new objects. There is little cyclic
# garbage, and with Python's default threshold the search for it takes a fifth of a command's start-up time.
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
