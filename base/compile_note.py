"""Telling the user that kernels are being compiled, since that takes some seconds."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Note:
    """Prints one line for the whole run and, on a terminal, shows a spinner while the compiler works."""

    def __init__(self) -> None:
        self._is_printed = False
        self._depth = 0  # compilations nest, because compiling a kernel compiles its helpers
        self._spinner: Any = None

    def begin(self, is_ours: bool) -> None:
        """Note that a compilation begins. Those of other packages that use numba are not shown."""
        self._depth += 1
        if self._depth > 1 or not is_ours:
            return
        if not self._is_printed:
            self._is_printed = True
            print("note: compiling the fast engine for this machine; later runs reuse it", file=sys.stderr)
        # While a progress bar is shown, it has replaced sys.stderr with an object of another class.
        if isinstance(sys.stderr, io.TextIOWrapper) and sys.stderr.isatty():
            from rich.console import Console

            self._spinner = Console(stderr=True).status("compiling")
            self._spinner.start()

    def end(self) -> None:
        self._depth -= 1
        if self._spinner and not self._depth:
            self._spinner.stop()
            self._spinner = None


NOTE = _Note()


@contextmanager
def compiling() -> Iterator[None]:
    """Show several compilations as one."""
    try:
        NOTE.begin(is_ours=True)
        yield
    finally:
        NOTE.end()
