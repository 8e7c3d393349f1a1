"""Telling the user that kernels are being compiled, since that takes some seconds."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Note:
    """Prints one line for the whole run and, on a terminal, a spinner that says what is being compiled."""

    def __init__(self) -> None:
        self._is_printed = False
        self._depth = 0  # compilations nest, because compiling a kernel compiles its helpers
        self._spinner: Any = None

    def announce(self) -> None:
        if not self._is_printed:
            self._is_printed = True
            print("note: compiling the fast engine for this machine; later runs reuse it", file=sys.stderr)

    def begin(self, name: str | None) -> None:
        """Show the name of the function that is being compiled. It is None for one of another package."""
        self._depth += 1
        if name is None:
            return
        self.announce()
        if not name:  # The spinner's thread would keep the workers that are to come from being forked.
            return
        # A progress bar has its own display. It has then replaced sys.stderr with an object of another class.
        if self._spinner is None and isinstance(sys.stderr, io.TextIOWrapper) and sys.stderr.isatty():
            from rich.console import Console

            self._spinner = Console(stderr=True).status("compiling")
            self._spinner.start()
        if self._spinner is not None:
            self._spinner.update(f"compiling {name.strip('_').replace('_', ' ')}")

    def end(self) -> None:
        self._depth -= 1
        if self._spinner and not self._depth:
            self._spinner.stop()
            self._spinner = None


NOTE = _Note()


@contextmanager
def compiling(name: str = "") -> Iterator[None]:
    """Show several compilations as one, or the wait for the kernel of this `name`."""
    try:
        NOTE.begin(name)
        yield
    finally:
        NOTE.end()
