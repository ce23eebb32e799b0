"""Serving live requests from a plan, with every decision stored before it is given out."""

from __future__ import annotations

import json
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any, Generic, Self

from wideshut._ledger.ledger import Cost, Step
from wideshut._model.checks import check_hashable
from wideshut._model.errors import InputError, WideshutError
from wideshut._model.types import Items, R
from wideshut._plans.plan import Plan
from wideshut._plans.storable import check_storable
from wideshut._serving.answers import with_key
from wideshut._serving.journal import Entry
from wideshut._serving.lines import Command, error_line, key_as_json, key_in, read_line
from wideshut._serving.session import Session


class LiveRun(Generic[R]):
    """Serves requests as they come, with the decisions that `run` makes under the plan's seed.

    With a `journal` file, each decision is on disk before it is returned, and a new `LiveRun` on
    that file goes on where the last one stopped. It holds the file until `close`, or the end of a
    `with` block. It is safe to share between threads.

    A journal that cannot be used or written raises `InputError`, which names it and the cause.
    """

    def __init__(self, plan: Plan[R], journal: str | PathLike[str] | None = None) -> None:
        if not isinstance(plan, Plan):
            raise InputError(f"plan must be a Plan, as load_plan gives, not {plan!r}")
        self._instance, self._reader = plan.instance, plan._reader
        self._journaled = journal is not None
        self._lock = threading.Lock()
        self._session: Session[R] | None = Session(plan, None if journal is None else Path(journal))

    def serve(
        self, request: R | Mapping[str, object], *, key: str | float | None = None
    ) -> Step[R]:
        """Decide how to serve a request of the problem, or a row such as `{"request": "4"}`.

        A `key` makes a retry safe: for the life of the journal, it gets the same decision again
        and counts once. A row may hold it, as a line does. A call that raises changes nothing.
        """
        if isinstance(request, Mapping):
            key = key_in(request) if key is None else key
            named = self._reader.read_mapping(request)
        else:
            check_hashable(request)
            named = request, None
            if self._journaled:
                check_storable(self._instance, request)
        call = key_as_json(key), named
        with self._turn() as session:
            return session.answers.read(_only(session.handle([call])))

    def new_period(self, *, key: str | float | None = None) -> dict[str, Any]:
        """Give all items back, turn the finished period into history, and plan again.

        It returns the new period's first `status`. A `key` makes a retry safe, as in `serve`.
        """
        call = key_as_json(key), Command.NEW_PERIOD
        with self._turn() as session:
            status: dict[str, Any] = json.loads(_only(session.handle([call]))[-1])
        return status

    def answer(self, lines: Iterable[str | bytes]) -> list[str]:
        """One JSON answer for each JSON line, as `wideshut serve` gives. They share one commit.

        A bad line gets an error as its answer. If the journal fails, this raises, and no line is
        answered.
        """
        if isinstance(lines, str | bytes):
            raise InputError("lines must be a list of lines, even if there is only one")
        calls = [read_line(line, self._reader) for line in lines]
        with self._turn() as session:
            outcomes = session.handle(calls)
        return [
            with_key(error_line(outcome), key)
            if isinstance(outcome, WideshutError)
            else outcome[-1]
            for (key, _), outcome in zip(calls, outcomes, strict=True)
        ]

    def status(self) -> dict[str, Any]:
        """This period so far, as the `status` command gives it, with items by id."""
        with self._turn() as session:
            return session.period.status()

    @property
    def cost(self) -> Cost:
        """What has been paid in this period."""
        with self._turn() as session:
            return session.period.cost

    @property
    def owned(self) -> Items:
        """The items owned from the start, and then those bought in this period, in order."""
        with self._turn() as session:
            return session.period.owned

    def close(self) -> None:
        """Let go of the journal. Nothing is lost without this call."""
        with self._lock:
            if self._session is not None:
                self._session.close()
                self._session = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def _turn(self) -> Iterator[Session[R]]:
        with self._lock:
            if self._session is None:
                raise InputError("this LiveRun is closed")
            yield self._session


def _only(outcomes: Sequence[Entry | WideshutError]) -> Entry:
    (outcome,) = outcomes
    if isinstance(outcome, WideshutError):
        raise outcome
    return outcome
