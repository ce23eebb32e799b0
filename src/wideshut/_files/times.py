"""The time column of a log: which it is, and what it says."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wideshut._files.decimals import GAPS
from wideshut._files.roles import usual_role
from wideshut._files.sheet import cleaned
from wideshut._files.table import Table, shown
from wideshut._files.time_formats import is_clock, time_format_of
from wideshut._model.errors import InputError

if TYPE_CHECKING:
    import polars as pl

Times: TypeAlias = NDArray[np.datetime64]

_SAMPLE = 50
_MOST_FORMATS = 100
_DAY_AND_MONTH = re.compile(r"(?:[A-Za-z]+,? )?(\d\d?)([-/.]) ?(\d\d?)[-/.]", re.A)
_ZONE = r"\s*(Z|UTC|[-+]\d\d:?\d\d)$"
# Times as plain numbers: the range taken to mean each, microseconds in a unit, and 1970 in units.
_COUNTS = (
    (20_000, 80_000, 86_400e6, 25_569),  # a spreadsheet's days
    (3e8, 5e9, 1e6, 0),
    (3e11, 5e12, 1e3, 0),
)
_ADVICE = "such as --time-format '%d/%m/%Y %H:%M'"


def time_columns(table: Table) -> list[int]:
    """The columns that could be the time: those of a usual name, or else those of full dates."""
    names = table._sheet.names
    if chosen := table._chosen("time"):
        return chosen
    roles = {at: usual_role(name) for at, name in enumerate(names)}
    dated = [at for at in roles if _holds_dates(table, at)]
    ranks = {at: role[1] for at, role in roles.items() if role and role[0] == "time"}
    usual = [at for at in ranks if at in dated] or [
        at for at in ranks if not any(map(is_clock, _sample(table, at)))
    ]
    if usual:
        return [at for at in usual if ranks[at] == min(ranks[each] for each in usual)]
    return dated or list(ranks)


def read_times(table: Table) -> Times:
    """The time of each row, on the clock that it was written by. NaT where there is none."""
    import polars as pl

    found = time_columns(table)
    if not found:
        raise table._lacks("time", "'time' column, and no column holds full dates")
    if len(found) > 1:
        raise InputError(
            f"{table.name}: each of {', '.join(map(table._title, found))} could be the time. "
            "Choose with --column time=NAME"
        )
    raw = _with_clock(table, found[0])
    # Logs repeat their times, so each is parsed once.
    distinct = raw.drop_nulls().unique(maintain_order=True)
    times = _Column(table, table._title(found[0]), raw, distinct).parse()
    if len(distinct) < len(raw):
        times = raw.replace_strict(distinct, times, default=None, return_dtype=pl.Datetime("us"))
    return times.to_numpy()


def _sample(table: Table, position: int) -> list[str]:
    cells = table._raw(position).drop_nulls()
    texts = cleaned(cells.gather_every(max(len(cells) // _SAMPLE, 1))).drop_nulls()
    return [text for text in texts if text.casefold() not in GAPS]


def _holds_dates(table: Table, position: int) -> bool:
    import polars as pl

    sample = _sample(table, position)
    dates = sum(not text.isdigit() and time_format_of(text) is not None for text in sample)
    if pattern := table._options.time_format:
        dates = max(dates, _with_pattern(pl.Series(sample, dtype=pl.String), pattern).count())
    return 2 * dates > len(sample)


def _with_clock(table: Table, position: int) -> pl.Series:
    """A column of dates, joined to the time of day if that has a column of its own."""
    raw, pattern = table._raw(position), table._options.time_format
    clocks = [at for at in table._candidates("time") if at != position]
    if not clocks or not all(map(is_clock, _sample(table, clocks[0]) or [""])):
        return raw
    if pattern and not re.search("%-?[HIRT]", pattern):
        return raw
    dates = cleaned(raw).str.replace(r"[ T]00:00:00$", "")
    if dates.str.contains(":").any():
        return raw
    clock = cleaned(table._raw(clocks[0]))
    gap = dates.str.to_lowercase().is_in(GAPS) | clock.str.to_lowercase().is_in(GAPS)
    return (dates + " " + clock).set(gap.fill_null(False), None)


def _with_pattern(texts: pl.Series, pattern: str) -> pl.Series:
    """Null where a text does not fit. A zone is dropped, which keeps the local clock."""
    import polars as pl

    if re.search(r"%[:#]?z$", pattern):
        texts, pattern = texts.str.replace(_ZONE, ""), re.sub(r"\s*%[:#]?z$", "", pattern)
    # As Python writes fractions of a second; and polars will not take hours without minutes.
    pattern = pattern.replace(".%f", "%.f")
    if re.search("%-?[HI]", pattern) and not re.search("%-?M", pattern):
        texts, pattern = texts + " 00", pattern + " %M"
    try:
        times = texts.str.to_datetime(pattern, time_unit="us", strict=False, cache=False)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"--time-format {pattern!r} cannot be used: {cause}") from None
    times = times.dt.replace_time_zone(None)
    # %Y would take the 14 of 4/1/14 for a year in antiquity.
    return times.set(~times.dt.year().is_between(1000, 9999).fill_null(True), None)


class _Column:
    """The distinct texts of a time column, with the means to name the row of each."""

    def __init__(self, table: Table, title: str, raw: pl.Series, distinct: pl.Series) -> None:
        self._table, self._title, self._raw, self._distinct = table, title, raw, distinct
        texts = cleaned(distinct)
        self._texts = texts.set(texts.str.to_lowercase().is_in(GAPS).fill_null(False), None)

    def parse(self) -> pl.Series:
        pattern = self._table._options.time_format
        if pattern is None:
            counted = self._as_counts()
            return self._as_dates() if counted is None else counted
        times = _with_pattern(self._texts, pattern)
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

        day_first = self._is_day_first()
        times = np.full(len(self._texts), np.datetime64("NaT", "us"))
        offsets = np.full(len(times), np.nan)
        left = self._texts.is_not_null().arg_true().to_numpy()
        for _ in range(_MOST_FORMATS):
            if not len(left):
                return pl.Series(_on_one_clock(times, offsets))
            written = time_format_of(self._texts[int(left[0])], day_first=day_first)
            if written is None:
                break
            times[left] = _with_pattern(self._texts.gather(left), written.pattern).to_numpy()
            offsets[left] = np.nan if written.offset is None else written.offset
            if np.isnat(times[left[0]]):
                break
            left = left[np.isnat(times[left])]
        advice = f"is not a date that can be read. If it is one, say how, with a flag {_ADVICE}"
        raise self._error(int(left[0]), advice)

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
        return False not in proofs

    def _row(self, index: int) -> int:
        return self._raw.index_of(self._distinct[index]) or 0

    def _error(self, index: int, cause: str) -> InputError:
        text = shown(self._texts[index])
        return self._table.error(self._row(index), f"{text} in {self._title} {cause}")


def _on_one_clock(times: Times, offsets: NDArray[np.float64]) -> Times:
    """Zones an hour apart are summer and winter in one place. Others move to the commonest."""
    zones, counts = np.unique(offsets[~np.isnan(offsets)], return_counts=True)
    if not len(zones) or zones[-1] - zones[0] <= 60:
        return times
    shifts = np.nan_to_num(zones[counts.argmax()] - offsets).astype(np.int64)
    moved: Times = times + shifts.astype("timedelta64[m]")
    return moved
