"""Cutting times into periods, and telling which of them a log covers."""

from __future__ import annotations

from datetime import timedelta, timezone
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.calendar import ArrayCalendar
from wideshut._tables.zones import Times, shifted

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

# 1 January 1970 was a Thursday.
_DAYS_SINCE_MONDAY = 3
_WEEKEND = {5, 6}
_YEAR = np.timedelta64(366, "D")
# A silence is telling if the other periods average this many requests in it, and nine in ten
# have one. By chance alone, a silence where 3 are expected comes once in twenty times.
_TELLING_COUNT = 3
_TELLING_SHARE = 0.9
_SHORTEST_SILENCE = 1 / 24


class Calendar(ArrayCalendar):
    """Periods as a log has them."""

    __slots__ = ()

    def steady(self, times: Times, offsets: Floats) -> Times:
        """The times to number."""
        return shifted(times, -60 * (offsets // 60)) if self.is_in_real_time else times

    def labels(self, numbers: Indices, offsets: Floats | None = None) -> list[str]:
        """By the local clock. An hour that it shows twice has its offset the second time."""
        minutes = np.zeros(len(numbers)) if offsets is None else np.nan_to_num(offsets)
        starts = shifted(self.starts(numbers), 60 * (minutes // 60) * self.is_in_real_time)
        width = 7 if self.length is None else 10 if self.is_in_days else 16
        labels = [at[:width].replace("T", " ") for at in np.datetime_as_string(starts).tolist()]
        for again in np.flatnonzero(starts[1:] <= np.maximum.accumulate(starts)[:-1]) + 1:
            zone = timezone(timedelta(minutes=minutes[again]))
            labels[again] += str(zone).removeprefix("UTC") or "+00:00"
        return labels

    def partly_covered(self, times: Times, numbers: Indices) -> tuple[bool, bool]:
        """Whether sorted `times` begin well into their first period, and stop short in their last.

        A week or month is cut short if the log lacks whole days of it, other than a weekend on
        which it never has requests. An hour or day is, if the log is silent for over a 24th of
        it at a time when the other periods nearly always have requests.
        """
        if self.period == "month" and (times == self.starts(numbers)).all():
            return False, False  # These dates only name their months.
        if self.is_in_days and self.period != "day":
            if grain(times) == self.period:
                return False, False
            days = Calendar("day", self.day_start).numbers(times) - _DAYS_SINCE_MONDAY
            bounds = self.starts(np.array([numbers[0], numbers[-1] + 1]))
            start, end = bounds.astype("datetime64[D]").astype(np.intp).tolist()
            closed = _WEEKEND - set(np.unique((days + _DAYS_SINCE_MONDAY) % 7).tolist())
            first, last = (
                any((day + _DAYS_SINCE_MONDAY) % 7 not in closed for day in lacking)
                for lacking in (range(start, days[0]), range(days[-1] + 1, end))
            )
            return first, last
        length = np.timedelta64(self.length, "us")
        since = times - self.starts(numbers)
        shortest = _SHORTEST_SILENCE * length
        return (
            since[0] > shortest and _is_telling(numbers, since < since[0]),
            length - since[-1] > shortest and _is_telling(numbers, since > since[-1]),
        )


def _is_telling(numbers: Indices, in_silence: np.typing.NDArray[np.bool_]) -> bool:
    others = np.count_nonzero(np.diff(numbers))
    heard = numbers[in_silence]
    periods_heard = np.count_nonzero(np.diff(heard)) + 1
    return bool(
        others
        and len(heard) >= _TELLING_COUNT * others
        and periods_heard >= _TELLING_SHARE * others
    )


def without_strays(times: Times) -> slice:
    """Sorted `times` but for a few at either end that lie over a year, and the log's span, away."""
    few = max(len(times) // 100, 1)
    if len(times) < 5:
        return slice(0, len(times))
    span = times[-few - 1] - times[few]
    breaks = np.flatnonzero(np.diff(times) > max(span, _YEAR)) + 1
    early, late = breaks[breaks <= few], breaks[breaks >= len(times) - few]
    return slice(int(early.max(initial=0)), int(late.min(initial=len(times))))


def grain(times: Times) -> str | None:
    """The longest period that `times` only name, as the first of each month does, if any."""
    days = times.astype("datetime64[D]")
    if (times - days != times[0] - days[0]).any() or len(days := np.unique(days)) < 2:
        return None
    # The last days of months are followed by first ones.
    for dates in (days, days + np.timedelta64(1, "D")):
        if len(np.unique(dates - dates.astype("datetime64[M]"))) == 1:
            return "month"
    return "day" if (np.diff(days).astype(int) % 7).any() else "week"
