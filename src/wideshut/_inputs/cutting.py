"""Which rows of a log are in which period."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from datetime import timedelta
from itertools import compress
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wideshut._inputs.periods import Calendar, grain, without_strays
from wideshut._inputs.times import read_times, times_in
from wideshut._model.calendar import read_length
from wideshut._model.errors import InputError, warn
from wideshut._roles.columns import Columns
from wideshut._roles.options import zone_of
from wideshut._roles.time_columns import date_parts, time_columns
from wideshut._tables.decimals import GAPS
from wideshut._tables.time_formats import time_format_of
from wideshut._tables.zones import Times, offsets_at, shifted

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

Cut: TypeAlias = "tuple[Sequence[str], Indices, Indices]"
"""The labels, oldest first; the rows in the order they are served; and each one's period."""

_MOST_EMPTY_PERIODS = 200_000
_LONG_SILENCE, _WEEK = 30, 6
_ISO_LABEL = re.compile(r"(19|20)\d\d-(W\d\d|(0[1-9]|1[0-2])(-\d\d([ T]\d\d(:\d\d)*)?)?)", re.A)
_WHOLE_NUMBER = re.compile(r"-?\d{1,18}", re.A)


def as_one_run(table: Columns, placeless: NDArray[np.bool_]) -> Cut:
    rows = _usable_rows(table, placeless, "with no place")
    return ["all"] if len(rows) else [], rows, np.zeros_like(rows)


def by_label(table: Columns, placeless: NDArray[np.bool_]) -> Cut:
    cells = table.texts(table.find("period")).fill_null("").to_list()
    label_of = {
        cell: unicodedata.normalize("NFKC", cell)
        for cell in dict.fromkeys(cells)
        if cell.casefold() not in GAPS
    }
    numbers = {label: number for number, label in enumerate(dict.fromkeys(label_of.values()))}
    labels = list(numbers)
    periods = np.array([numbers.get(label_of.get(cell, ""), -1) for cell in cells], dtype=np.intp)
    rows = _usable_rows(table, placeless | (periods < 0), "with no place or period")
    order = _oldest_first(table, labels, np.unique(periods, return_index=True)[1][-len(labels) :])
    periods = order.argsort()[periods[rows]]
    by_period = periods.argsort(kind="stable")
    return [labels[at] for at in order], rows[by_period], periods[by_period]


def by_time(table: Columns, placeless: NDArray[np.bool_], calendar: Calendar) -> Cut:
    times, offsets = read_times(table, by_hour=calendar.is_in_real_time)
    rows = _usable_rows(table, placeless | np.isnat(times), "with no place or time")
    if not len(rows):
        return [], rows, rows
    instants = shifted(times, -offsets)
    rows = rows[instants[rows].view(np.int64).argsort(kind="stable")]
    kept = without_strays(instants[rows])
    strays = [*rows[: kept.start].tolist(), *rows[kept.stop :].tolist()]
    cause = str(times[min(strays)].astype("datetime64[D]")) if strays else ""
    table.warn_of_rows(strays, "dated far from all the rest", cause)
    rows = rows[kept]
    times, offsets = times[rows], offsets[rows]
    steady = calendar.steady(times, offsets)
    # Where clocks go back at midnight, a day that has begun is not left again.
    numbers = np.maximum.accumulate(calendar.numbers(steady))
    _check_silences(table, rows, numbers, calendar.noun)
    _review_period(table, calendar, times, offsets)
    every = np.arange(numbers[0], numbers[-1] + 1)
    if zone := zone_of(table.options):
        labels = calendar.labels(every, offsets_at(calendar.starts(every), zone))
    else:
        labels = calendar.labels(every, offsets[np.searchsorted(numbers, every)])
    first, stop = _whole_periods(table, calendar, steady, numbers, labels)
    return labels[first:stop], rows, numbers - numbers[0] - first


def _review_period(table: Columns, calendar: Calendar, times: Times, offsets: Floats) -> None:
    """Refuse periods that the times are too coarse for, and point out those mostly empty."""
    period = calendar.noun
    if period != "month" and (parts := date_parts(table)) and "day" not in parts:
        raise InputError(
            f"{table.name}: its dates have only a year and a month, so they cannot be cut by "
            f"{period}. Give --period month, or name the day's column with --column day=NAME"
        )
    is_fine = not calendar.is_in_days or calendar.day_start != "00:00"
    if is_fine and (times == times.astype("datetime64[D]")).all():
        raise InputError(
            f"{table.name}: its dates have no time of day, so they cannot be cut by "
            f"{calendar.name}. Give --period day, or name the column that has it with --column "
            "time=NAME"
        )
    named = (dated := grain(times)) or calendar.period
    longest = max(calendar.period, named, key=lambda each: read_length(each) or timedelta.max)
    steps = np.diff(np.unique(Calendar(longest).numbers(times))) if dated else ()
    if len(steps) > 1 and (step := int(np.gcd.reduce(steps))) > 1:
        warn(
            f"{table.name}: its dates come only every {step} {longest}s, so the {period}s between "
            "are empty. To make each date a period, give --column period=NAME in place of --period"
        )
    elif longest != calendar.period:
        warn(
            f"{table.name}: it has at most one date in each {named}, so nearly every {period} "
            f"is empty. Give --period {named}"
        )
    if not calendar.is_in_real_time and not table.options.timezone and not offsets.any():
        warn(
            f"{table.name}: its times are in UTC, so {period}s are cut in UTC. For local ones, "
            "give --timezone, such as America/New_York"
        )


def _oldest_first(table: Columns, labels: list[str], firsts: Indices) -> Indices:
    """The order of `labels`, which first come on the rows `firsts`: by date, or else by number."""
    if len(labels) < 2 or all(map(_ISO_LABEL.fullmatch, labels)):
        return np.argsort(labels)
    are_dates = all(map(time_format_of, labels))
    for position in [table.find("period")] if are_dates else time_columns(table)[:1]:
        with nullcontext() if are_dates else suppress(InputError):
            if not np.isnat(times := times_in(table, position)[firsts]).any():
                return times.argsort(kind="stable")
    if all(map(_WHOLE_NUMBER.fullmatch, labels)):
        numbers = np.array(list(map(int, labels)))
        drops = np.flatnonzero(np.diff(numbers) < 0)
        # Weeks go from 52 to 1.
        wraps = len(drops) == 1 and numbers[drops[0] + 1] <= 1 and numbers[drops[0]] >= _WEEK
        if not (wraps and numbers[-1] < numbers[0]):
            if len(drops) == len(labels) - 1:
                raise InputError(
                    f"{table.name}: its periods count down from {labels[0]}, so the first could be "
                    "the oldest or the newest. Sort the rows by period, numbered from the oldest up"
                )
            return numbers.argsort()
    return np.arange(len(labels))


def _usable_rows(table: Columns, gaps: NDArray[np.bool_], what: str) -> Indices:
    if len(gaps) and gaps.all():
        raise InputError(f"{table.name}: there are only rows {what}")
    table.warn_of_rows(np.flatnonzero(gaps).tolist(), what)
    return np.flatnonzero(~gaps)


def _whole_periods(
    table: Columns, calendar: Calendar, times: Times, numbers: Indices, labels: Sequence[str]
) -> tuple[int, int]:
    """The slice of `labels` to use."""
    cut = calendar.partly_covered(times, numbers)
    first, stop = int(cut[0]), len(labels) - int(cut[1])
    if not any(cut):
        return first, stop
    partial = dict.fromkeys(compress((labels[0], labels[-1]), cut))
    which = " and ".join(f"the {calendar.noun} of {label}" for label in partial)
    if np.any((numbers[0] + first <= numbers) & (numbers < numbers[0] + stop)):
        warn(f"{table.name}: left out {which}, which the log covers only in part")
        return first, stop
    warn(f"{table.name}: it covers only part of {which}, but has no whole one to use instead")
    return 0, len(labels)


def _check_silences(table: Columns, rows: Indices, numbers: Indices, period: str) -> None:
    """Warn if one silence is most of the log, and refuse a log of countless empty periods."""
    silences = np.maximum(np.diff(numbers) - 1, 0)
    longest, too_many = int(silences.max(initial=0)), silences.sum() > _MOST_EMPTY_PERIODS
    if too_many or longest > max(_LONG_SILENCE, (numbers[-1] - numbers[0]) // 2):
        before, after = map(table.place, rows[silences.argmax() :][:2])
        message = (
            f"{table.name}: {longest:,} {period}s in a row have no requests, between the times on "
            f"{before} and {after}. Is one of those dates wrong?"
        )
        if too_many:
            raise InputError(f"{message} If not, choose a longer --period")
        warn(message)
