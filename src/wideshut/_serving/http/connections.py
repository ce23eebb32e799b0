"""Closing connections that hold a socket and ask for nothing. They need no token to do that."""

from __future__ import annotations

import asyncio
import sys
import time
from itertools import takewhile

from uvicorn.protocols.http.h11_impl import H11Protocol

IDLE_SECONDS = 8
# uvicorn times only the silence after a reply. This second lets it, or a 408, come first.
_SECONDS_FOR_A_REQUEST = IDLE_SECONDS + 1
# Few, since each has its file a few turns of the loop before room is made for it.
ACCEPTED_AT_ONCE = 8
_FILES_KEPT_FREE = 100
_MOST_CONNECTIONS = 10_000


class Connections:
    """Each open connection with the time of its start or its last reply, the oldest first."""

    def __init__(self) -> None:
        self._since: dict[H11Protocol, float] = {}

    def protocol(self) -> type[H11Protocol]:
        since, make_room = self._since, self._make_room

        class Watched(H11Protocol):
            def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
                super().connection_made(transport)
                since[self] = time.monotonic()
                make_room()

            def on_response_complete(self) -> None:
                if since.pop(self, None) is not None:
                    since[self] = time.monotonic()
                super().on_response_complete()

            def connection_lost(self, exc: Exception | None) -> None:
                since.pop(self, None)
                super().connection_lost(exc)

        return Watched

    def close_overdue(self) -> None:
        limit = time.monotonic() - _SECONDS_FOR_A_REQUEST
        overdue = takewhile(lambda each: self._since[each] < limit, self._since)
        for connection in list(filter(_waits_for_client, overdue)):
            self._close(connection)

    def _make_room(self) -> None:
        """Out of files, the server could take no request, and might fail to store one."""
        if len(self._since) > _most_connections():
            self._close(next(filter(_waits_for_client, self._since)))

    def _close(self, connection: H11Protocol) -> None:
        del self._since[connection]
        # Not `close`, which would wait for a client that does not read.
        connection.transport.abort()


def _waits_for_client(connection: H11Protocol) -> bool:
    """As against waiting for the writer, which may take as long as it needs."""
    cycle = connection.cycle
    return (
        cycle is None or cycle.more_body or cycle.response_complete or connection.flow.write_paused
    )


def _most_connections() -> int:
    if sys.platform == "win32":
        return _MOST_CONNECTIONS
    import resource

    files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    if files == resource.RLIM_INFINITY:
        return _MOST_CONNECTIONS
    return min(max(files - _FILES_KEPT_FREE, files // 4), _MOST_CONNECTIONS)
