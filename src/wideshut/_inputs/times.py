"""What the time column of a log says."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wideshut._inputs.table import Table, shown
from wideshut._inputs.time_columns import (
    clock_column,
    halves_column,
    time_columns,
    warn_of_unread_clocks,
)
from wideshut._model.errors import InputError, warn
from wideshut._tables.clocks import DUMMY_DATE, as_clocks
from wideshut._tables.decimals import GAPS
from wideshut._tables.sheet import cleaned
from wideshut._tables.time_formats import respelt, time_format_of, with_pattern

if TYPE_CHECKING:
    import polars as pl

Times: TypeAlias = NDArray[np.datetime64]

_SAMPLE = 50
# A time of day is read as a time on this day.
_ANY_DAY = np.datetime64("1111-11-11")
_MIDNIGHT = r"[ T]00:00(:00(\.0+)?)?$"
_MOST_FORMATS = 100
_MANY_TIMES = 4
_DAY_AND_MONTH = re.compile(r"(?:[A-Za-z]+,? )?(\d\d?)([-/.]) ?(\d\d?)[-/.]", re.A)
_SHORT_DATE = r"^(\d\d)[-/.](?:0[1-9]|1[0-2])[-/.](\d\d)(?:[ T_,]|$)"
_ISO_EITHER_WAY = r"^\d{4}-\d\d-(?:0\d|1[0-2])"
_ONE_WAY_ONLY = r"^(?:\d\d?[-/.])?(?:1[3-9]|[23]\d)[-/.]"
# Times as plain numbers: the range taken to mean each, microseconds in a unit, and 1970 in units.
_COUNTS = (
    (20_000, 80_000, 86_400e6, 25_569),  # a spreadsheet's days
    (3e8, 5e9, 1e6, 0),
    (3e11, 5e12, 1e3, 0),
    (3e14, 5e15, 1, 0),
    (3e17, 5e18, 1e-3, 0),
)
_ADVICE = "such as --time-format '%d/%m/%Y %H:%M'"


def read_times(table: Table) -> Times:
    """The time of each row, on the clock that it was written by. NaT where there is none."""
    found = time_columns(table)
    if not found:
        what = "'time' or 'period' column, and no column holds full dates"
        raise table._lacks("time", what, instead=["period"])
    if len(found) > 1:
        raise InputError(
            f"{table.name}: each of {', '.join(map(table._title, found))} could be the time. "
            "Choose with --column time=NAME"
        )
    date, pattern = found[0], table._options.time_format
    clock = clock_column(table, date)
    table._use("time", date)
    if clock is not None and pattern and re.search("%-?[HIRT]", pattern):
        dates = _filled(table._raw(date)).str.replace(_MIDNIGHT, "")
        if not dates.str.contains(":").any():
            clocks = _filled(table._raw(clock)).str.replace(DUMMY_DATE, "")
            return _parsed(table, date, dates + " " + clocks, pattern)
    times = times_in(table, date)
    if (times > times.astype("datetime64[D]")).any():
        return times
    if clock is None:
        warn_of_unread_clocks(table, date)
        return times
    halves = halves_column(table)
    clocks = as_clocks(_filled(table._raw(clock)), None if halves is None else table._texts(halves))
    moments: Times = times + (_parsed(table, clock, f"{_ANY_DAY} " + clocks, None) - _ANY_DAY)
    return moments


def times_in(table: Table, position: int) -> Times:
    """What this one column says."""
    return _parsed(table, position, table._raw(position), table._options.time_format)


def _parsed(table: Table, position: int, raw: pl.Series, pattern: str | None) -> Times:
    import polars as pl

    # Finding the distinct texts takes longer than parsing, unless each comes many times.
    repeats = _MANY_TIMES * int(raw.to_frame().select(pl.all().approx_n_unique()).item()) < len(raw)
    distinct = raw.drop_nulls().unique(maintain_order=True) if repeats else raw
    times = _Column(table, table._title(position), raw, distinct).parse(pattern)
    if repeats:
        times = raw.replace_strict(distinct, times, default=None, return_dtype=pl.Datetime("us"))
    return times.to_numpy()


def _filled(raw: pl.Series) -> pl.Series:
    texts = cleaned(raw)
    return texts.set(texts.str.to_lowercase().is_in(GAPS).fill_null(False), None)


class _Column:
    """The texts of a time column, perhaps without repeats, and the row of each."""

    def __init__(self, table: Table, title: str, raw: pl.Series, distinct: pl.Series) -> None:
        self._table, self._title, self._raw, self._distinct = table, title, raw, distinct
        self._texts = _filled(distinct)

    def parse(self, pattern: str | None) -> pl.Series:
        if pattern is None:
            counted = self._as_counts()
            return self._as_dates() if counted is None else counted
        times = with_pattern(self._texts, pattern)
        failed = times.is_null() & self._texts.is_not_null()
        if failed.any():
            # One pattern serves every table, and another may well be written in the ISO way.
            if self._texts.str.contains(r"^\d{4}-\d\d-\d\d").all() and not times.count():
                return self._as_dates()
            raise self._error(failed.arg_true()[0], f"does not fit --time-format {pattern!r}")
        return times

    def _as_counts(self) -> pl.Series | None:
        import polars as pl

        if self._texts.drop_nulls().head(1).str.contains("[-/: ]").any():
            return None
        counts = self._texts.str.replace(",", ".").cast(pl.Float64, strict=False)
        for low, high, microseconds, epoch in _COUNTS:
            fits = counts.is_between(low, high).sum() == self._texts.count()
            if fits and not all(map(time_format_of, self._texts.drop_nulls().head(_SAMPLE))):
                milliseconds = ((counts - epoch) * (microseconds / 1e3)).round().cast(pl.Int64)
                return (milliseconds * 1000).cast(pl.Datetime("us"))
        return None

    def _as_dates(self) -> pl.Series:
        """Take the format of the first text left, and read all that fit it, until none is left."""
        import polars as pl

        self._check_year_is_last()
        day_first, texts = self._is_day_first(), respelt(self._texts)
        times = np.full(len(self._texts), np.datetime64("NaT", "us"))
        offsets = np.full(len(times), np.nan)
        left = self._texts.is_not_null().arg_true().to_numpy()
        for _ in range(_MOST_FORMATS):
            if not len(left):
                return pl.Series(_on_one_clock(times, offsets))
            written = time_format_of(texts[int(left[0])], day_first=day_first)
            if written is None:
                break
            times[left] = with_pattern(texts.gather(left), written.pattern).to_numpy()
            offsets[left] = np.nan if written.offset is None else written.offset
            if np.isnat(times[left[0]]):
                break
            left = left[np.isnat(times[left])]
        advice = f"is not a date or time that can be read. If it is, say how, with a flag {_ADVICE}"
        raise self._error(int(left[0]), advice)

    def _check_year_is_last(self) -> None:
        """24-03-11 may start with its year. It is likely to if a log has more years than days."""
        first = self._texts.is_not_null().arg_max() or 0
        if not self._texts.slice(first, 1).str.contains(_SHORT_DATE).any():
            return
        days, years = (self._texts.str.extract(_SHORT_DATE, at).drop_nulls() for at in (1, 2))
        possible = len(years) == self._texts.count() and years.cast(int).is_between(1, 31).all()
        written = time_format_of(self._texts[first])
        if written and possible and years.n_unique() > days.n_unique():
            turned = re.sub(r"%d(.%m.)%y", r"%y\1%d", written.pattern)
            raise self._error(
                first,
                f"could have the year first or last. Give --time-format '{turned}' or "
                f"--time-format '{written.pattern}'",
            )

    def _is_day_first(self) -> bool:
        """One date that settles it settles the column. With dots, the day is first by custom."""
        starts = self._texts.str.extract(f"^({_DAY_AND_MONTH.pattern})")
        proofs: dict[bool, int] = {}
        doubt = None
        for index in starts.arg_unique():
            if found := _DAY_AND_MONTH.match(starts[index] or ""):
                first, second = int(found[1]), int(found[3])
                if min(first, second) <= 12 < max(first, second) <= 31:
                    proofs.setdefault(first > 12, index)
                elif first != second and max(first, second) <= 12 and found[2] != ".":
                    doubt = index if doubt is None else doubt
        if len(proofs) == 2:
            where = self._table._place(self._row(proofs[True]))
            other = f"{shown(self._texts[proofs[True]])} on {where}"
            raise self._error(proofs[False], f"has the month first, but {other} has the day first")
        if doubt is not None and not proofs:
            day, month = (time_format_of(self._texts[doubt], day_first=d) for d in (True, False))
            if day and month:
                raise self._error(
                    doubt,
                    "could have the day or the month first, and no date settles it. Give "
                    f"--time-format '{day.pattern}' or --time-format '{month.pattern}'",
                )
        if proofs and doubt is None:
            self._warn_if_half_converted()
        return False not in proofs

    def _warn_if_half_converted(self) -> None:
        """A spreadsheet set to the other order swaps 03/04, and leaves 13/04 as text."""
        converted = self._texts.str.contains(_ISO_EITHER_WAY).fill_null(False)
        if not converted.any():
            return
        rest = self._texts.filter(~converted).drop_nulls()
        if len(rest) and rest.str.contains(_ONE_WAY_ONLY).all():
            cause = (
                "may have its day and month swapped. A spreadsheet seems to have converted the "
                f"dates that can be read both ways, and left others, such as {shown(rest[0])}, as "
                "text. If so, use the file from before it was opened there"
            )
            warn(str(self._error(converted.arg_true()[0], cause)))

    def _row(self, index: int) -> int:
        return self._raw.index_of(self._distinct[index]) or 0

    def _error(self, index: int, cause: str) -> InputError:
        text = shown(self._texts[index].removeprefix(f"{_ANY_DAY} "))
        return self._table.error(self._row(index), f"{text} in {self._title} {cause}")


def _on_one_clock(times: Times, offsets: NDArray[np.float64]) -> Times:
    """Zones an hour apart are summer and winter in one place. Others move to the commonest."""
    zones, counts = np.unique(offsets[~np.isnan(offsets)], return_counts=True)
    if not len(zones) or zones[-1] - zones[0] <= 60:
        return times
    shifts = np.nan_to_num(zones[counts.argmax()] - offsets).astype(np.int64)
    moved: Times = times + shifts.astype("timedelta64[m]")
    return moved
