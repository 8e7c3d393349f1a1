"""One job for each sentence, on several processes or any executor, with the results in order."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from itertools import count, islice
from typing import Any, TypeVar

from chartwood.base.errors import ChartwoodError, ChartwoodWarning

S = TypeVar("S")
R = TypeVar("R")

Done = tuple[list[R], float, list[Warning]]  # a task's results, its seconds and its warnings

_BATCH_SECONDS = 0.1  # long enough to hide the cost of a task, and short enough to share the work evenly
_LARGEST_BATCH = 200
_JOBS_KEPT = 4
_DIED = "a worker died, most likely for lack of memory: use fewer --jobs"

_MOST_ON_WINDOWS = 61

# What a worker process would have warned of. It goes back with the results, for the parent to tell.
_warned: list[Warning] = []
# The jobs that this process has been sent, by key.
_jobs: dict[str, Callable[[Any], Any]] = {}


def _work(key: str, job: Callable[[S], R] | None, batch: Sequence[S], serial: int) -> Done[R] | None:
    """A task. None comes from a worker that lacks the job.

    `serial` keeps an executor that remembers results, as Dask does, from giving the same None again.
    """
    job = _jobs.get(key) or job
    if job is None:
        return None
    _jobs[key] = job
    for old in list(_jobs)[:-_JOBS_KEPT]:
        _jobs.pop(old, None)
    started = time.perf_counter()
    results = [job(sentence) for sentence in batch]
    return results, time.perf_counter() - started, [_warned.pop(0) for _ in list(_warned)]


def on_executor(
    job: Callable[[S], R], sentences: Iterator[S], executor: Executor, jobs: int, key: str = ""
) -> Iterator[R]:
    """The job holds a grammar, so tasks go without it. If its worker lacks it, one is sent again with it."""
    pending: deque[tuple[list[S], Future[Done[R] | None]]] = deque()
    borrowed, key = not key, key or uuid.uuid4().hex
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
            done = _result(future) or _result(executor.submit(_work, key, job, batch, next(serial)))
            assert done is not None
            for warning in done[2]:
                warnings.warn(warning, stacklevel=2)
            window = min(window + 1, 4 * jobs)
            size = max(1, min(2 * size, _LARGEST_BATCH, int(_BATCH_SECONDS * len(batch) / (done[1] + 1e-6))))
            yield from done[0]
    except BrokenExecutor:
        raise ChartwoodError(_DIED) from None
    finally:
        _jobs.pop(key, None)
        # A pool of our own is stopped instead, and Python 3.11's would trip over a cancelled task then.
        for _, future in pending if borrowed else ():
            future.cancel()
    if failure:
        raise failure


def _result(future: Future[R]) -> R:
    try:
        return future.result()
    except Exception as error:
        # Dask's errors for a lost worker are not those of concurrent.futures.
        if isinstance(error, CancelledError) or type(error).__module__.startswith("distributed."):
            raise ChartwoodError(f"{_DIED} ({type(error).__name__})") from error
        raise


def _keep_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _warned.append(message if isinstance(message, Warning) else UserWarning(message))


def _start_worker(key: str, job: Callable[[S], R]) -> None:
    follow_parent()
    _jobs[key] = job
    warnings.simplefilter("always", ChartwoodWarning)
    warnings.showwarning = _keep_warning


def follow_parent() -> None:
    """For a worker process: end only when the parent says so, or has ended."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Ctrl-C waits until the block ends. A process that is started in it never gets one."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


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
    jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (key, job))
    try:
        if can_fork:  # the first task forks the workers, and Python would lose a Ctrl-C that came just then
            with interrupts_held():
                pool.submit(int)
        yield from on_executor(job, sentences, pool, jobs, key)
    except BaseException:
        # The public terminate_workers needs Python 3.14.
        for process in list(pool._processes.values()):  # noqa: SLF001
            process.terminate()
        # Or the pool would wait for ever for the rest of a result that was half sent.
        pool._result_queue._writer.close()  # type: ignore[attr-defined]  # noqa: SLF001
        pool.shutdown(wait=False)  # Ctrl-C can leave a lock held that the pool's thread needs
        raise
    pool.shutdown()
