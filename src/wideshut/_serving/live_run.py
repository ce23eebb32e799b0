"""Serving live requests from a plan, with every decision stored before it is given out."""

from __future__ import annotations

import json
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, Generic, Self

from wideshut._ledger.ledger import Cost, Step
from wideshut._model.checks import check_hashable
from wideshut._model.errors import InputError, WideshutError, warn
from wideshut._model.timetable import timetable_of
from wideshut._model.types import Items, R
from wideshut._plans.plan import Plan
from wideshut._plans.storable import check_storable
from wideshut._serving.answers import with_fields, with_key
from wideshut._serving.keys import key_as_json
from wideshut._serving.lines import Call, Command, LineReader, error_line, not_used
from wideshut._serving.session import Session
from wideshut._tables.journal_file import Entry


class LiveRun(Generic[R]):
    """Serves requests as they come, with the decisions that `run` makes under the plan's seed.

    With a `journal` file, each decision is on disk before it is returned, and a new `LiveRun` on
    that file goes on where the last one stopped. It holds the file until `close`, or the end of a
    `with` block. It is safe to share between threads.

    A journal that cannot be used or written raises `InputError`, which names it and the cause.

    Args:
        plan: What `make_plan` or `load_plan` gave.
        journal: The file that stores the decisions. Without it, they end with this object.
        roll: Start a new period when a request's time is in a later period of the plan. A plan with
            leases always does.
        max_gap: With `roll`, refuse a time that is more than this many periods ahead of both the
            clock and the latest time served. The default is 2.
        adopt: Move a journal of another plan to this one, in a new period.
        strict: Refuse a row or line that has a field that is not used.
    """

    def __init__(
        self,
        plan: Plan[R],
        journal: str | PathLike[str] | None = None,
        *,
        roll: bool = False,
        max_gap: int | None = None,
        adopt: bool = False,
        strict: bool = False,
    ) -> None:
        if not isinstance(plan, Plan):
            raise InputError(f"plan must be a Plan, as load_plan gives, not {plan!r}")
        self._is_leased = timetable_of(plan.instance.problem) is not None
        roll = roll or self._is_leased
        if max_gap is not None and not roll:
            raise InputError("max_gap limits how far a time may roll, so it needs roll=True")
        self._instance, self._roll = plan.instance, roll
        self._reader = LineReader(plan._reader, timed=roll, leased=self._is_leased, strict=strict)
        self._journaled = journal is not None
        self._lock = threading.Lock()
        path = None if journal is None else Path(journal)
        self._session: Session[R] | None = Session(
            plan, path, roll=roll, max_gap=max_gap, adopt=adopt
        )

    def serve(
        self,
        request: R | Mapping[str, object],
        *,
        key: str | float | None = None,
        time: str | date | None = None,
    ) -> Step[R]:
        """Decide how to serve a `request` of the problem, or a row such as `{"request": "4"}`.

        A row may hold the key and the time, as a line does. A field that is not used gets a
        warning. A point beyond the plan's reach raises `Unservable`. A call that raises changes
        nothing.

        Args:
            key: Makes a retry safe: the same key gets the same decision, and counts once.
            time: When the request came, for `roll` and for leases.
        """
        call = self._call(request, None)
        if self._journaled and not (isinstance(request, Mapping) or self._is_leased):
            check_storable(self._instance, request)
        with self._turn() as session:
            return session.answers.read(self._handle_one(session, call, key, time))

    def quote(self, request: R | Mapping[str, object]) -> Step[R]:
        """The cheapest way to serve a `request` or a row at today's prices.

        `buy` and `paid` say what that would take. Nothing is bought or stored, and no later
        decision changes. `serve` may choose another way, since the strategy looks ahead.
        """
        call = self._call(request, Command.QUOTE)
        with self._turn() as session:
            return session.answers.read(self._handle_one(session, call, None, None))

    def new_period(
        self, *, key: str | float | None = None, time: str | date | None = None
    ) -> dict[str, Any]:
        """Give all items back, turn the finished period into history, and plan again.

        It returns the new period's first `status`, with the cost of the `closed` one.

        Args:
            key: Makes a retry safe, as in `serve`.
            time: A time in the period that starts, for `roll`.
        """
        with self._turn() as session:
            opening = self._handle_one(session, Call(command=Command.NEW_PERIOD), key, time)
        status: dict[str, Any] = json.loads(opening[-1])
        return status

    def answer(self, lines: Iterable[str | bytes]) -> list[str]:
        """Answer JSON lines as `wideshut serve` does, in one commit to the journal.

        A bad line gets an error as its answer. If the journal fails, this raises, and no line is
        answered.

        Args:
            lines: The lines, each with one JSON request or command.
        """
        if isinstance(lines, str | bytes):
            raise InputError("lines must be a list of lines, even if there is only one")
        calls = [self._reader.read(line) for line in lines]
        with self._turn() as session:
            return list(map(as_line, calls, session.handle(calls)))

    def status(self) -> dict[str, Any]:
        """This period so far, as the `status` command gives it, with items by id."""
        with self._turn() as session:
            return session.status()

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
        """Release the journal. Nothing is lost if this is never called."""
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

    def _call(self, request: R | Mapping[str, object], command: Command | None) -> Call[R]:
        if not isinstance(request, Mapping):
            check_hashable(request)
            time = self._instance.row(request).get("time") if self._is_leased else None
            return Call(None, command, (request, None), {}, time)
        call = self._reader.read_mapping(request, command)
        if call.ignored and call.error is None:
            warn(not_used(call.ignored))
        return call

    def _handle_one(self, session: Session[R], call: Call[R], key: object, time: object) -> Entry:
        if time is not None and not self._roll:
            raise InputError("a time is used only by a LiveRun with roll=True")
        call.key = call.key if key is None else key_as_json(key)
        call.time = call.time if time is None else str(time)
        (outcome,) = session.handle([call])
        if isinstance(outcome, WideshutError):
            raise outcome
        return outcome


def as_line(call: Call[R], outcome: Entry | WideshutError) -> str:
    """What was ignored is not stored, since a retry may have other such fields."""
    line = (
        with_key(error_line(outcome), call.key)
        if isinstance(outcome, WideshutError)
        else outcome[-1]
    )
    return with_fields(line, {"ignored": call.ignored}) if call.ignored else line
