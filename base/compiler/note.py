"""Telling the user that kernels are being compiled, since that takes some seconds."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Note:
    """Prints one line for the whole run and, on a terminal, shows a spinner with a count of the work done."""

    def __init__(self) -> None:
        self._is_printed = False
        self._depth = 0  # compilations nest, because compiling a kernel compiles its helpers
        self._functions = 0  # how many of ours this process has come to
        self._spinner: Any = None

    def announce(self) -> None:
        if not self._is_printed:
            self._is_printed = True
            print("note: compiling the fast engine for this machine; later runs reuse it", file=sys.stderr)

    def begin(self) -> None:
        """Note that a compilation begins. The spinner stays until the outermost one ends."""
        self._depth += 1

    def count_function(self) -> None:
        self._functions += 1
        self.show(f"compiling function {self._functions}")

    def show(self, text: str) -> None:
        """Put a text beside the spinner, which is started if need be."""
        self.announce()
        if self._spinner is not None:
            self._spinner.update(text)
        # While a progress bar is shown, it has replaced sys.stderr with an object of another class.
        elif isinstance(sys.stderr, io.TextIOWrapper) and sys.stderr.isatty():
            from rich.console import Console

            self._spinner = Console(stderr=True).status(text)
            self._spinner.start()

    def end(self) -> None:
        self._depth -= 1
        if self._spinner and not self._depth:
            self._spinner.stop()
            self._spinner = None


NOTE = _Note()


@contextmanager
def compiling() -> Iterator[None]:
    """Show several compilations as one.

    This starts no spinner yet, since the spinner's thread would keep workers from being forked.
    """
    try:
        NOTE.begin()
        NOTE.announce()
        yield
    finally:
        NOTE.end()
