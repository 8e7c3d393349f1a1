"""What the workbench's page can ask the server for.

GET  /               the page itself
GET  /revisions      each file's revision, by which the page notices changes on disk
GET  /documents/N    the text of file number N
PUT  /documents/N    save that file
POST /analysis       the messages of `analysis.py`, as a stream with one JSON object a line
"""

import asyncio
import base64
import hashlib
import json
from collections.abc import AsyncIterator
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route

from chartwood.base.errors import ChartwoodError
from chartwood.workbench import worker
from chartwood.workbench.desk import Desk
from chartwood.workbench.documents import Conflict, Document
from chartwood.workbench.jobs import File, Job, Options, View
from chartwood.workbench.page import workbench_page


def _json(value: object) -> Response:
    """Return a JSON response. It is in ASCII, since a file's name need not be valid Unicode."""
    return Response(json.dumps(value), media_type="application/json")


def _fields(request: Request, **kinds: type) -> dict[str, Any]:
    """Return a request's JSON object, which must have a field of each of these names and types."""
    with suppress(ValueError, RecursionError):
        body = json.loads(request.scope["body"])
        if isinstance(body, dict) and all(isinstance(body.get(name), kind) for name, kind in kinds.items()):
            return body
    raise HTTPException(HTTPStatus.BAD_REQUEST, f"the request must be a JSON object with {', '.join(kinds)}")


def _view(fields: object) -> View:
    """Read what the page is showing. A field that is left out has its default."""
    if not isinstance(fields, dict):
        raise HTTPException(HTTPStatus.BAD_REQUEST, "the view must be a JSON object")
    values: list[Any] = []
    for name, default in View()._asdict().items():
        value = fields.get(name, default)
        if isinstance(value, list) and all(isinstance(member, str) for member in value):
            value = tuple(value)
        if type(value) is not type(default) or (type(value) is int and value < 1):
            raise HTTPException(HTTPStatus.BAD_REQUEST, f"the view's {name} has a wrong value")
        values.append(value)
    return View(*values)


def _refusal(_: Request, error: Exception) -> Response:
    """Return the response for a `ChartwoodError`: its message, which the page shows."""
    status = HTTPStatus.CONFLICT if isinstance(error, Conflict) else HTTPStatus.UNPROCESSABLE_ENTITY
    return PlainTextResponse(str(error).encode(errors="backslashreplace"), status)


def _security_policy(script: str) -> str:
    """Return a content security policy by which only this script runs, and reaches only this server."""
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return (
        f"default-src 'none'; script-src 'sha256-{digest}'; style-src 'unsafe-inline'; img-src data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )


class Routes:
    """The handlers of the requests. They read and save the desk's files, and leave parsing to the worker."""

    def __init__(self, desk: Desk, options: Options, parser: worker.Worker) -> None:
        self._desk = desk
        self._options = options
        self._parser = parser

    def application(self) -> Starlette:
        routes = [
            Route("/", self._page),
            Route("/revisions", self._revisions),
            Route("/documents/{number:int}", self._read),
            Route("/documents/{number:int}", self._save, methods=["PUT"]),
            Route("/analysis", self._analysis, methods=["POST"]),
        ]
        application = Starlette(routes=routes, exception_handlers={ChartwoodError: _refusal})
        application.router.redirect_slashes = False
        return application

    def _page(self, _: Request) -> Response:
        page = workbench_page(self._desk.described())
        return HTMLResponse(page.html, headers={"content-security-policy": _security_policy(page.script)})

    def _document(self, request: Request) -> Document:
        number: int = request.path_params["number"]
        if number >= len(self._desk.documents):
            raise HTTPException(HTTPStatus.NOT_FOUND, "the workbench has no such file")
        return self._desk.documents[number]

    def _revisions(self, _: Request) -> Response:
        return _json([document.read().revision for document in self._desk.documents])

    def _read(self, request: Request) -> Response:
        return _json(self._document(request).read()._asdict())

    def _save(self, request: Request) -> Response:
        body = _fields(request, text=str, revision=str)
        return _json({"revision": self._document(request).save(body["text"], body["revision"])})

    def _files(self, grammar: str, texts: list[Any]) -> tuple[File, ...]:
        """Return a grammar's files with the page's `texts`: one for each, or None if it cannot be edited."""
        rules, lexicons = self._desk.grammars.get(grammar, ([], []))
        numbers = [*rules, *lexicons]
        documents = [self._desk.documents[number] for number in numbers]
        expected_types = [str if document.editable else type(None) for document in documents]
        if not rules or [type(text) for text in texts] != expected_types:
            raise HTTPException(
                HTTPStatus.BAD_REQUEST, "the workbench has no such grammar, or not with these files"
            )
        files = []
        for number, document, text in zip(numbers, documents, texts, strict=True):
            revision = "" if document.editable else document.read().revision
            files.append(File(document.source, document.name, number in lexicons, text, revision))
        return tuple(files)

    async def _analysis(self, request: Request) -> Response:
        body = _fields(request, grammar=str, texts=list, before=list, sentence=str, tests=str)
        job = Job(
            self._options,
            files=self._files(body["grammar"], body["texts"]),
            before=self._files(body["grammar"], body["before"]),
            sentence=body["sentence"].encode(errors="replace").decode(),  # JSON allows lone surrogates
            tests=body["tests"],
            view=_view(body.get("view", {})),
        )
        # The worker's thread delivers the lines, and this queue carries them over to the event loop.
        loop = asyncio.get_running_loop()
        lines = asyncio.Queue[bytes | None]()

        def deliver(line: bytes | None) -> None:
            with suppress(RuntimeError):  # the server has stopped
                loop.call_soon_threadsafe(lines.put_nowait, line)

        submitted = worker.Request(job, deliver)
        self._parser.submit(submitted)

        async def answer() -> AsyncIterator[bytes]:
            try:
                while line := await lines.get():
                    yield line
            finally:  # if the page has stopped listening, this cancels the job
                submitted.drop()

        return StreamingResponse(answer(), media_type="application/x-ndjson")
