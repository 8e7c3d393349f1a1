"""Starting and stopping the workbench."""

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
from chartwood.workbench.analysis import File, Job, Options
from chartwood.workbench.desk import Desk
from chartwood.workbench.guard import HOST, Guard
from chartwood.workbench.routes import Routes
from chartwood.workbench.worker import Worker


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, worker: Worker) -> None:
        super().__init__(config)
        self._worker = worker

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._worker.cancel()  # or the server would wait for the answer to end
        super().handle_exit(sig, frame)


def _warm_up(options: Options) -> Job:
    files = (File("warm-up", "warm-up", False, "S -> S S [0.5] | 'a' [0.5]"),)
    plain = replace(options, engine=EngineSettings(), format=None, start=(), tagged=False)
    return Job(plain, files, files, "a a a", "a")


def serve(desk: Desk, options: Options, port: int, announce: Callable[[str], object]) -> None:
    """Until Ctrl-C. `announce` gets the address, as soon as that can be opened."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        raise InputError(
            f"cannot listen on port {port}: {reason}; without --port a free one is taken"
        ) from None
    # Or small messages would each wait some 40 ms for the one before to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    with listener, closing(Worker(_warm_up(options))) as worker:
        config = uvicorn.Config(
            Guard(Routes(desk, options, worker).application(), token, port),
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="error",
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=2,
        )
        announce(f"http://{HOST}:{port}/?token={token}")
        _Server(config, worker).run([listener])
