"""Which rows of a log are in which period."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from itertools import compress, pairwise
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wideshut._inputs.periods import PERIODS, Calendar, grain, without_strays
from wideshut._inputs.table import Table, shown
from wideshut._inputs.time_columns import date_parts, time_columns
from wideshut._inputs.times import read_times, times_in
from wideshut._inputs.unused import warn_of_rows
from wideshut._model.errors import InputError, warn
from wideshut._tables.decimals import GAPS
from wideshut._tables.time_formats import time_format_of
from wideshut._tables.zones import Times, offsets_at, shifted

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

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
    times, offsets = read_times(table, by_hour=calendar.period == "hour")
    rows = _usable_rows(table, placeless | np.isnat(times), "with no place or time")
    if not len(rows):
        return [], rows, rows
    instants = shifted(times, -offsets)
    rows = rows[instants[rows].view(np.int64).argsort(kind="stable")]
    kept = without_strays(instants[rows])
    strays = [*rows[: kept.start].tolist(), *rows[kept.stop :].tolist()]
    cause = str(times[min(strays)].astype("datetime64[D]")) if strays else ""
    warn_of_rows(table, strays, "dated far from all the rest", cause)
    rows = rows[kept]
    times, offsets = times[rows], offsets[rows]
    steady = calendar.steady(times, offsets)
    # Where clocks go back at midnight, a day that has begun is not left again.
    numbers = np.maximum.accumulate(calendar.numbers(steady))
    _check_silences(table, rows, numbers, calendar.period)
    _review_period(table, calendar.period, times, offsets)
    every = np.arange(numbers[0], numbers[-1] + 1)
    if zone := table._options._zone:
        labels = calendar.labels(every, offsets_at(calendar.starts(every), zone))
    else:
        labels = calendar.labels(every, offsets[np.searchsorted(numbers, every)])
    first, stop = _whole_periods(table, calendar, steady, numbers, labels)
    return labels[first:stop], rows, numbers - numbers[0] - first


def _review_period(table: Table, period: str, times: Times, offsets: Floats) -> None:
    """Warn of periods that the user can hardly have meant."""
    named = (dated := grain(times)) or period
    longest = max(named, period, key=PERIODS.index)
    steps = np.diff(np.unique(Calendar(longest).numbers(times))) if dated else ()
    if len(steps) > 1 and (step := int(np.gcd.reduce(steps))) > 1:
        warn(
            f"{table.name}: its dates come only every {step} {longest}s, so the {period}s between "
            "are empty. To make each date a period, give --column period=NAME in place of --period"
        )
    elif period != "month" and (parts := date_parts(table)) and "day" not in parts:
        warn(
            f"{table.name}: its dates have only a year and a month, so nearly every {period} is "
            "empty. Give --period month, or name the day's column with --column day=NAME"
        )
    elif period == "hour" and (times == times.astype("datetime64[D]")).all():
        advice = f". Give --period {'day' if named == period else named}"
        warn(f"{table.name}: its dates have no time of day, so nearly every hour is empty{advice}")
    elif PERIODS.index(named) > PERIODS.index(period):
        warn(
            f"{table.name}: it has at most one date in each {named}, so nearly every {period} "
            f"is empty. Give --period {named}"
        )
    if period != "hour" and not table._options.timezone and not offsets.any():
        warn(
            f"{table.name}: its times are in UTC, so {period}s are cut in UTC. For local ones, "
            "give --timezone, such as America/New_York"
        )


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
    table: Table, calendar: Calendar, times: Times, numbers: Indices, labels: Sequence[str]
) -> tuple[int, int]:
    """The slice of `labels` to use."""
    cut = calendar.partly_covered(times, numbers)
    first, stop = int(cut[0]), len(labels) - int(cut[1])
    if not any(cut):
        return first, stop
    partial = dict.fromkeys(compress((labels[0], labels[-1]), cut))
    which = " and ".join(f"the {calendar.period} of {label}" for label in partial)
    if np.any((numbers[0] + first <= numbers) & (numbers < numbers[0] + stop)):
        warn(f"{table.name}: left out {which}, which the log covers only in part")
        return first, stop
    warn(f"{table.name}: it covers only part of {which}, but has no whole one to use instead")
    return 0, len(labels)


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
