"""Which period of the calendar is being served, for --roll."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from wideshut._inputs.periods import period_of
from wideshut._model.errors import InputError, warn
from wideshut._plans.recipe import Recipe
from wideshut._tables.sheet import shown

_ORDINARY_LATENESS = 2  # periods


class Date(NamedTuple):
    """A `time` as it was sent, with the number, label and `length` of its period, such as a day."""

    number: int
    label: str
    time: str
    length: str


class Rolling:
    """A period that was not started by a time is not dated until its first request that has one."""

    def __init__(self, recipe: Recipe[Any]) -> None:
        if recipe.period is None:
            raise InputError(
                "--roll needs a plan that was made with --period, and this one does not name it. "
                "Plan again with --period, and give --adopt to keep the journal"
            )
        self._period, self._options = recipe.period, recipe.time_options
        self._latest: int | None = None
        self._has_warned_of_no_time = self._has_warned_of_lateness = False
        self.is_dated = False

    def restore(self, times: Sequence[str | None]) -> None:
        """From the time of each period, which a later plan may cut or read in another way."""
        self._latest, self.is_dated = None, False
        if latest := next(filter(None, reversed(times)), None):
            with suppress(InputError):
                self._latest, self.is_dated = self.date_of(latest).number, bool(times[-1])

    def date_of(self, time: str) -> Date:
        try:
            return Date(*period_of(time, self._period, self._options), time, self._period)
        except InputError:
            # The reader's own advice names a flag that `serve` does not have.
            pattern = self._options.time_format
            raise InputError(
                f"the time {shown(time)} does not fit the plan's --time-format {pattern!r}"
                if pattern
                else f"the time {shown(time)} is unreadable or ambiguous. Write it as "
                "2025-04-07T08:10, or give its --time-format to `wideshut plan`"
            ) from None

    def date_of_request(self, time: str | None) -> Date | None:
        if time is None and not self._has_warned_of_no_time:
            self._has_warned_of_no_time = True
            warn("a request has no time, so it cannot start a period. It joins the current one")
        return None if time is None else self.date_of(time)

    def has_passed(self, date: Date) -> bool:
        """Whether the current period is over by `date`."""
        return self.is_dated and self._latest is not None and date.number > self._latest

    def is_late(self, date: Date) -> bool:
        return self._latest is not None and date.number < self._latest

    def review_late(self, date: Date) -> None:
        """One wrong date far ahead makes every later request late, and nothing rolls."""
        behind = (self._latest or 0) - date.number
        if behind > _ORDINARY_LATENESS and not self._has_warned_of_lateness:
            self._has_warned_of_lateness = True
            warn(
                f"the time {shown(date.time)} is {behind:,} {self._period}s before the current "
                'period. If that period has a wrong date, send new-period with the right "time"'
            )

    def move_to(self, date: Date) -> None:
        self._has_warned_of_lateness = False
        self._latest, self.is_dated = date.number, True
