"""The routes."""

from __future__ import annotations

import asyncio
import json
import time
from collections.abc import Awaitable, Callable, Mapping
from functools import partial

from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from wideshut._serving.http.access import Access, Refusal
from wideshut._serving.http.openapi import openapi
from wideshut._serving.http.writer import Asked, Writer, unavailable
from wideshut._serving.lines import LONGEST_LINE, Command

_JSON = "application/json"
_SECONDS_FOR_A_BODY = 30

_Handler = Callable[[Request], Awaitable[Response]]


class Service:
    """Once it `is_stopping`, it takes no new request."""

    def __init__(self, writer: Writer, access: Access, *, roll: bool) -> None:
        self._writer, self._access = writer, access
        self._document = json.dumps(openapi(has_token=access.token is not None, roll=roll))
        self.is_stopping = False
        routes: dict[tuple[str, str], _Handler] = {
            ("POST", "/requests"): partial(self._post, None),
            ("POST", "/quote"): partial(self._post, Command.QUOTE),
            ("POST", "/periods"): partial(self._post, Command.NEW_PERIOD),
            ("GET", "/status"): self._status,
            ("GET", "/health"): self._health,
            ("GET", "/metrics"): self._metrics,
            ("GET", "/openapi.json"): self._openapi,
        }
        self.app = Starlette(
            routes=[
                Route(path, partial(self._respond, path, handler), methods=[method])
                for (method, path), handler in routes.items()
            ],
            exception_handlers={HTTPException: self._no_route},
        )
        self.app.router.redirect_slashes = False

    async def _respond(self, path: str, handler: _Handler, request: Request) -> Response:
        started, headers = time.perf_counter(), request.headers
        try:
            self._access.check(path, headers.get("host", ""), headers.get("authorization", ""))
            if self.is_stopping:
                raise unavailable("the server is stopping")
            response = await handler(request)
        except Refusal as refusal:
            error = {"error": str(refusal), "code": 2 if refusal.status < 500 else 1}
            response = _json(refusal.status, json.dumps(error), refusal.headers)
        seconds = time.perf_counter() - started
        self._writer.metrics.replies(path, response.status_code).observe(seconds)
        return response

    async def _no_route(self, request: Request, error: Exception) -> Response:
        async def refuse(_: Request) -> Response:
            assert isinstance(error, HTTPException)
            reason = f"{error.detail.lower()}: /openapi.json lists the routes"
            raise Refusal(error.status_code, reason, **(error.headers or {}))

        return await self._respond("other", refuse, request)

    async def _post(self, command: Command | None, request: Request) -> Response:
        # A web page may send a form or plain text anywhere, but JSON only with the server's leave.
        if request.headers.get("content-type", "").partition(";")[0].strip().lower() != _JSON:
            raise Refusal(415, f"send the header 'Content-Type: {_JSON}'")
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
    try:
        if declared <= LONGEST_LINE:
            async with asyncio.timeout(_SECONDS_FOR_A_BODY):
                async for chunk in request.stream():
                    if len(body := body + chunk) > LONGEST_LINE:
                        break
    # The server cancels what is still being sent when it stops.
    except (TimeoutError, ClientDisconnect, asyncio.CancelledError):
        raise Refusal(408, "the body did not come in time", connection="close") from None
    if max(declared, len(body)) > LONGEST_LINE:
        raise Refusal(413, f"the body is too long: the most is {LONGEST_LINE} bytes")
    return body


def _key(request: Request) -> str | None:
    keys = set(request.headers.getlist("idempotency-key"))
    if len(keys) > 1 or "" in keys:
        raise Refusal(400, "give one Idempotency-Key, which is not empty")
    try:
        # Starlette takes a header for Latin-1, and the keys of lines are UTF-8.
        return keys.pop().encode("latin-1").decode() if keys else None
    except UnicodeDecodeError:
        raise Refusal(400, "the Idempotency-Key is not UTF-8 text") from None
