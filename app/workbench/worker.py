"""Jobs run in a process of their own, and a newer job cancels the one before.

A job is first asked to stop, which it does between two messages. One that takes too long over that is
killed with its process, and a spare one takes over. Too long is as long as its grammar took to load, since
that work would be lost.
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

from chartwood.parser.workers import follow_parent, interrupts_held
from chartwood.workbench.analysis import Job, Message, loaded, messages

_GRACE = 0.25  # seconds
_MOST_GRACE = 2.0
_TICK = 0.01
_BREATH = 0.1  # after the trees: the browser needs the processor to draw them, and the next key may come

_LOADED, _END = b"loaded", b""


def _line(message: Message) -> bytes:
    return json.dumps(message).encode() + b"\n"


def _serve(connection: Connection, first: Job) -> None:
    """The process. Any job will do as the `first`, which only gets all the imports over with."""
    follow_parent()
    warnings.simplefilter("ignore")
    gc.set_threshold(100_000)
    sys.set_int_max_str_digits(0)
    with suppress(Exception):
        list(messages(first, loaded(first.files, first.options)))
    with suppress(EOFError, OSError):
        while True:
            if job := connection.recv():  # None asks a job to stop, and may come when it has ended
                _answer(connection, job)


def _answer(connection: Connection, job: Job) -> None:
    try:
        grammar = loaded(job.files, job.options)
        connection.send_bytes(_LOADED)
        for message in () if connection.poll() else messages(job, grammar):
            connection.send_bytes(_line(message))
            if connection.poll(_BREATH if message["kind"] == "sentence" else 0):
                break
        if not connection.poll():
            connection.send_bytes(_line({"kind": "done"}))
    except Exception as error:  # the page must hear of it, and the next edit may go well
        reason = "out of memory" if isinstance(error, MemoryError) else f"a fault in Chartwood: {error!r}"
        connection.send_bytes(_line({"kind": "done", "failure": reason}))
    connection.send_bytes(_END)


class _Process:
    def __init__(self, first: Job) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, first), daemon=True)
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # which would else let Ctrl-C through again
        with interrupts_held():  # or the process would print a traceback for one during its imports
            self._process.start()
        theirs.close()
        self.loading = 0.0  # the most seconds that a grammar has taken

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self.connection.close()


@dataclass(eq=False)
class Request:
    """`tell` gets each message as a line of JSON, and then None."""

    job: Job
    tell: Callable[[bytes | None], object]
    dropped: bool = False

    def drop(self) -> None:
        if not self.dropped:
            self.dropped = True
            self.tell(None)


class Worker:
    def __init__(self, first: Job) -> None:
        self._first = first
        self._process, self._spare = _Process(first), _Process(first)
        self._newest: Request | None = None
        self._waiting, self._closed = threading.Event(), False
        self._thread = threading.Thread(target=self._manage, daemon=True)
        self._thread.start()

    def submit(self, request: Request) -> None:
        older, self._newest = self._newest, request
        self._waiting.set()
        if older:
            older.drop()

    def cancel(self) -> None:
        if self._newest:
            self._newest.drop()

    def close(self) -> None:
        self._closed = True
        self._waiting.set()
        self._thread.join(_MOST_GRACE)
        self._process.kill()
        self._spare.kill()

    def _manage(self) -> None:
        while self._waiting.wait() and not self._closed:
            self._waiting.clear()
            request = self._newest
            if request is None or request.dropped:
                continue
            try:
                ended = self._run(request)
            except (EOFError, OSError):
                failure = "the parser's process died, most likely for lack of memory"
                request.tell(_line({"kind": "done", "failure": failure}))
                ended = False
            request.drop()
            if not ended and not self._closed:
                self._process.kill()
                self._process, self._spare = self._spare, _Process(self._first)

    def _run(self, request: Request) -> bool:
        """Pass the job's messages on. False if it will not end."""
        process, started, deadline, is_loading = self._process, time.monotonic(), None, True
        process.connection.send(request.job)
        while not self._closed:
            if process.connection.poll(_TICK):
                message = process.connection.recv_bytes()
                if message == _END:
                    return True
                if message == _LOADED:
                    process.loading, is_loading = max(process.loading, time.monotonic() - started), False
                    deadline = deadline and time.monotonic() + _GRACE
                elif not request.dropped:
                    request.tell(message)
            if request.dropped and deadline is None:
                process.connection.send(None)
                deadline = time.monotonic() + min(max(_GRACE, process.loading), _MOST_GRACE)
            # The next job would only begin the same loading again.
            is_needed = (
                is_loading and self._newest is not None and self._newest.job.files == request.job.files
            )
            if deadline and time.monotonic() > deadline and not is_needed:
                break
        return False
