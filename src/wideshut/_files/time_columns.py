"""Which column of a log holds its times, or which two: a date and a time of day."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from wideshut._files.decimals import GAPS
from wideshut._files.roles import plain, usual_role
from wideshut._files.sheet import cleaned, cleaned_cell
from wideshut._files.table import Table
from wideshut._files.time_formats import is_clock, respelt, time_format_of, with_pattern
from wideshut._model.errors import warn

if TYPE_CHECKING:
    import polars as pl

_SAMPLE = 50
_MIDNIGHT = r"[ T]00:00:00$"
_WITH_CLOCK = r":|^\d{9}"
# Spreadsheets and pandas store a time of day with a date of their own, such as 1899-12-30.
_DUMMY_DATE = r"^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]"
# How the names of a date and of its time of day differ, as in `call_date` and `call_time`.
_PAIRED_WORDS = (
    ("date", "time"),
    ("date", "timeofday"),
    ("date", "hour"),
    ("day", "time"),
    ("dt", "tm"),
    ("datum", "zeit"),
    ("datum", "uhrzeit"),
    ("date", "heure"),
    ("fecha", "hora"),
)


def time_columns(table: Table) -> list[int]:
    """The columns that could be the time. Where the time of day stands apart, the date's."""
    if dates := table._chosen("date"):
        table._options._applied.add("date")
        return dates
    found = table._chosen("time") or _likely_columns(table)
    clocks = [at for at in found if _holds_clocks(table, at)]
    if not clocks:
        return found
    names = table._sheet.names
    dates = [at for at in range(len(names)) if at not in clocks and _holds_dates(table, at)]
    paired = [at for at in dates if any(_are_paired(names[at], names[clock]) for clock in clocks)]
    if paired:
        return list(dict.fromkeys([*paired, *(at for at in found if at not in clocks)]))
    # With a date of its own, it may well be the full time in a log of one day.
    return found if any(_holds_dates(table, at) for at in found) else dates or found


def with_clock(table: Table, position: int) -> pl.Series:
    """A column of dates, joined to the time of day if that has a column of its own."""
    raw, pattern = table._raw(position), table._options.time_format
    if pattern and not re.search("%-?[HIRT]", pattern):
        return raw
    first = (raw.drop_nulls().head(1).to_list() or [""])[0]
    if re.search(_WITH_CLOCK, re.sub(_MIDNIGHT, "", cleaned_cell(first))):
        return raw
    names = table._sheet.names
    clocks = [at for at in range(len(names)) if at != position and _holds_clocks(table, at)]
    if not clocks:
        return raw
    dates = cleaned(raw).str.replace(_MIDNIGHT, "")
    if dates.str.contains(_WITH_CLOCK).any():
        return raw
    named = [at for at in clocks if at in table._candidates("time")]
    beside = named or [at for at in clocks if _are_paired(names[position], names[at])]
    if not beside:
        warn(
            f"{table.name}: {table._title(position)} has no time of day, so each day's rows keep "
            f"their order. If {table._title(clocks[0])} has it, give --column "
            f"time={names[clocks[0]]}"
        )
        return raw
    clock = cleaned(table._raw(beside[0])).str.replace(_DUMMY_DATE, "")
    gap = dates.str.to_lowercase().is_in(GAPS) | clock.str.to_lowercase().is_in(GAPS)
    return (dates + " " + clock).set(gap.fill_null(False), None)


def _likely_columns(table: Table) -> list[int]:
    """Those of a usual name, or else those of full dates."""
    roles = {at: usual_role(name) for at, name in enumerate(table._sheet.names)}
    ranks = {at: role[1] for at, role in roles.items() if role and role[0] == "time"}
    usual = [at for at in ranks if _holds_dates(table, at)] or [
        at for at in ranks if not any(map(is_clock, _sample(table, at)))
    ]
    if usual:
        return [at for at in usual if ranks[at] == min(ranks[each] for each in usual)]
    return [at for at in roles if _holds_dates(table, at)] or list(ranks)


def _are_paired(date_name: str, clock_name: str) -> bool:
    date, clock = plain(date_name), plain(clock_name)
    return any(one in date and date.replace(one, other) == clock for one, other in _PAIRED_WORDS)


def _sample(table: Table, position: int) -> list[str]:
    cells = table._raw(position).drop_nulls()
    texts = cleaned(cells.gather_every(max(len(cells) // _SAMPLE, 1))).drop_nulls()
    return [text for text in texts if text.casefold() not in GAPS]


def _holds_clocks(table: Table, position: int) -> bool:
    """Times of day alone, or all after one and the same date."""
    sample = _sample(table, position)
    clocks = [re.sub(_DUMMY_DATE, "", text) for text in sample]
    dates = {text.removesuffix(clock) for text, clock in zip(sample, clocks, strict=True)}
    return len(dates) == 1 and all(map(is_clock, clocks))


def _holds_dates(table: Table, position: int) -> bool:
    import polars as pl

    sample = pl.Series(_sample(table, position), dtype=pl.String)
    dates = sum(not text.isdigit() and time_format_of(text) is not None for text in respelt(sample))
    if pattern := table._options.time_format:
        dates = max(dates, with_pattern(sample, pattern).count())
    return 2 * dates > len(sample)
