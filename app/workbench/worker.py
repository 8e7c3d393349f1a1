"""Running the workbench's jobs in a process of their own, where a newer job cancels the one before.

The server sends the process a `Job`. The process answers with `_LOADED` once it has the grammar, then with
the job's messages, and last with `_END`. To cancel a job the server sends None, which the process notices
between two messages.

A process that is deep in a parse notices nothing. After a "grace period" it is killed, and a spare process
takes over. That loses the loaded grammar with its colours and findings, so the grace period is about as
long as it would take to get those again.
"""

import gc
import json
import multiprocessing
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection

from chartwood.base.advice import set_command_line
from chartwood.base.memory import GC_THRESHOLD
from chartwood.base.processes import follow_parent, interrupts_held
from chartwood.workbench.analysis import messages
from chartwood.workbench.jobs import Job, Message
from chartwood.workbench.loading import loaded

# All of these are in seconds.
_MIN_GRACE = 0.25
_MAX_GRACE = 2.0
_POLL_INTERVAL = 0.002
_PAUSE_AFTER_TREE = 0.06  # the browser needs the processor to draw it, and the next keystroke may come

_GRACE_PER_LOADING = 3  # colouring and checking a grammar each take about as long as loading it

_LOADED = b"loaded"
_END = b""


def _line(message: Message) -> bytes:
    return json.dumps(message).encode() + b"\n"


def _failure_line(reason: str) -> bytes:
    return _line({"kind": "done", "failure": reason})


def _serve(connection: Connection, warm_up: Job) -> None:
    """Be the worker process: do the `warm_up` job for the sake of its imports, then each job that comes."""
    follow_parent()
    set_command_line(True)  # the workbench is started by a command, and takes its flags
    warnings.simplefilter("ignore")
    gc.set_threshold(GC_THRESHOLD)
    sys.set_int_max_str_digits(0)  # counts can have more digits than Python prints by default
    with suppress(Exception):  # any fault will come again in a real job, which can report it
        list(messages(warm_up, loaded(warm_up.files, warm_up.options)))
    with suppress(EOFError, OSError):  # the server has gone
        while True:
            job = connection.recv()
            if job is not None:  # None cancels a job, and may come when that has ended already
                _answer(connection, job)


def _answer(connection: Connection, job: Job) -> None:
    """Do one job in the worker process. Whatever happens, the last thing sent is `_END`."""
    try:
        _send_messages(connection, job)
    except MemoryError:
        connection.send_bytes(_failure_line("out of memory"))
    except Exception as error:  # the page must hear of it, and the next edit may go well
        connection.send_bytes(_failure_line(f"a fault in Chartwood: {error!r}"))
    connection.send_bytes(_END)


def _send_messages(connection: Connection, job: Job) -> None:
    """Send a job's messages until it is cancelled. Anything that comes from the server means that it is."""
    grammar = loaded(job.files, job.options)
    connection.send_bytes(_LOADED)
    if connection.poll():
        return
    for message in messages(job, grammar):
        connection.send_bytes(_line(message))
        pause = _PAUSE_AFTER_TREE if message["kind"] == "sentence" else 0
        if connection.poll(pause):
            return
    if not connection.poll():
        connection.send_bytes(_line({"kind": "done"}))


class _Process:
    """The server's handle on one worker process."""

    def __init__(self, warm_up: Job) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, their_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(their_end, warm_up), daemon=True)
        if sys.platform != "win32":
            # Starting a process would start this tracker too, which unblocks Ctrl-C as it does so.
            resource_tracker.ensure_running()
        with interrupts_held():  # a Ctrl-C during its imports would make the process print a traceback
            self._process.start()
        their_end.close()
        self.longest_loading = 0.0  # the most seconds that a grammar has taken to load

    def grace_period(self) -> float:
        """Return the seconds that a cancelled job is given to stop."""
        return min(max(_GRACE_PER_LOADING * self.longest_loading, _MIN_GRACE), _MAX_GRACE)

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self.connection.close()


@dataclass(eq=False)
class Request:
    """A job, and the function to `deliver` its answer to: each message as a line of JSON, and then None."""

    job: Job
    deliver: Callable[[bytes | None], object]
    dropped: bool = False

    def drop(self) -> None:
        """End the answer here. If the job is still running, that cancels it."""
        if not self.dropped:
            self.dropped = True
            self.deliver(None)


class Worker:
    """Runs the newest request. A thread of the server passes it to the process, and the answer back."""

    def __init__(self, warm_up: Job) -> None:
        self._warm_up = warm_up
        self._process = _Process(warm_up)
        self._spare = _Process(warm_up)
        self._newest: Request | None = None
        self._wake_up = threading.Event()  # set for a new request, and for closing
        self._closed = False
        self._thread = threading.Thread(target=self._manage, daemon=True)
        self._thread.start()

    def submit(self, request: Request) -> None:
        """Run this request next, and cancel the one before."""
        older = self._newest
        self._newest = request
        self._wake_up.set()
        if older:
            older.drop()

    def cancel(self) -> None:
        if self._newest:
            self._newest.drop()

    def close(self) -> None:
        self._closed = True
        self._wake_up.set()
        self._thread.join(_MAX_GRACE)
        self._process.kill()
        self._spare.kill()

    def _manage(self) -> None:
        """Be the thread: run each request, and replace a process that has died or will not stop."""
        while self._wake_up.wait() and not self._closed:
            self._wake_up.clear()
            request = self._newest
            if request is None or request.dropped:
                continue
            try:
                ended = self._run(request)
            except (EOFError, OSError):
                request.deliver(_failure_line("the parser's process died, most likely for lack of memory"))
                ended = False
            request.drop()
            if not ended and not self._closed:
                self._process.kill()
                self._process = self._spare
                self._spare = _Process(self._warm_up)

    def _run(self, request: Request) -> bool:
        """Send the job, and deliver its messages. Return whether it ended, or else has to be killed."""
        process = self._process
        started = time.monotonic()
        is_loading = True
        deadline = None  # the end of the grace period, once the job is cancelled
        process.connection.send(request.job)
        while not self._closed:
            if process.connection.poll(_POLL_INTERVAL):
                message = process.connection.recv_bytes()
                if message == _END:
                    return True
                if message == _LOADED:
                    is_loading = False
                    process.longest_loading = max(process.longest_loading, time.monotonic() - started)
                    if deadline is not None:  # only now can the process notice that the job is cancelled
                        deadline = time.monotonic() + process.grace_period()
                elif not request.dropped:
                    request.deliver(message)
            if request.dropped and deadline is None:
                process.connection.send(None)
                deadline = time.monotonic() + process.grace_period()
            is_overdue = deadline is not None and time.monotonic() > deadline
            # Killing gains nothing if the next job would only begin the same loading again.
            if is_overdue and not (is_loading and self._newest_needs_same_grammar(request)):
                break
        return False

    def _newest_needs_same_grammar(self, request: Request) -> bool:
        return self._newest is not None and self._newest.job.files == request.job.files
