"""Which period of the calendar is being served, for --roll."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from wideshut._inputs.periods import period_of
from wideshut._model.errors import InputError, warn
from wideshut._plans.recipe import Recipe


class Date(NamedTuple):
    """A `time` as it was sent, with the number and label of its period in the calendar."""

    number: int
    label: str
    time: str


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
        self._has_warned = False
        self.is_dated = False

    def restore(self, times: Sequence[str | None]) -> None:
        """From the time of each period, which a later plan may cut or read in another way."""
        self._latest, self.is_dated = None, False
        if latest := next(filter(None, reversed(times)), None):
            with suppress(InputError):
                self._latest, self.is_dated = self.date_of(latest).number, bool(times[-1])

    def date_of(self, time: str) -> Date:
        return Date(*period_of(time, self._period, self._options), time)

    def date_of_request(self, time: str | None) -> Date | None:
        if time is None and not self._has_warned:
            self._has_warned = True
            warn("a request has no time, so it cannot start a period. It joins the current one")
        return None if time is None else self.date_of(time)

    def has_passed(self, date: Date) -> bool:
        """Whether the current period is over by `date`."""
        return self.is_dated and self._latest is not None and date.number > self._latest

    def is_late(self, date: Date) -> bool:
        return self._latest is not None and date.number < self._latest

    def move_to(self, date: Date) -> None:
        self._latest, self.is_dated = date.number, True
