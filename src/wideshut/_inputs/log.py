"""History and logs: requests, cut into periods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic

import numpy as np

from wideshut._inputs.cutting import as_one_run, by_label, by_time
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.periods import PERIODS, Calendar
from wideshut._inputs.rows import Parsed, RowReader
from wideshut._inputs.source import Source
from wideshut._inputs.table import read_table, shown
from wideshut._inputs.time_columns import date_parts, time_columns
from wideshut._model.errors import InputError, warn
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.servable import check_unservable
from wideshut._model.types import R

if TYPE_CHECKING:
    from wideshut._model.types import Indices


class Log(Generic[R]):
    """Requests by period, oldest first. Get one from `read_log`.

    Attributes:
        labels: The name of each period.
    """

    def __init__(
        self,
        reader: RowReader[R],
        labels: Sequence[str],
        rows: Indices,
        periods: Indices,
        calendar: Calendar | None = None,
    ) -> None:
        self.labels: Sequence[str] = tuple(labels)
        self.columns_used = reader.table.columns_used
        self._reader = reader
        self._rows = rows
        self._bounds: list[int] = np.searchsorted(periods, np.arange(len(labels) + 1)).tolist()
        self._calendar = calendar
        self._parsed: dict[int, Parsed[R]] = {}

    def position(self, text: str) -> int:
        """The position of one period.

        Args:
            text: The period's label, or an ISO date within it.
        """
        label = text.strip()
        if self._calendar and label not in self.labels:
            try:
                moment = np.array([label], dtype="datetime64[us]")
                label = self._calendar.labels(self._calendar.numbers(moment))[0]
            except (ValueError, OverflowError):
                pass
        if label in self.labels:
            return self.labels.index(label)
        known = f". They go from {self.labels[0]} to {self.labels[-1]}" if self.labels else ""
        raise InputError(f"{self._reader.table.name}: no whole period is {shown(text)}{known}")

    def runs(
        self, start: int = 0, stop: int | None = None, *, unservable: str = "skip"
    ) -> list[list[R]]:
        """The requests of each period, as a list of runs.

        Args:
            start: The position of the first period, as in a slice.
            stop: The position after the last period, as in a slice.
            unservable: What to do with rows that the instance does not know or cannot serve: "skip"
                counts them in one warning, and "fail" raises.
        """
        check_unservable(unservable)
        periods = range(len(self))[start:stop]
        self._parse([period for period in periods if period not in self._parsed])
        parsed = [self._parsed[period] for period in periods]
        refused = {row: error for each in parsed for row, error in each.refused.items()}
        self._reader.settle(refused, unservable)
        return [list(each.requests) for each in parsed]

    def _parse(self, periods: Sequence[int]) -> None:
        """All in one go, since each trip to the columns has a cost of its own."""
        if not periods:
            return
        spans = [self._rows[self._bounds[period] : self._bounds[period + 1]] for period in periods]
        whole = self._reader.parse(np.concatenate(spans))
        served = dict(zip(whole.rows, whole.requests, strict=True))
        for period, span in zip(periods, spans, strict=True):
            rows = [row for row in span.tolist() if row in served]
            refused = {row: whole.refused[row] for row in span.tolist() if row not in served}
            self._parsed[period] = Parsed([served[row] for row in rows], rows, refused)

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return f"<Log {self._reader.table.name}: {len(self)} periods>"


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
        period: "hour", "day", "week" or "month", to sort and cut by the time column. A first or
            last period that the log covers only in part is left out. With None, a `period` column
            gives each row's run, or else the whole table is one run.
    """
    return log_of(instance, source, period, options, weighs=False)


def log_of(
    instance: Instance[Any, R] | Problem[R],
    source: Source,
    period: str | None,
    options: ReadOptions | None,
    *,
    weighs: bool,
) -> Log[R]:
    """If the caller `weighs` the rows itself, there is no warning that weights are not used."""
    if period is not None and period not in PERIODS:
        raise InputError(f"period must be one of {', '.join(PERIODS)}, not {period!r}")
    table = read_table(source, options)
    reader = RowReader(instance, table)
    placeless = reader.placeless()
    # One row now, so that a table without the right columns is refused before any work is done.
    reader.parse(np.flatnonzero(~placeless)[:1])
    reader.review_columns(("capacity", "need") if weighs else ("capacity", "weight", "need"))
    if period and period == table._sheet.cut_by:
        # Cutting again would move late requests, and make empty runs of closed days.
        return Log(reader, *by_label(table, placeless), Calendar(period))
    if period and (not table.has("period") or time_columns(table)):
        calendar = Calendar(period)
        return Log(reader, *by_time(table, placeless, calendar), calendar)
    if table.has("period"):
        if period:
            warn(f"{table.name}: it lacks times to cut by {period}, so its periods are used")
        return Log(reader, *by_label(table, placeless))
    if len(table) and (time_columns(table) or date_parts(table)):
        warn(f"{table.name}: it is read as one run. To cut it by its times, give --period")
    return Log(reader, *as_one_run(table, placeless))
