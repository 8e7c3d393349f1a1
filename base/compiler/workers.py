"""Worker processes that compile kernels into the cache, while the main process compiles others.

Where it is safe, a worker is forked, which saves it the second that importing the compiler takes. Elsewhere
it is this module, run with the names of its jobs. Either way it never outlives its parent: it ends when a
pipe from the parent closes, which the system sees to however the parent ends.
"""

import atexit
import importlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import redirect_stderr
from functools import partial
from io import StringIO
from typing import Any, NamedTuple

from chartwood.base.processes import can_fork, forked

# A job lists kernels, each with arguments of the types that it gets. It is a function at the top of a module,
# so that another process can import it.
Job = Callable[[], Sequence[tuple[Any, tuple[object, ...]]]]


class Worker(NamedTuple):
    is_running: Callable[[], bool]
    wait: Callable[[], object]


def start_worker(jobs: Sequence[Job]) -> Worker | None:
    """Start a worker on some jobs. Return None if the system cannot."""
    return _forked_worker(jobs) if can_fork() else _fresh_worker(jobs)


def _forked_worker(jobs: Sequence[Job]) -> Worker | None:
    from numba.core.registry import cpu_target

    # Numba imports most of its compiler only now. Done before the fork, that serves every process.
    cpu_target.typing_context.refresh()
    cpu_target.target_context.refresh()
    child = forked(partial(_compile, jobs))
    return None if child is None else Worker(child.is_alive, child.join)


def _fresh_worker(jobs: Sequence[Job]) -> Worker | None:
    if not sys.executable:  # an embedded Python has no executable to start
        return None
    command = [sys.executable, "-P", "-m", __name__, *(f"{job.__module__}:{job.__name__}" for job in jobs)]
    quiet = subprocess.DEVNULL
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
    except OSError:
        return None
    atexit.register(_stop, process)
    return Worker(lambda: process.poll() is None, process.wait)


def _stop(process: subprocess.Popen[bytes]) -> None:
    with process:  # closes the pipe, and waits for the process
        process.kill()


def _compile(jobs: Iterable[Job]) -> None:
    with redirect_stderr(StringIO()):  # Only the main process shows progress.
        for job in jobs:
            for kernel, arguments in job():
                kernel.compile(tuple(map(kernel.typeof_pyval, arguments)))


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _imported(job_name: str) -> Job:
    module, _, function = job_name.partition(":")
    job: Job = getattr(importlib.import_module(module), function)
    return job


if __name__ == "__main__":
    # Importing a job is slow, so the watch on the parent comes first.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _compile(map(_imported, sys.argv[1:]))
    os._exit(0)  # the parent may be waiting, and there is nothing to tidy up
