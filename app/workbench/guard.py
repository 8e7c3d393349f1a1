"""Who may talk to the workbench. Other users of the machine and other pages in the browser may not.

A request must carry the secret token of the address that the command printed, be addressed to this machine
by name, and come from no other page.
"""

import secrets
from contextlib import suppress
from http import HTTPStatus

from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from chartwood.base.limits import MIB

HOST = "127.0.0.1"
_MAX_REQUEST = 10 * MIB

# Every response gets these, which keep it and the token from caches and from other pages.
_HEADERS = [
    (b"cache-control", b"no-store"),
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"cross-origin-resource-policy", b"same-origin"),
]


class Guard:
    """ASGI middleware that passes on to `app` only the requests that are allowed.

    It reads each request's body, to bound its size, and hands it on as `scope["body"]`.
    """

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app = app
        self._token = token.encode()
        # Another site can make its own name point to this machine (DNS rebinding), so the Host header is
        # checked too. Browsers leave port 80 out of it.
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    def _objection(self, request: Request) -> str | None:
        """Say why a request is not allowed, or return None if it is."""
        hosts = request.headers.getlist("host")
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return "this is not the workbench's own address"
        if any(origin != f"http://{hosts[0]}" for origin in request.headers.getlist("origin")):
            return "the request comes from another page"
        if not secrets.compare_digest(request.query_params.get("token", "").encode(), self._token):
            return "open the whole address that chartwood workbench printed, with its token"
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        async def refuse(status: HTTPStatus, reason: str) -> None:
            response = PlainTextResponse(f"refused: {reason}", status)
            await response(scope, receive, send_with_headers)

        request = Request(scope, receive)
        if objection := self._objection(request):
            await refuse(HTTPStatus.FORBIDDEN, objection)
            return
        with suppress(ClientDisconnect):
            body = await _bounded_body(request)
            if body is None:
                reason = f"the request is larger than {_MAX_REQUEST // MIB} MiB"
                await refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, reason)
            else:
                await self._app({**scope, "body": body}, receive, send_with_headers)


async def _bounded_body(request: Request) -> bytes | None:
    """Read a request's body. Return None as soon as it is known to be too large."""
    if int(request.headers.get("content-length", 0)) > _MAX_REQUEST:
        return None
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > _MAX_REQUEST:
            return None
    return bytes(body)
