"""Which rows of a log are in which period."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wideshut._inputs.periods import Calendar, without_strays
from wideshut._inputs.table import Table, shown
from wideshut._inputs.time_columns import time_columns
from wideshut._inputs.times import Times, read_times, times_in
from wideshut._inputs.unused import warn_of_rows
from wideshut._model.errors import InputError, warn
from wideshut._tables.decimals import GAPS
from wideshut._tables.time_formats import time_format_of

if TYPE_CHECKING:
    from wideshut._model.types import Indices

Cut: TypeAlias = "tuple[Sequence[str], Indices, Indices]"
"""The labels, oldest first; the rows in the order they are served; and each one's period."""

_MOST_EMPTY_PERIODS = 200_000
_LONG_SILENCE = 30
_ISO_LABEL = re.compile(r"(19|20)\d\d-(W\d\d|(0[1-9]|1[0-2])(-\d\d([ T]\d\d(:\d\d)*)?)?)", re.A)
_WHOLE_NUMBER = re.compile(r"-?\d{1,18}", re.A)


def as_one_run(table: Table, placeless: NDArray[np.bool_]) -> Cut:
    rows = _usable_rows(table, placeless, "with no place")
    return ["all"] if len(rows) else [], rows, np.zeros_like(rows)


def by_label(table: Table, placeless: NDArray[np.bool_]) -> Cut:
    cells = table.texts("period", default="")
    label_of = {
        cell: unicodedata.normalize("NFKC", cell)
        for cell in dict.fromkeys(cells)
        if cell.casefold() not in GAPS
    }
    labels = _oldest_first(table.name, list(dict.fromkeys(label_of.values())))
    numbers = {label: number for number, label in enumerate(labels)}
    periods = np.array([numbers.get(label_of.get(cell, ""), -1) for cell in cells], dtype=np.intp)
    rows = _usable_rows(table, placeless | (periods < 0), "with no place or period")
    rows = rows[periods[rows].argsort(kind="stable")]
    ends = np.concatenate([rows[:1], rows[-1:]])
    if len(set(periods[ends])) > 1 and _ends_before_it_starts(table, ends):
        warn(
            f"{table.name}: period {shown(labels[0])} is taken to be older than "
            f"{shown(labels[-1])}, but its date is later. Sort the rows, oldest period first"
        )
    return labels, rows, periods[rows]


def by_time(table: Table, placeless: NDArray[np.bool_], calendar: Calendar) -> Cut:
    times = read_times(table)
    rows = _usable_rows(table, placeless | np.isnat(times), "with no place or time")
    if not len(rows):
        return [], rows, rows
    rows = rows[times[rows].view(np.int64).argsort(kind="stable")]
    kept = without_strays(times[rows])
    strays = [*rows[: kept.start].tolist(), *rows[kept.stop :].tolist()]
    cause = str(times[min(strays)].astype("datetime64[D]")) if strays else ""
    warn_of_rows(table, strays, "dated far from all the rest", cause)
    rows = rows[kept]
    times = times[rows]
    numbers = calendar.numbers(times)
    _check_silences(table, rows, numbers, calendar.period)
    if calendar.period == "hour" and (times == times.astype("datetime64[D]")).all():
        warn(f"{table.name}: its dates have no time of day, so each day is all in its first hour")
    first, last = _whole_periods(table, calendar, times, numbers)
    return calendar.labels(np.arange(first, last + 1)), rows, numbers - first


def _oldest_first(name: str, labels: list[str]) -> list[str]:
    """Dates say their order. Numbers need not: weeks go from 52 to 1, and some count back."""
    if all(map(_ISO_LABEL.fullmatch, labels)):
        return sorted(labels)
    if all(map(_WHOLE_NUMBER.fullmatch, labels)):
        for before, after in pairwise(labels):
            if int(before) > int(after):
                warn(
                    f"{name}: period {shown(before)} comes before {shown(after)}, so it is taken "
                    "to be older. If it is not, sort the rows with the oldest period first"
                )
                break
    return labels


def _ends_before_it_starts(table: Table, ends: Indices) -> bool:
    """By the times beside the periods, or by the periods themselves where they are dates."""
    labels = table._find("period")
    are_dates = all(map(time_format_of, table._texts(labels, ends.tolist()).fill_null("")))
    for position in [labels] if are_dates else time_columns(table)[:1]:
        with suppress(InputError):
            first, last = times_in(table, position)[ends]
            return bool(first > last)
    return False


def _usable_rows(table: Table, gaps: NDArray[np.bool_], what: str) -> Indices:
    if len(gaps) and gaps.all():
        raise InputError(f"{table.name}: there are only rows {what}")
    warn_of_rows(table, np.flatnonzero(gaps).tolist(), what)
    return np.flatnonzero(~gaps)


def _whole_periods(
    table: Table, calendar: Calendar, times: Times, numbers: Indices
) -> tuple[int, int]:
    """The numbers of the first and the last period to use."""
    ends, cut = numbers[[0, -1]], np.array(calendar.partly_covered(times, numbers))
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
