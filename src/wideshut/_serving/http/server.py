"""Listening, and stopping without leaving an accepted request unanswered."""

from __future__ import annotations

import logging
import socket
import time
from contextlib import ExitStack
from typing import Any

import uvicorn

from wideshut._model.errors import InputError
from wideshut._serving.http.access import Access
from wideshut._serving.http.app import Service
from wideshut._serving.http.connections import ACCEPTED_AT_ONCE, IDLE_SECONDS, Connections
from wideshut._serving.http.writer import Writer
from wideshut._serving.live_run import LiveRun

# How long a stop waits for clients that are still sending or reading.
_GRACE_SECONDS = 3
_BACKLOG = 2048
_SECONDS_BETWEEN_FAULTS = 60
_LOGGERS = ("asyncio", "uvicorn.error")


def listen(access: Access) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in access.host else socket.AF_INET
        listener = socket.create_server((access.host, access.port), family=family, backlog=_BACKLOG)
    except OSError as error:
        place = f"port {access.port} of {access.host}"
        raise InputError(f"--http: cannot listen on {place}: {error.strerror}") from None
    # Connections inherit it. Without it, a reply's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class Server(uvicorn.Server):
    """`run` serves until a signal comes, or raises what stopped the journal."""

    def __init__(self, live: LiveRun[Any], access: Access) -> None:
        self._writer = Writer(live)
        self._service = Service(self._writer, access, roll=live._roll)
        self._connections = Connections()
        # With `workers` unset, uvicorn would read WEB_CONCURRENCY.
        config = uvicorn.Config(
            self._service, http=self._connections.protocol(), loop="asyncio", ws="none", workers=1,
            lifespan="off", log_level="error", access_log=False, proxy_headers=False,
            server_header=False, headers=[("keep-alive", f"timeout={IDLE_SECONDS}")],
            backlog=ACCEPTED_AT_ONCE, timeout_graceful_shutdown=_GRACE_SECONDS,
            timeout_keep_alive=IDLE_SECONDS,
        )  # fmt: skip
        super().__init__(config)

    def run(self, sockets: list[socket.socket] | None = None) -> None:
        with ExitStack() as running:
            running.callback(self._writer.close)
            seldom = _Seldom()
            for logger in map(logging.getLogger, _LOGGERS):
                logger.addFilter(seldom)
                running.callback(logger.removeFilter, seldom)
            super().run(sockets)
        if self._writer.failure is not None:
            raise self._writer.failure

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        # asyncio has one number for how many it accepts at once, and how many may wait.
        for listener in sockets or ():
            listener.listen(_BACKLOG)

    async def on_tick(self, counter: int) -> bool:
        self._connections.close_overdue()
        return await super().on_tick(counter) or self._writer.failure is not None

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.is_stopping = True
        await self._writer.finish()
        await super().shutdown(sockets)


class _Seldom(logging.Filter):
    """Any client can make the libraries log a traceback, and so could fill the disk."""

    def __init__(self) -> None:
        super().__init__()
        self._next = time.monotonic()

    def filter(self, record: logging.LogRecord) -> bool:
        if (now := time.monotonic()) < self._next:
            return False
        self._next = now + _SECONDS_BETWEEN_FAULTS
        return True
