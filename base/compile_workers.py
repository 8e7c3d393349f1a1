"""Worker processes that compile kernels into the cache, while the main process compiles others.

A worker is this module, run with the names of some jobs (see `compile_ahead` in jit.py). It never outlives
its parent: it ends when its standard input closes, which the system does however the parent ends.
"""

import atexit
import importlib
import os
import subprocess
import sys
import threading
from collections.abc import Sequence

Worker = subprocess.Popen[bytes]


def start_worker(job_names: Sequence[str]) -> Worker | None:
    """Start a worker on jobs that are named as "module:function". Return None if the system cannot."""
    if not sys.executable:  # an embedded Python has no executable to start
        return None
    command = [sys.executable, "-P", "-m", __name__, *job_names]
    quiet = subprocess.DEVNULL
    try:
        worker = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
    except OSError:
        return None
    atexit.register(_stop, worker)
    return worker


def _stop(worker: Worker) -> None:
    with worker:  # closes the pipe, and waits for the process
        worker.kill()


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _work(job_names: Sequence[str]) -> None:
    # Importing a job is slow, so the watch on the parent comes first.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for name in job_names:
        module, _, function = name.partition(":")
        job = getattr(importlib.import_module(module), function)
        for kernel, arguments in job():
            kernel.compile(tuple(map(kernel.typeof_pyval, arguments)))
    os._exit(0)  # the parent may be waiting, and there is nothing to tidy up


if __name__ == "__main__":
    _work(sys.argv[1:])
