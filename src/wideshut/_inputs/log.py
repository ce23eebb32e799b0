"""History and logs: requests, cut into periods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
from attrs import frozen

from wideshut._inputs.cutting import as_one_run, by_label, by_time
from wideshut._inputs.periods import Calendar
from wideshut._inputs.rows import Demand, Parsed
from wideshut._inputs.source import Source
from wideshut._model.errors import InputError, keeps_warnings, warn
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.servable import check_unservable
from wideshut._model.timetable import timetable_of
from wideshut._model.types import R
from wideshut._roles.options import ReadOptions, names_keywords
from wideshut._roles.time_columns import date_parts, time_columns
from wideshut._tables.sheet import shown

if TYPE_CHECKING:
    from wideshut._model.types import Indices


@frozen(eq=False)
class CutDemand(Generic[R]):
    """The `rows` of `demand` in the order of serving. Period `p` starts at `bounds[p]`."""

    demand: Demand[R]
    labels: Sequence[str]
    rows: Indices
    bounds: list[int]
    calendar: Calendar | None


class Log(Generic[R]):
    """Requests by period, oldest first. Get one from `read_log`.

    Attributes:
        labels: The name of each period.
        has_weights: Whether its rows have weights, so that its requests may be `Weighted`.
        warnings: What reading it warned of.
    """

    def __init__(self, periods: CutDemand[R]) -> None:
        self.labels: Sequence[str] = tuple(periods.labels)
        self.has_weights = periods.demand.has_weights
        self.columns_used = periods.demand.table.columns_used
        self.warnings: Sequence[str] = ()
        self._periods = periods
        self._parsed: dict[int, Parsed[R]] = {}

    def position(self, text: str) -> int:
        """The position of one period.

        Args:
            text: The period's label, or an ISO date within it.
        """
        label, calendar = text.strip(), self._periods.calendar
        if calendar and label not in self.labels:
            try:
                moment = np.array([label], dtype="datetime64[us]")
                label = calendar.labels(calendar.numbers(moment))[0]
            except (ValueError, OverflowError):
                pass
        if label in self.labels:
            return self.labels.index(label)
        known = f". They go from {self.labels[0]} to {self.labels[-1]}" if self.labels else ""
        raise InputError(f"{self.columns_used.file}: no whole period is {shown(text)}{known}")

    def runs(
        self, start: int = 0, stop: int | None = None, *, unservable: str = "skip", part: str = ""
    ) -> list[list[R]]:
        """The requests of each period, as a list of runs.

        Args:
            start: The position of the first period, as in a slice.
            stop: The position after the last period, as in a slice.
            unservable: What to do with rows that the instance does not know or cannot serve: "skip"
                counts them in one warning, and "fail" raises.
            part: What that warning calls these periods, such as "the history".
        """
        check_unservable(unservable)
        periods = range(len(self))[start:stop]
        self._parse([period for period in periods if period not in self._parsed])
        parsed = [self._parsed[period] for period in periods]
        refused = {row: error for each in parsed for row, error in each.refused.items()}
        self._periods.demand.settle(refused, unservable, part)
        return [list(each.requests) for each in parsed]

    def _parse(self, periods: Sequence[int]) -> None:
        """All in one go, since each trip to the columns has a cost of its own."""
        if not periods:
            return
        ordered, bounds = self._periods.rows, self._periods.bounds
        spans = [ordered[bounds[period] : bounds[period + 1]] for period in periods]
        whole = self._periods.demand.parse(np.concatenate(spans))
        served = dict(zip(whole.rows, whole.requests, strict=True))
        for period, span in zip(periods, spans, strict=True):
            rows = [row for row in span.tolist() if row in served]
            refused = {row: whole.refused[row] for row in span.tolist() if row in whole.refused}
            self._parsed[period] = Parsed([served[row] for row in rows], rows, refused)

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return f"<Log {self.columns_used.file}: {len(self)} periods>"


def cut_behind(log: Log[R]) -> CutDemand[R]:
    return log._periods


@names_keywords
@keeps_warnings
def read_log(
    instance: Instance[Any, R] | Problem[R],
    source: Source,
    *,
    period: str | None = None,
    options: ReadOptions | None = None,
) -> Log[R]:
    """Read a log of requests from a table, and cut it into periods.

    Rows with no place or time are skipped, with a warning.

    Args:
        period: "hour", "day", "week", "month", or a length such as "12h" or "2w", to sort and cut
            by the time column. A first or last period that the log covers only in part is left out.
            The default is that of any leases. Otherwise a `period` column gives each row's run, or
            else the whole table is one run.
    """
    return Log(cut_into_periods(Demand(instance, source, options), period))


def cut_into_periods(demand: Demand[R], period: str | None) -> CutDemand[R]:
    table, placeless, leases = demand.table, demand.placeless, timetable_of(demand.instance.problem)
    calendar = Calendar.agreed(period, table.options.day_start, leases.calendar if leases else None)
    # One row now, so that a table without the right columns is refused before any work is done.
    demand.parse(np.flatnonzero(~placeless)[: 0 if leases else 1])
    if calendar and calendar.name == table.sheet.cut_by:
        # Cutting again would move late requests, and make empty runs of closed days.
        cut = by_label(table, placeless)
    elif calendar and (not table.has("period") or time_columns(table) or leases):
        cut = by_time(table, placeless, calendar)
    elif table.has("period"):
        if period:
            raise InputError(
                f"{table.name}: it lacks times to cut by {period}. To use its column "
                f"{table.title(table.find('period'))}, leave --period out"
            )
        cut = by_label(table, placeless)
    else:
        if len(table) and (time_columns(table) or date_parts(table)):
            warn(f"{table.name}: it is read as one run. To cut it by its times, give --period")
        cut = as_one_run(table, placeless)
    labels, rows, numbers = cut
    bounds = np.searchsorted(numbers, np.arange(len(labels) + 1)).tolist()
    return CutDemand(demand, labels, rows, bounds, calendar)
