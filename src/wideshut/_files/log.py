"""History and logs: requests, cut into periods."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Generic

import numpy as np

from wideshut._files.decimals import GAPS
from wideshut._files.options import ReadOptions
from wideshut._files.periods import PERIODS, Calendar, without_strays
from wideshut._files.rows import Parsed, RowReader, check_unservable
from wideshut._files.source import Source
from wideshut._files.table import Table, read_table, shown
from wideshut._files.times import Times, read_times, time_columns
from wideshut._files.unused import warn_of_rows
from wideshut._model.errors import InputError, warn
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.types import R

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from wideshut._model.types import Indices

_MOST_EMPTY_PERIODS = 200_000
_LONG_SILENCE = 30


class Log(Generic[R]):
    """Requests by period, oldest first, from `read_log`. `labels` names the periods."""

    def __init__(
        self,
        reader: RowReader[R],
        labels: Sequence[str],
        rows: Indices,
        periods: Indices,
        calendar: Calendar | None = None,
    ) -> None:
        self.labels: Sequence[str] = tuple(labels)
        self._reader = reader
        self._rows = rows
        self._bounds: list[int] = np.searchsorted(periods, np.arange(len(labels) + 1)).tolist()
        self._calendar = calendar
        self._parsed: dict[int, Parsed[R]] = {}

    def position(self, text: str) -> int:
        """The position of the period with this label, or of the one that holds this ISO date."""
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
        """The requests of each period from `start` up to `stop`, which are as in a slice.

        Rows that the instance does not know or cannot serve are counted in one warning, or with
        `unservable="fail"` raise an error.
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
    """Read history or a log from a table or frame.

    With a `period` of "hour", "day", "week" or "month", the time column is sorted and cut, and
    a first or last period that the log covers only in part is left out. Otherwise a `period`
    column says which run each row is in, or the whole table is one run. Rows with no place or
    time are skipped, with a warning.
    """
    if period is not None and period not in PERIODS:
        raise InputError(f"period must be one of {', '.join(PERIODS)}, not {period!r}")
    table = read_table(source, options)
    reader = RowReader(instance, table)
    placeless = reader.placeless()
    # One row now, so that a table without the right columns is refused before any work is done.
    reader.parse(np.flatnonzero(~placeless)[:1])
    reader.review_columns()
    if period and (time_columns(table) or not table.has("period")):
        return _by_time(reader, placeless, Calendar(period))
    if table.has("period"):
        if period:
            warn(f"{table.name}: it has no times to cut by {period}, so its periods are used")
        return _by_label(reader, placeless)
    if len(table) and time_columns(table):
        warn(f"{table.name}: it is read as one run. To cut it by its times, give --period")
    rows = _usable_rows(table, placeless, "with no place")
    return Log(reader, ["all"] if len(rows) else [], rows, np.zeros_like(rows))


def _usable_rows(table: Table, gaps: NDArray[np.bool_], what: str) -> Indices:
    if len(gaps) and gaps.all():
        raise InputError(f"{table.name}: there are only rows {what}")
    warn_of_rows(table, np.flatnonzero(gaps).tolist(), what)
    return np.flatnonzero(~gaps)


def _by_label(reader: RowReader[R], placeless: NDArray[np.bool_]) -> Log[R]:
    cells = reader.table.texts("period", default="")
    labels: dict[str, int] = {}
    numbers = {
        cell: labels.setdefault(unicodedata.normalize("NFKC", cell), len(labels))
        for cell in dict.fromkeys(cells)
        if cell.casefold() not in GAPS
    }
    periods = np.array([numbers.get(cell, -1) for cell in cells], dtype=np.intp)
    rows = _usable_rows(reader.table, placeless | (periods < 0), "with no place or period")
    rows = rows[periods[rows].argsort(kind="stable")]
    return Log(reader, list(labels), rows, periods[rows])


def _by_time(reader: RowReader[R], placeless: NDArray[np.bool_], calendar: Calendar) -> Log[R]:
    table = reader.table
    times = read_times(table)
    rows = _usable_rows(table, placeless | np.isnat(times), "with no place or time")
    if not len(rows):
        return Log(reader, [], rows, rows)
    rows = rows[times[rows].view(np.int64).argsort(kind="stable")]
    kept = without_strays(times[rows])
    strays = [*rows[: kept.start].tolist(), *rows[kept.stop :].tolist()]
    cause = str(times[min(strays)].astype("datetime64[D]")) if strays else ""
    warn_of_rows(table, strays, "dated far from all the rest", cause)
    rows = rows[kept]
    times = times[rows]
    numbers = calendar.numbers(times)
    _check_silences(table, rows, numbers, calendar.period)
    first, last = _whole_periods(table, calendar, times, numbers)
    return Log(reader, calendar.labels(np.arange(first, last + 1)), rows, numbers - first, calendar)


def _whole_periods(
    table: Table, calendar: Calendar, times: Times, numbers: Indices
) -> tuple[int, int]:
    """The numbers of the first and the last period to use."""
    ends, cut = numbers[[0, -1]], np.array(calendar.partly_covered(times))
    first, last = (ends + cut * [1, -1]).tolist()
    if not cut.any():
        return first, last
    labels = dict.fromkeys(calendar.labels(ends[cut]))
    which = " and ".join(f"the {calendar.period} of {label}" for label in labels)
    if np.any((first <= numbers) & (numbers <= last)):
        warn(f"{table.name}: left out {which}, which the log covers only in part")
        return first, last
    warn(f"{table.name}: it covers only part of {which}, but has no whole one to use instead")
    return ends.item(0), ends.item(1)


def _check_silences(table: Table, rows: Indices, numbers: Indices, period: str) -> None:
    """Warn if one silence is most of the log, and refuse a log of countless empty periods."""
    silences = np.maximum(np.diff(numbers) - 1, 0)
    longest, too_many = int(silences.max(initial=0)), silences.sum() > _MOST_EMPTY_PERIODS
    if too_many or longest > max(_LONG_SILENCE, (numbers[-1] - numbers[0]) // 2):
        before, after = map(table._place, rows[silences.argmax() :][:2])
        message = (
            f"{table.name}: {longest:,} {period}s in a row have no requests, between the times on "
            f"{before} and {after}. Is one of those dates wrong?"
        )
        if too_many:
            raise InputError(f"{message} If not, choose a longer --period")
        warn(message)
