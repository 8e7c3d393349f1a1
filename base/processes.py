"""Child processes that help with a command's work, and that never outlive it.

A *forked* child starts as a copy of its parent, so it needs to import and load nothing.
"""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.process import BaseProcess
from typing import TypeVar

from chartwood.base.errors import ChartwoodWarning
from chartwood.base.limits import cores

T = TypeVar("T")


def spare_cores() -> int:
    """Return the number of cores besides this process's own. A worker has none, as its pool uses them."""
    return cores() - 1 if multiprocessing.parent_process() is None else 0


def can_fork() -> bool:
    """Tell whether forking is safe, which it is only on Linux and with no other thread running."""
    return sys.platform == "linux" and threading.active_count() == 1


def follow_parent() -> None:
    """Make this worker process ignore Ctrl-C, which its parent handles, and end when the parent ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C until the block ends. A process that is started in the block never gets one."""
    if sys.platform == "win32":  # it has no signal masks
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def forked(task: Callable[[], object]) -> BaseProcess | None:
    """Start a task in a forked child. Return None if that is not safe, or if the system refuses.

    A task that fails does so silently. The parent is to notice that the work is undone, and do it itself.
    """
    if not can_fork():
        return None

    def work() -> None:
        try:
            follow_parent()
            signal.signal(signal.SIGTERM, signal.SIG_DFL)  # by this signal, Python stops the child at exit
            task()
        finally:
            os._exit(0)

    child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    try:
        with interrupts_held():
            child.start()
    except OSError:
        return None
    return child


@contextmanager
def in_background(task: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Run a task on a spare core during the block. The block gets a function that returns the task's result.

    The task must change nothing that the caller can see, and its result must be fit for pickling. If there
    is no spare core, or if the task fails or warns, the function runs it in this process. So errors and
    warnings reach the user in the usual way.
    """
    if not spare_cores():
        yield task
        return
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def send_result() -> None:
        warnings.simplefilter("error", ChartwoodWarning)
        sender.send(task())

    def result() -> T:
        with suppress(EOFError, OSError):  # the pipe closed before a whole result came
            received: T = receiver.recv()
            return received
        return task()

    with sender:
        child = forked(send_result)
    try:
        yield result
    finally:
        receiver.close()
        if child is not None:
            child.kill()
            child.join()
