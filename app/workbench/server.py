"""Starting and stopping the workbench's web server, which listens on this machine only."""

import logging
import os
import secrets
import socket
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from types import FrameType

import uvicorn

from chartwood.base.errors import InputError
from chartwood.parser.engine import EngineSettings
from chartwood.workbench.desk import Desk
from chartwood.workbench.guard import HOST, Guard
from chartwood.workbench.jobs import File, Job, Options
from chartwood.workbench.routes import Routes
from chartwood.workbench.worker import Worker

_TOKEN_BYTES = 24
_SHUTDOWN_SECONDS = 2  # how long requests that are under way, such as a save, may take after Ctrl-C


class _Server(uvicorn.Server):
    """A server that stops soon and quietly on Ctrl-C."""

    def __init__(self, config: uvicorn.Config, worker: Worker) -> None:
        super().__init__(config)
        self._worker = worker

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._worker.cancel()  # otherwise the server would wait for the whole answer
        # A request that is still half sent or half read when the time is up gets cancelled. That is no fault,
        # but Uvicorn would log it with a traceback.
        logging.getLogger("uvicorn.error").setLevel(logging.CRITICAL)
        super().handle_exit(sig, frame)


def _warm_up_job(options: Options) -> Job:
    """Return a tiny job, by which a new worker process gets its imports done before the first real one."""
    files = (File("warm-up", "warm-up", is_lexicon=False, text="S -> S S [0.5] | 'a' [0.5]"),)
    plain = replace(options, engine=EngineSettings(), format=None, start=(), tagged=False)
    return Job(plain, files, before=files, sentence="a a a", tests="a")


def _listen(port: int) -> socket.socket:
    """Open the server's socket. For port 0, the system picks a free port."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        raise InputError(
            f"cannot listen on port {port}: {reason}; without --port a free one is taken"
        ) from None
    # Without this, each small message would wait some 40 ms for the one before to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def serve(desk: Desk, options: Options, port: int, announce: Callable[[str], object]) -> None:
    """Run the workbench until Ctrl-C. `announce` is called with its address, once that can be opened."""
    token = secrets.token_urlsafe(_TOKEN_BYTES)
    with _listen(port) as listener, closing(Worker(_warm_up_job(options))) as worker:
        _, port = listener.getsockname()
        config = uvicorn.Config(
            Guard(Routes(desk, options, worker).application(), token, port),
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        announce(f"http://{HOST}:{port}/?token={token}")
        _Server(config, worker).run([listener])
