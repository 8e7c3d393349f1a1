"""One job for each sentence, on several processes or any executor, with the results in order."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from itertools import count, islice
from typing import Any, TypeVar

from chartwood.base.errors import ChartwoodError

S = TypeVar("S")
R = TypeVar("R")

_BATCH_SECONDS = 0.1  # long enough to hide the cost of a task, and short enough to share the work evenly
_LARGEST_BATCH = 200
_JOBS_KEPT = 4

# The jobs that this process has been sent, by key.
_jobs: dict[str, Callable[[Any], Any]] = {}


def _work(
    key: str, job: Callable[[S], R] | None, batch: Sequence[S], serial: int
) -> tuple[list[R], float] | None:
    """A task: the results and the seconds they took, or None from a worker that lacks the job.

    `serial` keeps an executor that remembers results, as Dask does, from giving the same None again.
    """
    job = _jobs.get(key) or job
    if job is None:
        return None
    _jobs[key] = job
    for old in list(_jobs)[:-_JOBS_KEPT]:
        _jobs.pop(old, None)
    started = time.perf_counter()
    return [job(sentence) for sentence in batch], time.perf_counter() - started


def on_executor(
    job: Callable[[S], R], sentences: Iterator[S], executor: Executor, jobs: int, key: str = ""
) -> Iterator[R]:
    """The job holds a grammar, so tasks go without it. If its worker lacks it, one is sent again with it."""
    pending: deque[tuple[list[S], Future[tuple[list[R], float] | None]]] = deque()
    key = key or uuid.uuid4().hex
    serial, size, window = count(), 1, 1
    failure: ChartwoodError | None = None
    try:
        while True:
            while len(pending) < window and not failure:
                batch: list[S] = []
                try:
                    batch.extend(islice(sentences, size))
                except ChartwoodError as error:  # the sentences before a bad line are still answered
                    failure = error
                if not batch:
                    break
                pending.append((batch, executor.submit(_work, key, None, batch, next(serial))))
            if not pending:
                break
            batch, future = pending.popleft()
            done = future.result() or executor.submit(_work, key, job, batch, next(serial)).result()
            assert done is not None
            window = min(window + 1, 4 * jobs)
            size = max(1, min(2 * size, _LARGEST_BATCH, int(_BATCH_SECONDS * len(batch) / (done[1] + 1e-6))))
            yield from done[0]
    except BrokenExecutor:
        raise ChartwoodError("a worker died, most likely for lack of memory: use fewer --jobs") from None
    finally:
        _jobs.pop(key, None)
        for _, future in pending:
            future.cancel()
    if failure:
        raise failure


def _start_worker(key: str, job: Callable[[S], R]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then stops the workers
    _jobs[key] = job
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def on_processes(job: Callable[[S], R], sentences: Iterator[S], jobs: int) -> Iterator[R]:
    # The first sentence loads the engine here, so that forked workers start with it.
    for sentence in islice(sentences, 1):
        yield job(sentence)
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    context, key = multiprocessing.get_context("fork" if can_fork else "spawn"), uuid.uuid4().hex
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (key, job))
    try:
        yield from on_executor(job, sentences, pool, jobs, key)
    except BaseException:
        # The public terminate_workers needs Python 3.14.
        for process in list(pool._processes.values()):  # noqa: SLF001
            process.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)
