"""Which period of the calendar is being served, for --roll."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from wideshut._inputs.periods import Calendar
from wideshut._inputs.times import read_time
from wideshut._model.checks import check_count
from wideshut._model.errors import InputError, counted, warn
from wideshut._plans.recipe import Recipe
from wideshut._serving.clock import on_clock_of, period_label, period_number
from wideshut._tables.sheet import shown
from wideshut._tables.zones import zone_named, zone_names

DEFAULT_MAX_GAP = 2
_ORDINARY_LATENESS = 2  # periods
_EASTMOST = timedelta(hours=14)


class Date(NamedTuple):
    """A `time` as it was sent, its `moment` on the server's clock, and its period's `number`."""

    time: str
    moment: datetime
    number: int


def local(date: Date) -> datetime:
    return date.moment.replace(tzinfo=None)


class Dating(NamedTuple):
    """What a journal keeps of a period's date. The `length` is such as a day."""

    label: str
    time: str
    length: str


class Rolling:
    """A period that was not started by a time is not dated until its first request that has one.

    The clock is the plan's zone, or else that of the first time with an offset.
    """

    def __init__(self, recipe: Recipe[Any], max_gap: int | None) -> None:
        if recipe.period is None:
            raise InputError(
                "--roll needs a plan that was made with --period, and this one does not name it. "
                "Plan again with --period, and give --adopt to keep the journal"
            )
        self._options = recipe.time_options
        self._calendar = Calendar(recipe.period, self._options.day_start)
        self._period = self._calendar.noun
        self._max_gap = DEFAULT_MAX_GAP if max_gap is None else max_gap
        check_count("max_gap", self._max_gap, 0)
        self._latest: Date | None = None
        self._before_leap: float | None = None
        self._has_warned_of_no_time = self._has_warned_of_lateness = False
        self.is_dated = False

    def restore(self, times: Sequence[str | None]) -> None:
        """From the time of each period, which a later plan may cut or read in another way."""
        self._latest = self._before_leap = None
        dates = [self._stored_date(time) for time in [*filter(None, times)][-2:]]
        self._latest = latest = dates.pop() if dates else None
        self.is_dated = bool(latest and times[-1])
        # An earlier release took any date, so its journal may be stuck far ahead.
        before = dates[0].number if dates and dates[0] else -float("inf")
        if latest and latest.number - before > self._max_gap and self._is_ahead_of_now(latest):
            self._before_leap = before

    def warm_up(self) -> None:
        """Load what the first unusual time would, while no request is waiting."""
        for name in () if self._options.timezone else zone_names():
            zone_named(name)
        with suppress(InputError):
            self.date_of("7 Apr 2025 08:10")

    def date_of(self, time: str) -> Date:
        try:
            return self._date(time, read_time(time, self._options))
        except (InputError, OverflowError):
            # The reader's own advice names a flag that `serve` does not have.
            pattern = self._options.time_format
            raise InputError(
                f"the time {shown(time)} does not fit the plan's --time-format {pattern!r}"
                if pattern
                else f"the time {shown(time)} is unreadable or ambiguous. Write it as "
                "2025-04-07T08:10, or give its --time-format to `wideshut plan`"
            ) from None

    def accepted_date(self, time: str) -> Date:
        """One wrong date far ahead would end the period, and make every later request late."""
        date = self.date_of(time)
        is_leap = self._latest is None or self._ahead(date) > self._max_gap
        if is_leap and self._is_ahead_of_now(date):
            raise InputError(
                f"the time {shown(time)} is more than {counted(self._max_gap, self._period)} "
                "ahead of both the server's clock and the latest time served. If it is right, "
                "serve with a larger --max-gap (max_gap= in Python)"
            )
        return date

    def date_of_request(self, time: str | None) -> Date | None:
        if time is None and not self._has_warned_of_no_time:
            self._has_warned_of_no_time = True
            warn("a request has no time, so it cannot start a period. It joins the current one")
        return None if time is None else self.accepted_date(time)

    @property
    def began(self) -> datetime | None:
        """The local time that dated the current period."""
        return local(self._latest) if self._latest and self.is_dated else None

    def not_before(self, date: Date, now: datetime | None) -> Date:
        """`date`, or the latest time seen if that is later. `now` is this period's latest."""
        if (latest := self._latest) is None or self._ahead(date) > 0 or self._mends_leap(date):
            return date
        now = max(now or datetime.min, local(latest))
        if local(date) >= now and not self.is_late(date):
            return date
        moment = latest.moment + (now - local(latest))
        return Date(moment.isoformat(), moment, latest.number)

    def are_apart(self, first: str, again: str) -> bool:
        """Whether two times are of different days or periods. A retry may be stamped anew."""
        if first == again:
            return False
        new, old = self.date_of(again), self._stored_date(first)
        return old is not None and (old.number, old.moment.date()) != (
            new.number,
            new.moment.date(),
        )

    def has_passed(self, date: Date) -> bool:
        """Whether the current period is over by `date`."""
        return self.is_dated and self._ahead(date) > 0

    def is_late(self, date: Date) -> bool:
        return self._ahead(date) < 0 and not self._mends_leap(date)

    def is_dated_by(self, date: Date) -> bool:
        """Whether a `date` that is not late has something to store: a period, or the clock."""
        has_clock = self._latest is not None and self._latest.moment.tzinfo is not None
        sets_clock = date.moment.tzinfo is not None and not has_clock
        return not self.is_dated or self._ahead(date) != 0 or sets_clock

    def review_late(self, date: Date) -> None:
        """A wrong date that is already past cannot be told from a pause."""
        behind = -self._ahead(date)
        if behind > _ORDINARY_LATENESS and not self._has_warned_of_lateness:
            self._has_warned_of_lateness = True
            warn(
                f"the time {shown(date.time)} is {behind:,} {self._period}s before the current "
                'period. If that period has a wrong date, send new-period with the right "time"'
            )

    def move_to(self, date: Date) -> Dating:
        label = period_label(date.moment, self._calendar, self._latest and self._latest.moment)
        self._has_warned_of_lateness, self._before_leap = False, None
        self._latest, self.is_dated = date, True
        # A restart finds the clock in the stored time.
        is_as_sent = read_time(date.time, self._options).utcoffset() == date.moment.utcoffset()
        return Dating(
            label, date.time if is_as_sent else date.moment.isoformat(), self._calendar.name
        )

    def _date(self, time: str, moment: datetime) -> Date:
        if self._options.timezone:
            # By way of UTC, a time that the clocks skipped becomes one that they showed.
            moment = moment.astimezone(UTC).astimezone(zone_named(self._options.timezone))
        elif self._latest is not None:
            moment = on_clock_of(self._latest.moment, moment)
        return Date(time, moment, period_number(moment, self._calendar))

    def _stored_date(self, time: str) -> Date | None:
        with suppress(InputError):
            return self.date_of(time)
        with suppress(ValueError):
            return self._date(time, datetime.fromisoformat(time))
        return None

    def _ahead(self, date: Date) -> int:
        """By how many periods `date` follows the latest."""
        if (latest := self._latest) is None:
            return 0
        if latest.moment.tzinfo is None and date.moment.tzinfo is not None:
            return date.number - period_number(
                on_clock_of(date.moment, latest.moment), self._calendar
            )
        return date.number - latest.number

    def _is_ahead_of_now(self, date: Date) -> bool:
        now = datetime.now(UTC).astimezone(date.moment.tzinfo)
        if date.moment.tzinfo is None:
            # Nothing says where this clock hangs, so it may show the present anywhere.
            if date.moment <= datetime.now(UTC).replace(tzinfo=None) + _EASTMOST:
                return False
            now = now.replace(tzinfo=None)
        return date.number - period_number(now, self._calendar) > self._max_gap

    def _mends_leap(self, date: Date) -> bool:
        before = self._before_leap
        return before is not None and date.number >= before and not self._is_ahead_of_now(date)
