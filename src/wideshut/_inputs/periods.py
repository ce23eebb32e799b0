"""Cutting times into hours, days, weeks or months, and telling which of them a log covers."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

if TYPE_CHECKING:
    from wideshut._inputs.times import Times
    from wideshut._model.types import Indices

PERIODS = ("hour", "day", "week", "month")
_UNITS = {"hour": "h", "day": "D", "week": "D", "month": "M"}
_MICROSECONDS = {"hour": 3_600_000_000, "day": 86_400_000_000}
# 1 January 1970 was a Thursday.
_DAYS_SINCE_MONDAY = 3
_WEEKEND = {5, 6}
_YEAR = np.timedelta64(366, "D")
# A silence is telling if the other periods average this many requests in it, and nine in ten
# have one. By chance alone, a silence where 3 are expected comes once in twenty times.
_TELLING_COUNT = 3
_TELLING_SHARE = 0.9
_SHORTEST_SILENCE = 1 / 24


@frozen
class Calendar:
    """Periods of one length, numbered from 1970."""

    period: str

    def numbers(self, times: Times) -> Indices:
        counts = times.astype(f"datetime64[{_UNITS[self.period]}]").astype(np.intp)
        return (counts + _DAYS_SINCE_MONDAY) // 7 if self.period == "week" else counts

    def starts(self, numbers: Indices) -> Times:
        counts = numbers * 7 - _DAYS_SINCE_MONDAY if self.period == "week" else numbers
        return counts.astype(f"datetime64[{_UNITS[self.period]}]")

    def labels(self, numbers: Indices) -> list[str]:
        labels: list[str] = np.datetime_as_string(self.starts(numbers)).tolist()
        return [f"{at.replace('T', ' ')}:00" for at in labels] if self.period == "hour" else labels

    def partly_covered(self, times: Times, numbers: Indices) -> tuple[bool, bool]:
        """Whether sorted `times` begin well into their first period, and stop short in their last.

        A week or month is cut short if the log lacks whole days of it, other than a weekend on
        which it never has requests. An hour or day is, if the log is silent for over a 24th of
        it at a time when the other periods nearly always have requests.
        """
        if self.period == "month" and (times == self.starts(numbers)).all():
            return False, False  # These dates only name their months.
        if self.period in ("week", "month"):
            days = times.astype("datetime64[D]").astype(np.intp)
            bounds = self.starts(np.array([numbers[0], numbers[-1] + 1]))
            start, end = bounds.astype("datetime64[D]").astype(np.intp).tolist()
            closed = _WEEKEND - set(np.unique((days + _DAYS_SINCE_MONDAY) % 7).tolist())
            first, last = (
                any((day + _DAYS_SINCE_MONDAY) % 7 not in closed for day in lacking)
                for lacking in (range(start, days[0]), range(days[-1] + 1, end))
            )
            return first, last
        length = _MICROSECONDS[self.period]
        since = times.astype("datetime64[us]", copy=False).view(np.int64) - numbers * length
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
