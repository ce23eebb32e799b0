"""The routes."""

from __future__ import annotations

import asyncio
import json
import time
from collections.abc import Awaitable, Callable, Mapping
from functools import partial

from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from wideshut._serving.http.access import Access, Refusal
from wideshut._serving.http.connections import IDLE_SECONDS
from wideshut._serving.http.openapi import openapi
from wideshut._serving.http.writer import Asked, Writer, unavailable
from wideshut._serving.keys import unquoted
from wideshut._serving.lines import LONGEST_LINE, Command

_JSON = "application/json"
_GET, _POST = ("GET", "HEAD"), ("POST",)

_Handler = Callable[[Request], Awaitable[Response]]


class Service:
    """The ASGI application. Once it `is_stopping`, it takes no new request.

    Its paths are fixed, so a table finds them. Starlette's router and middleware would take
    about as long as a decision does.
    """

    def __init__(self, writer: Writer, access: Access, *, roll: bool) -> None:
        self._writer, self._access = writer, access
        self._document = json.dumps(openapi(has_token=access.token is not None, roll=roll))
        self.is_stopping = False
        self._routes: dict[str, tuple[tuple[str, ...], _Handler]] = {
            "/requests": (_POST, partial(self._post, None)),
            "/quote": (_POST, partial(self._post, Command.QUOTE)),
            "/periods": (_POST, partial(self._post, Command.NEW_PERIOD)),
            "/status": (_GET, self._status),
            "/health": (_GET, self._health),
            "/metrics": (_GET, self._metrics),
            "/openapi.json": (_GET, self._openapi),
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.perf_counter()
        path = scope["path"] if scope["path"] in self._routes else "other"
        try:
            response = await self._respond(path, Request(scope, receive))
        except Refusal as refusal:
            error = {"error": str(refusal), "code": 2 if refusal.status < 500 else 1}
            response = _json(refusal.status, json.dumps(error), refusal.headers)
        self._writer.metrics.replies(path, response.status_code).observe(
            time.perf_counter() - started
        )
        await response(scope, receive, send)

    def _respond(self, path: str, request: Request) -> Awaitable[Response]:
        self._access.check(path, request.headers)
        if path not in self._routes:
            raise Refusal(404, "there is no such route: /openapi.json lists them")
        methods, handler = self._routes[path]
        if request.method not in methods:
            raise Refusal(405, f"{path} takes {methods[0]}", allow=", ".join(methods))
        if self.is_stopping:
            raise unavailable("the server is stopping")
        return handler(request)

    async def _post(self, command: Command | None, request: Request) -> Response:
        # A web page may send a form or plain text anywhere, but JSON only with the server's leave.
        if request.headers.get("content-type", "").partition(";")[0].strip().lower() != _JSON:
            raise Refusal(415, f"send the header 'Content-Type: {_JSON}'")
        if request.scope["query_string"]:
            raise Refusal(400, "a query string is not used: put the fields in the body")
        asked = Asked(await _body(request), command, _key(request))
        return _json(*await self._writer.answer(asked))

    async def _status(self, _: Request) -> Response:
        return _json(*await self._writer.answer(Asked(b"", Command.STATUS, None)))

    async def _health(self, _: Request) -> Response:
        return _json(200, '{"status": "ok"}')

    async def _metrics(self, _: Request) -> Response:
        text = generate_latest(self._writer.metrics.registry)
        return Response(text, media_type=CONTENT_TYPE_LATEST)

    async def _openapi(self, _: Request) -> Response:
        return _json(200, self._document)


def _json(status: int, text: str, headers: Mapping[str, str] | None = None) -> Response:
    return Response(text + "\n", status, headers, _JSON)


async def _body(request: Request) -> bytes:
    body, declared = b"", int(request.headers.get("content-length", 0))
    has_more = declared <= LONGEST_LINE
    try:
        async with asyncio.timeout(IDLE_SECONDS):
            while has_more and len(body) <= LONGEST_LINE:
                message = await request.receive()
                if message["type"] == "http.disconnect":
                    raise ClientDisconnect
                body, has_more = body + message.get("body", b""), message.get("more_body", False)
    # The server cancels what is still being sent when it stops.
    except (TimeoutError, ClientDisconnect, asyncio.CancelledError):
        raise Refusal(408, "the body did not come in time", connection="close") from None
    if max(declared, len(body)) > LONGEST_LINE:
        raise Refusal(413, f"the body is too long: the most is {LONGEST_LINE} bytes")
    return body


def _key(request: Request) -> str | None:
    keys = set(request.headers.getlist("idempotency-key"))
    if len(keys) > 1 or "" in map(unquoted, keys):
        raise Refusal(400, "give one Idempotency-Key, which is not empty")
    try:
        # Starlette takes a header for Latin-1, and the keys of lines are UTF-8.
        return keys.pop().encode("latin-1").decode() if keys else None
    except UnicodeDecodeError:
        raise Refusal(400, "the Idempotency-Key is not UTF-8 text") from None
