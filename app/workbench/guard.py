"""Who may talk to the workbench. Other users of the machine and other pages in the browser may not."""

import secrets
from contextlib import suppress

from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from chartwood.base.limits import MIB

HOST = "127.0.0.1"
LARGEST_REQUEST = 10 * MIB

_HEADERS = [
    (b"cache-control", b"no-store"),
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"cross-origin-resource-policy", b"same-origin"),
]


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        # A foreign name can be made to point here, so the Host counts as well as the address.
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}

    def _objection(self, request: Request) -> str | None:
        hosts = request.headers.getlist("host")
        if len(hosts) != 1 or hosts[0] not in self._hosts:
            return "this is not the workbench's own address"
        if any(origin != f"http://{hosts[0]}" for origin in request.headers.getlist("origin")):
            return "the request comes from another page"
        if not secrets.compare_digest(request.query_params.get("token", "").encode(), self._token):
            return "open the whole address that chartwood workbench printed, with its token"
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        async def refuse(status: int, reason: str) -> None:
            await PlainTextResponse(f"refused: {reason}", status)(scope, receive, guarded)

        request = Request(scope, receive)
        if objection := self._objection(request):
            return await refuse(403, objection)
        too_large = f"the request is larger than {LARGEST_REQUEST // MIB} MiB"
        if int(request.headers.get("content-length", 0)) > LARGEST_REQUEST:
            return await refuse(413, too_large)
        body = bytearray()
        with suppress(ClientDisconnect):
            async for chunk in request.stream():
                body += chunk
                if len(body) > LARGEST_REQUEST:
                    return await refuse(413, too_large)
            await self._app({**scope, "body": bytes(body)}, receive, guarded)
        return None
