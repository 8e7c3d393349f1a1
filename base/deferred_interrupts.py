"""Holding Ctrl-C back until a point where it is safe to raise KeyboardInterrupt.

Python raises it in whatever code the main thread happens to run. If that is a finalizer, or a callback from
C, the exception cannot get out: Python prints a traceback and carries on. Compilers run a lot of such code.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType


class _Deferral:
    """A signal handler that only takes note, and later passes the signal on to the `usual` handler."""

    def __init__(self, usual: Callable[[int, FrameType | None], object]) -> None:
        self._usual = usual
        self._is_pending = False

    def __call__(self, number: int, frame: FrameType | None) -> None:
        self._is_pending = True

    def deliver(self) -> None:
        if self._is_pending:
            self._is_pending = False
            self._usual(signal.SIGINT, None)


def _handler_of_this_thread() -> object:
    """Return the handler of Ctrl-C; or None outside the main thread, which alone is interrupted."""
    if threading.current_thread() is threading.main_thread():
        return signal.getsignal(signal.SIGINT)
    return None


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Within the block, Ctrl-C takes effect only at a call of `allow_interrupt`, or else at the end."""
    usual = _handler_of_this_thread()
    if not callable(usual) or isinstance(usual, _Deferral):  # it raises nothing here, or is deferred already
        yield
        return
    deferral = _Deferral(usual)
    signal.signal(signal.SIGINT, deferral)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        deferral.deliver()


def allow_interrupt() -> None:
    """Let a deferred Ctrl-C take effect now, which usually raises KeyboardInterrupt."""
    handler = _handler_of_this_thread()
    if isinstance(handler, _Deferral):
        handler.deliver()
