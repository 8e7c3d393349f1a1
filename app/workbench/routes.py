"""What the page can ask for."""

import asyncio
import base64
import hashlib
import json
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route

from chartwood.base.errors import ChartwoodError
from chartwood.explorer.page import as_script_data, filled, shared_parts
from chartwood.workbench import worker
from chartwood.workbench.analysis import File, Job, Options
from chartwood.workbench.desk import Desk
from chartwood.workbench.documents import Conflict, Document

_FOLDER = Path(__file__).parent
_SCRIPTS = ("editor", "drafts", "results", "workbench")


def _json(value: object) -> Response:
    """In ASCII, since a file's name need not be valid text."""
    return Response(json.dumps(value), media_type="application/json")


def _fields(request: Request, **kinds: type) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        body = json.loads(request.scope["body"])
        if isinstance(body, dict) and all(isinstance(body.get(name), kind) for name, kind in kinds.items()):
            return body
    raise HTTPException(400, f"the request must be a JSON object with {', '.join(kinds)}")


class Routes:
    def __init__(self, desk: Desk, options: Options, parser: worker.Worker) -> None:
        self._desk, self._options, self._parser = desk, options, parser

    def application(self) -> Starlette:
        def refusal(_: Request, error: Exception) -> Response:
            text = str(error).encode(errors="backslashreplace")
            return PlainTextResponse(text, 409 if isinstance(error, Conflict) else 422)

        routes = [
            Route("/", self._page),
            Route("/revisions", self._revisions),
            Route("/documents/{number:int}", self._read),
            Route("/documents/{number:int}", self._save, methods=["PUT"]),
            Route("/analysis", self._analysis, methods=["POST"]),
        ]
        application = Starlette(routes=routes, exception_handlers={ChartwoodError: refusal})
        application.router.redirect_slashes = False
        return application

    def _page(self, _: Request) -> Response:
        parts = shared_parts()
        own = ((_FOLDER / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
        parts["script"] = "\n".join(['"use strict";', parts["script"], *own])
        parts["style"] += (_FOLDER / "workbench.css").read_text("utf-8")
        parts["data"] = as_script_data(self._desk.described())
        # The one script is all that can run, and it can reach nothing but this server.
        digest = base64.b64encode(hashlib.sha256(parts["script"].encode()).digest()).decode()
        policy = (
            f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; img-src data:; "
            "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        )
        page = filled((_FOLDER / "workbench.html").read_text("utf-8"), parts)
        return HTMLResponse(page, headers={"content-security-policy": policy})

    def _document(self, request: Request) -> Document:
        number: int = request.path_params["number"]
        if number >= len(self._desk.documents):
            raise HTTPException(404, "the workbench has no such file")
        return self._desk.documents[number]

    def _revisions(self, _: Request) -> Response:
        return _json([document.read().revision for document in self._desk.documents])

    def _read(self, request: Request) -> Response:
        return _json(self._document(request).read()._asdict())

    def _save(self, request: Request) -> Response:
        body = _fields(request, text=str, revision=str)
        return _json({"revision": self._document(request).save(body["text"], body["revision"])})

    def _files(self, grammar: str, texts: list[Any]) -> tuple[File, ...]:
        """`texts` has one for each of the grammar's files, or null for one that cannot be edited."""
        rules, lexicons = self._desk.grammars.get(grammar, ((), ()))
        documents = [self._desk.documents[number] for number in (*rules, *lexicons)]
        if not rules or [type(text) for text in texts] != [
            str if d.editable else type(None) for d in documents
        ]:
            raise HTTPException(400, "the workbench has no such grammar, or not with these files")
        return tuple(
            File(
                each.source, each.name, at >= len(rules), text, "" if each.editable else each.read().revision
            )
            for at, (each, text) in enumerate(zip(documents, texts, strict=True))
        )

    async def _analysis(self, request: Request) -> Response:
        body = _fields(request, grammar=str, texts=list, before=list, sentence=str, tests=str)
        files, before = (self._files(body["grammar"], body[name]) for name in ("texts", "before"))
        sentence = body["sentence"].encode(errors="replace").decode()
        loop, lines = asyncio.get_running_loop(), asyncio.Queue[bytes | None]()

        def tell(line: bytes | None) -> None:
            with suppress(RuntimeError):  # the server has stopped
                loop.call_soon_threadsafe(lines.put_nowait, line)

        asked = worker.Request(Job(self._options, files, before, sentence, body["tests"]), tell)
        self._parser.submit(asked)

        async def answer() -> AsyncIterator[bytes]:
            try:
                while line := await lines.get():
                    yield line
            finally:
                asked.drop()

        return StreamingResponse(answer(), media_type="application/x-ndjson")
