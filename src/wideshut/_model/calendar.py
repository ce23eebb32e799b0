"""Lengths of time, and the calendar that cuts time into periods of one length."""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Self

import numpy as np
from attrs import field, frozen

from wideshut._model.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from wideshut._model.types import Indices

MINUTE, HOUR, DAY, WEEK = (timedelta(minutes=count) for count in (1, 60, 1440, 10080))
_UNITS = {"week": WEEK, "day": DAY, "hour": HOUR, "minute": MINUTE}
_SHORT = {"w": "week", "d": "day", "h": "hour", "min": "minute"}
_LENGTH = re.compile(r"(\d{0,6})(w|d|h|min|(?:week|day|hour|minute)s?)", re.A)
_LONGEST = 53 * WEEK
_FIRST_MONDAY = datetime(1969, 12, 29)


def read_length(text: str) -> timedelta | None:
    """How long a length of time is, or None for "month". Anything else raises `InputError`.

    Args:
        text: Such as "30min", "6h", "1d", "2w", "hour", "day", "week" or "month".
    """
    if (word := str(text).strip().lower()) in ("month", "1month"):
        return None
    if found := _LENGTH.fullmatch(word):
        unit = _UNITS[_SHORT.get(found[2], found[2].removesuffix("s"))]
        if MINUTE <= (length := int(found[1] or 1) * unit) <= _LONGEST:
            return length
    raise InputError(
        f"{text!r} is no length of time. Give hour, day, week or month, or a whole number with "
        "min, h, d or w, such as 12h, up to 53w"
    )


def _one_spelling(period: str) -> str:
    try:
        length = read_length(period)
    except InputError as error:
        raise InputError(f"period: {error}") from None
    if length is None:
        return "month"
    short, unit = next(each for each in _SHORT.items() if not length % _UNITS[each[1]])
    return unit if length == _UNITS[unit] else f"{length // _UNITS[unit]}{short}"


def time_of_day(day_start: str | None) -> str:
    found = re.fullmatch(r"([01]?\d|2[0-3])(?::([0-5]\d))?", str(day_start or 0).strip(), re.A)
    if not found:
        raise InputError(f"day_start must be a time of day, such as 07:00, not {day_start!r}")
    return f"{int(found[1]):02}:{found[2] or '00'}"


@frozen
class Calendar:
    """Periods of one length, by the local clock. All but months count from Monday 1969-12-29.

    Attributes:
        period: The length of a period, as `read_length` takes it.
        day_start: The time at which a day starts, such as "07:00". The default is midnight.
    """

    period: str = field(converter=_one_spelling)
    day_start: str = field(default=None, converter=time_of_day)
    _length: timedelta | None = field(init=False, repr=False)
    _shift: timedelta = field(init=False, repr=False)

    @_length.default
    def _read_period(self) -> timedelta | None:
        return read_length(self.period)

    @_shift.default
    def _read_day_start(self) -> timedelta:
        return int(self.day_start[:2]) * HOUR + int(self.day_start[3:]) * MINUTE

    @property
    def length(self) -> timedelta | None:
        """How long each period is, or None for months."""
        return self._length

    def span(self, time: datetime) -> tuple[datetime, datetime]:
        """The start and the end of a period.

        Args:
            time: A local time in it, with no zone.
        """
        if (length := self._length) is None:
            first = datetime.combine((time - self._shift).replace(day=1), datetime.min.time())
            return first + self._shift, (first + 31 * DAY).replace(day=1) + self._shift
        start = time - (time - self._shift - _FIRST_MONDAY) % length
        return start, start + length


class ArrayCalendar(Calendar):
    """The same periods, for many times at once. A later period has a higher number."""

    __slots__ = ()

    def numbers(self, times: NDArray[np.datetime64]) -> Indices:
        times = times.astype("datetime64[m]") - np.timedelta64(self._shift // MINUTE, "m")
        if self.length is None:
            return np.asarray(times.astype("datetime64[M]").astype(np.intp))
        minutes = (times - np.datetime64(_FIRST_MONDAY, "m")).astype(np.intp)
        return np.asarray(minutes // (self.length // MINUTE))

    def starts(self, numbers: Indices) -> NDArray[np.datetime64]:
        shift = np.timedelta64(self._shift // MINUTE, "m")
        if self.length is None:
            return np.asarray(numbers.astype("datetime64[M]").astype("datetime64[m]") + shift)
        first = np.datetime64(_FIRST_MONDAY, "m") + shift
        return np.asarray(first + (numbers * (self.length // MINUTE)).astype("timedelta64[m]"))

    @property
    def is_in_days(self) -> bool:
        return self.length is None or not self.length % DAY

    @property
    def is_in_real_time(self) -> bool:
        """A day may have 23 or 25 hours, but an hour, or a part of one, is always a real one."""
        return self.length is not None and not HOUR % self.length

    @property
    def name(self) -> str:
        """Tells it from any other calendar."""
        return self.period + f" from {self.day_start}" * bool(self._shift)

    @property
    def noun(self) -> str:
        """A period in a sentence, which may add an s."""
        return self.period + " period" * self.period[0].isdigit()

    @classmethod
    def agreed(
        cls, period: str | None, day_start: str | None, leases: Calendar | None
    ) -> Self | None:
        """The calendar that was asked for, which must be that of any `leases`."""
        if leases is None:
            return None if period is None else cls(period, day_start)
        asked = cls(period or leases.period, day_start or leases.day_start)
        if asked.name != (own := cls(leases.period, leases.day_start)).name:
            raise InputError(
                f"the leases follow the period {own.name!r}, not {asked.name!r}. Give the period "
                "and the day's start along with the leases"
            )
        return own
