"""The one writer behind HTTP. Requests that wait for it share its next commit."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from wideshut._model.errors import WideshutError
from wideshut._serving.http.access import Refusal
from wideshut._serving.http.metrics import Metrics
from wideshut._serving.lines import Command
from wideshut._serving.live_run import LiveRun, as_line
from wideshut._serving.session import KeyReused

LONGEST_QUEUE = 1000
_STATUSES = {1: 500, 2: 400, 3: 422}


class Asked(NamedTuple):
    body: bytes
    command: Command | None
    key: str | None


def unavailable(reason: str) -> Refusal:
    return Refusal(503, f"{reason}; send the request again under its key", retry_after="1")


class Writer:
    """It decides and stores in a thread, so that no commit or new plan stalls the sockets."""

    def __init__(self, live: LiveRun[Any]) -> None:
        self._live = live
        self._waiting: list[tuple[Asked, asyncio.Future[tuple[int, str] | None]]] = []
        self._thread = ThreadPoolExecutor(1)
        self._working: asyncio.Task[None] | None = None
        self.failure: BaseException | None = None
        self.metrics = Metrics(lambda: len(self._waiting))
        with live._turn() as session:
            session.journal.checkpoint_seldom()
            session.warm_up()
            self.metrics.show(session.period)

    async def answer(self, asked: Asked) -> tuple[int, str]:
        """The HTTP status and the JSON, once all that they report is stored."""
        if len(self._waiting) >= LONGEST_QUEUE:
            raise unavailable(f"{LONGEST_QUEUE} requests are waiting already")
        answered: asyncio.Future[tuple[int, str] | None] = asyncio.Future()
        self._waiting.append((asked, answered))
        self._working = self._working or asyncio.create_task(self._work())
        if (reply := await answered) is None:
            raise unavailable("the journal cannot be written, so the server is stopping")
        return reply

    async def finish(self) -> None:
        """Wait until every request that was accepted has its answer."""
        if self._working is not None:
            await self._working

    def close(self) -> None:
        self._thread.shutdown()

    async def _work(self) -> None:
        loop = asyncio.get_running_loop()
        while self._waiting:
            batch, self._waiting = self._waiting, []
            replies = await loop.run_in_executor(self._thread, self._commit, [a for a, _ in batch])
            for (_, answered), reply in zip(batch, replies, strict=True):
                if not answered.done():
                    answered.set_result(reply)
        self._working = None

    def _commit(self, batch: Sequence[Asked]) -> Sequence[tuple[int, str] | None]:
        if self.failure is None:
            try:
                return self._replies(batch)
            except BaseException as error:
                self.failure = error
        return [None] * len(batch)

    def _replies(self, batch: Sequence[Asked]) -> list[tuple[int, str]]:
        calls = [self._live._reader.read_body(*asked) for asked in batch]
        with self._live._turn() as session:
            outcomes = session.handle(calls)
            self.metrics.show(session.period)
        self.metrics.batches.inc()
        return list(zip(map(_status, outcomes), map(as_line, calls, outcomes), strict=True))


def _status(outcome: object) -> int:
    if not isinstance(outcome, WideshutError):
        return 200
    return 409 if isinstance(outcome, KeyReused) else _STATUSES[outcome.exit_status]
