"""Putting the times of requests on one clock, and in its periods."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from functools import lru_cache

import numpy as np

from wideshut._inputs.periods import Calendar
from wideshut._tables.zones import zone_named, zone_names

_HOUR = timedelta(hours=1)
# So long after a change of the clocks, a time with the new offset is still taken for that change.
_WEEK = timedelta(days=7)


def on_clock_of(known: datetime, moment: datetime) -> datetime:
    """`moment` as the clock that showed `known` shows it. A time with no offset is on it already.

    That clock follows daylight saving: it takes an offset to which a real zone's changed meanwhile.
    """
    before, now = known.utcoffset(), moment.utcoffset()
    if before is None or now is None:
        return moment.replace(tzinfo=moment.tzinfo or known.tzinfo)
    if now == before or (
        abs(now - before) <= _HOUR and _clocks_changed(before, _hour(known), now, _hour(moment))
    ):
        return moment
    return moment.astimezone(known.tzinfo)


def period_number(moment: datetime, calendar: Calendar) -> int:
    """A later period has a higher number."""
    return _period_at(_minute(moment), moment.utcoffset() or timedelta(), calendar)[0]


def period_label(moment: datetime, calendar: Calendar, previous: datetime | None) -> str:
    """As a log labels it: an hour that the clock shows twice has its offset the second time."""
    offset = moment.utcoffset() or timedelta()
    label = _period_at(_minute(moment), offset, calendar)[1]
    is_repeated = moment.fold or (
        previous is not None
        and (previous.date(), previous.hour) == (moment.date(), moment.hour)
        and (previous.utcoffset() or timedelta()) > offset
    )
    return label + moment.isoformat()[-6:] if calendar.is_in_real_time and is_repeated else label


@lru_cache(maxsize=64)
def _period_at(minute: datetime, offset: timedelta, calendar: Calendar) -> tuple[int, str]:
    times = np.array([np.datetime64(minute)])
    steady = calendar.steady(times, np.array([offset / timedelta(minutes=1)]))
    return calendar.numbers(steady).item(), calendar.labels(calendar.numbers(times))[0]


def _minute(moment: datetime) -> datetime:
    return moment.replace(second=0, microsecond=0, tzinfo=None)


def _hour(moment: datetime) -> datetime:
    """The start of its hour, which is when clocks change, in UTC."""
    return moment.replace(minute=0, second=0, microsecond=0).astimezone(UTC)


@lru_cache(maxsize=64)
def _clocks_changed(before: timedelta, start: datetime, after: timedelta, end: datetime) -> bool:
    return start <= end and any(
        end.astimezone(zone).utcoffset() == after
        and before
        in (start.astimezone(zone).utcoffset(), (start - _WEEK).astimezone(zone).utcoffset())
        for zone in map(zone_named, zone_names())
    )
