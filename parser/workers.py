"""Applying a function to many sentences, on several processes or any executor, with results in order.

The function is the "job". It holds a grammar, so it is costly to send, and each worker keeps it under a key.
A "task" is what is submitted to the executor: that key and a "batch" of sentences. The sentences are read
only a few batches ahead of the results, so that there may be any number of them.
"""

import multiprocessing
import sys
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, Generic, TypeVar

from chartwood.base.advice import is_command_line, option, set_command_line
from chartwood.base.errors import ChartwoodError, ChartwoodWarning
from chartwood.base.processes import can_fork, follow_parent, interrupts_held

S = TypeVar("S")
R = TypeVar("R")

_BATCH_SECONDS = 0.1  # long enough to hide the cost of a task, and short enough to share the work evenly
_MAX_BATCH = 200  # sentences
_TASKS_PER_WORKER = 4  # submitted ahead, so that no worker is idle while a slow batch is waited for
_JOBS_KEPT = 4  # by one worker, which may serve many runs if the executor is the user's
_MAX_WINDOWS_WORKERS = 61  # Python's process pool allows no more there

# In a worker: the jobs that it has been sent, by key, and the warnings that go back with its next results.
_jobs: dict[str, Callable[[Any], Any]] = {}
_kept_warnings: list[Warning] = []


@dataclass
class _Finished(Generic[R]):
    """What a worker sends back for one batch."""

    results: list[R]
    seconds: float
    warnings: list[Warning]


def _work(key: str, job: Callable[[S], R] | None, batch: Sequence[S], serial: int) -> _Finished[R] | None:
    """Do one task, in a worker. Return None if the worker lacks the job and the task did not bring it.

    `serial` makes each task unique. Without it an executor that caches results, as Dask does, could answer
    a later task with the None of an earlier one.
    """
    job = _jobs.get(key, job)
    if job is None:
        return None
    _jobs[key] = job
    for old_key in list(_jobs)[:-_JOBS_KEPT]:
        _jobs.pop(old_key, None)
    started = time.perf_counter()
    results = [job(sentence) for sentence in batch]
    seconds = time.perf_counter() - started
    raised = _kept_warnings.copy()
    _kept_warnings.clear()
    return _Finished(results, seconds, raised)


class _Batches(Generic[S]):
    """Cuts the sentences into batches, of a size that follows the speed of the work.

    An error in reading ends the batches and is kept as `error`, so that the sentences before a bad line can
    still be answered.
    """

    def __init__(self, sentences: Iterator[S]) -> None:
        self._sentences = sentences
        self._size = 1
        self.error: ChartwoodError | None = None

    def take(self) -> list[S]:
        """Return the next batch, which is empty if there are no more sentences."""
        batch: list[S] = []
        if self.error is None:
            try:
                for sentence in islice(self._sentences, self._size):
                    batch.append(sentence)
            except ChartwoodError as error:
                self.error = error
        return batch

    def adapt(self, sentences: int, seconds: float) -> None:
        """Learn from a batch of so many sentences that took so long. The size at most doubles."""
        ideal = int(_BATCH_SECONDS * sentences / seconds) if seconds > 0 else _MAX_BATCH
        self._size = max(1, min(ideal, 2 * self._size, _MAX_BATCH))


def on_executor(
    job: Callable[[S], R], sentences: Iterator[S], executor: Executor, jobs: int, key: str = ""
) -> Iterator[R]:
    """Yield the job's result for each sentence, from an executor that has about `jobs` workers.

    A task is sent without the job at first, and again with it if its worker turns out to lack it.
    `on_processes` passes the `key` under which the workers of its own pool have the job already.
    """
    is_users_executor = not key
    if is_users_executor:
        key = uuid.uuid4().hex
    batches = _Batches(sentences)
    serials = count()
    pending: deque[tuple[list[S], Future[_Finished[R] | None]]] = deque()
    max_pending = 1  # it grows slowly, as the first tasks all miss the job and must be sent twice
    try:
        while True:
            while len(pending) < max_pending and (batch := batches.take()):
                pending.append((batch, executor.submit(_work, key, None, batch, next(serials))))
            if not pending:
                break
            batch, future = pending.popleft()
            finished = _result(future)
            if finished is None:
                finished = _result(executor.submit(_work, key, job, batch, next(serials)))
            assert finished is not None
            for warning in finished.warnings:
                warnings.warn(warning, stacklevel=2)
            max_pending = min(max_pending + 1, _TASKS_PER_WORKER * jobs)
            batches.adapt(len(batch), finished.seconds)
            yield from finished.results
    except BrokenExecutor:
        raise ChartwoodError(_worker_died()) from None
    finally:
        _jobs.pop(key, None)  # an executor of threads has kept the job in this very process
        # Our own pool is terminated instead, and in Python 3.11 a cancelled task would make that fail.
        if is_users_executor:
            for _, future in pending:
                future.cancel()
    if batches.error:
        raise batches.error


def _result(future: Future[R]) -> R:
    """Wait for a task's result. The loss of its worker becomes a `ChartwoodError`."""
    try:
        return future.result()
    except Exception as error:
        # Dask's errors for a lost worker are not those of concurrent.futures.
        if isinstance(error, CancelledError) or type(error).__module__.startswith("distributed."):
            raise ChartwoodError(f"{_worker_died()} ({type(error).__name__})") from error
        raise


def _worker_died() -> str:
    return f"a worker died, most likely for lack of memory: use fewer {option('jobs')}"


def _keep_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _kept_warnings.append(message if isinstance(message, Warning) else UserWarning(message))


def _start_worker(key: str, job: Callable[[S], R], for_command_line: bool) -> None:
    """Set up a process of our own pool. It keeps its warnings, for the parent to show."""
    follow_parent()
    set_command_line(for_command_line)
    _jobs[key] = job
    warnings.simplefilter("always", ChartwoodWarning)
    warnings.showwarning = _keep_warning


def on_processes(job: Callable[[S], R], sentences: Iterator[S], jobs: int) -> Iterator[R]:
    """Yield the job's result for each sentence, from a pool of `jobs` processes that is made for it."""
    # The first sentence loads the engine here, so that forked workers start with it.
    for sentence in islice(sentences, 1):
        yield job(sentence)
    forks = can_fork()  # which is the quickest start
    context = multiprocessing.get_context("fork" if forks else "spawn")
    if sys.platform == "win32":
        jobs = min(jobs, _MAX_WINDOWS_WORKERS)
    key = uuid.uuid4().hex
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (key, job, is_command_line()))
    try:
        if forks:
            # The first task forks the workers, and Python would lose a Ctrl-C that came just then.
            with interrupts_held():
                pool.submit(int)  # any quick call will do
        yield from on_executor(job, sentences, pool, jobs, key)
    except BaseException:
        _terminate(pool)
        raise
    pool.shutdown()


def _terminate(pool: ProcessPoolExecutor) -> None:
    """Stop a pool in the middle of its work. Its own `terminate_workers` needs Python 3.14."""
    for process in list(pool._processes.values()):  # noqa: SLF001
        process.terminate()
    # Unless this is closed, the pool waits for ever for the rest of a result that was half sent.
    pool._result_queue._writer.close()  # type: ignore[attr-defined]  # noqa: SLF001
    pool.shutdown(wait=False)  # Ctrl-C can leave a lock held that the pool's thread needs
