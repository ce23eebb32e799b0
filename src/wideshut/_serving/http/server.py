"""Listening, and stopping without leaving an accepted request unanswered."""

from __future__ import annotations

import socket
from typing import Any

import uvicorn

from wideshut._model.errors import InputError
from wideshut._serving.http.access import Access
from wideshut._serving.http.app import Service
from wideshut._serving.http.writer import Writer
from wideshut._serving.live_run import LiveRun

# How long a stop waits for clients that are still sending or reading.
_GRACE_SECONDS = 3
_BACKLOG = 2048
# Above the 60 s of common load balancers, which report a 502 if the server hangs up first.
_IDLE_SECONDS = 75


def listen(access: Access) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in access.host else socket.AF_INET
        listener = socket.create_server((access.host, access.port), family=family, backlog=_BACKLOG)
    except OSError as error:
        place = f"port {access.port} of {access.host}"
        raise InputError(f"--http: cannot listen on {place}: {error.strerror}") from None
    # Connections inherit it. Without it, a reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    # A client that vanishes before its headers are whole would else hold its socket for good.
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    return listener


class Server(uvicorn.Server):
    """`run` serves until a signal comes, or raises what stopped the journal."""

    def __init__(self, live: LiveRun[Any], access: Access) -> None:
        self._writer = Writer(live)
        self._service = Service(self._writer, access, roll=live._roll)
        config = uvicorn.Config(
            self._service, ws="none", lifespan="off", log_level="error", access_log=False,
            proxy_headers=False, server_header=False, backlog=_BACKLOG,
            timeout_graceful_shutdown=_GRACE_SECONDS, timeout_keep_alive=_IDLE_SECONDS,
        )  # fmt: skip
        super().__init__(config)

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        try:
            super().run(sockets)
        finally:
            self._writer.close()
        if self._writer.failure is not None:
            raise self._writer.failure

    async def on_tick(self, counter: int) -> bool:
        return await super().on_tick(counter) or self._writer.failure is not None

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.is_stopping = True
        await self._writer.finish()
        await super().shutdown(sockets)
