"""Serving with leases: the time at which a request counts, and what is in force then."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from wideshut._model import leases
from wideshut._model.instance import Instance
from wideshut._model.types import Items, R

ANY_TIME = "2000-01-03T00:00"
"""Stands in for a line's time, until the session has put that on its own clock."""


def at_time(instance: Instance[Any, R], request: R, time: datetime) -> R:
    return instance.parse({**instance.row(request), "time": time.isoformat()})


def lease_status(
    instance: Instance[Any, Any],
    owned: Items,
    bought: Sequence[int],
    early: int,
    markup: float,
    now: datetime | None,
) -> dict[str, Any]:
    """The fields of a status, where the first so many of `bought` were booked `early`."""
    problem, table = instance.problem, instance.problem.timetable
    later = bought[early:]
    paid = markup * sum(map(problem.costs.item, later))
    hired = leases.records(problem, bought[:early], now) + leases.records(problem, later, now, paid)
    offset = None if now is None else now - table.calendar.span(now)[0]
    terms = (leases.term_of(table, lease) for lease in bought)
    in_force = [
        lease
        for lease, term in zip(hired, terms, strict=True)
        if offset is not None and term.start <= offset < term.end
    ]
    held = [*leases.own_ids(instance, owned), *(lease["item"] for lease in in_force)]
    return {
        "owned": list(dict.fromkeys(held)),
        "now": now and now.isoformat(timespec="seconds"),
        "leases": in_force,
        "booked": hired[:early],
        "by_length": leases.by_length(hired, table.lengths),
    }
