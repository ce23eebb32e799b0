"""Leases as results give them. Without a `Timetable`, each function leaves things as they are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, TypeAlias

from wideshut._model.instance import Instance
from wideshut._model.timetable import Term, Timetable, lease_at, leases_named, timetable_of
from wideshut._model.types import Items

Record: TypeAlias = dict[str, Any]
"""A lease's `item`, `length`, `from`, `until` and `price`."""
ByLength: TypeAlias = Mapping[str, Mapping[str, float]]
"""For each length, the `count` of its leases and their `cost`."""


def own_items(problem: object, items: Iterable[int]) -> Items:
    """The items that these are leases of. What a wrapper added to the leases follows the items."""
    if not (table := timetable_of(problem)):
        return tuple(items)
    count, leases = len(table.item_ids), len(table)
    return tuple(item % count if item < leases else item - leases + count for item in items)


def own_shares(problem: object, shares: Mapping[int, float]) -> dict[int, float]:
    """`shares`, added up over the leases of each item."""
    totals: dict[int, float] = {}
    for item, share in zip(own_items(problem, shares), shares.values(), strict=True):
        totals[item] = totals.get(item, 0.0) + share
    return totals


def own_ids(instance: Instance[Any, Any], items: Iterable[int]) -> list[str]:
    if not (table := timetable_of(instance.problem)):
        return [instance.item_ids[item] for item in items]
    return [table.item_ids[item] for item in own_items(instance.problem, items)]


def term_of(table: Timetable, lease: int) -> Term:
    return table.terms[lease // len(table.item_ids)]


def time_of(instance: Instance[Any, Any], request: Any) -> datetime:
    return datetime.fromisoformat(instance.row(request)["time"]).replace(tzinfo=None)


def by_period(instance: Instance[Any, Any], requests: Iterable[Any]) -> dict[datetime, list[Any]]:
    """The requests of a leased instance, by the start of their period, oldest first."""
    calendar, periods = instance.problem.timetable.calendar, dict[datetime, list[Any]]()
    for request in requests:
        instance.problem.service_cost(request, ())  # It says so if a request has no time.
        periods.setdefault(calendar.span(time_of(instance, request))[0], []).append(request)
    return dict(sorted(periods.items()))


def records(
    problem: Any, leases: Sequence[int], time: datetime | None, paid: float | None = None
) -> list[Record]:
    """Dated in the period that holds `time`, or else as in any. `paid` is for them all."""
    table: Timetable = problem.timetable
    span = None if time is None or not leases else table.calendar.span(time)

    def shown(offset: timedelta) -> str:
        if span is None:
            return table._in_words(offset)
        return min(span[0] + offset, span[1]).isoformat(timespec="minutes")

    prices = [problem.costs.item(lease) for lease in leases]
    markup = 1.0 if paid is None else paid / (sum(prices) or 1)
    return [
        {
            "item": table.item_ids[lease % len(table.item_ids)],
            "length": (term := term_of(table, lease)).length,
            "from": shown(term.start),
            "until": shown(term.end),
            "price": price * markup,
        }
        for lease, price in zip(leases, prices, strict=True)
    ]


def lease_of(table: Timetable, record: Mapping[str, Any]) -> int:
    """The reverse of `records`. Raises `KeyError` or `ValueError` for another timetable's."""
    item, length, start = record["item"], record["length"], record["from"]
    undated = leases_named(table, f"{item} ({length} from {start})")
    return undated[0] if undated else lease_at(table, item, length, datetime.fromisoformat(start))


def by_length(leases: Iterable[Mapping[str, Any]], lengths: Iterable[str] = ()) -> ByLength:
    """`lengths` come first, even if no lease has them."""
    mix = {length: {"count": 0, "cost": 0.0} for length in lengths}
    for lease in leases:
        tally = mix.setdefault(lease["length"], {"count": 0, "cost": 0.0})
        tally["count"] += 1
        tally["cost"] += lease["price"]
    return mix
