"""Which column of a log holds its times, or which two: a date and a time of day."""

from __future__ import annotations

import re

from wideshut._inputs.columns_used import column_flag
from wideshut._inputs.roles import plain, says_utc, usual_role
from wideshut._inputs.table import Table
from wideshut._model.errors import warn
from wideshut._tables.clocks import are_plain_clocks, could_be_clocks
from wideshut._tables.decimals import GAPS
from wideshut._tables.sheet import cleaned
from wideshut._tables.time_formats import (
    format_given,
    is_clock,
    respelt,
    time_format_of,
    with_pattern,
)

_SAMPLE = 50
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
_DAY_NUMBER = r"\d\d?(\.0)?"
_NAMED_ZONE = re.compile(r"(tz|timezone)(name|id|offset)?|(utc|gmt)offset")
_PARTS = {
    "year": "year|yr|yyyy|jahr|année|año",
    "month": "month|mon|mo|mm|monat|mois|mes",
    "day": "dayofmonth|day|dd|dy|dom|tag|jour|día|dia|date",
    "hour": "hourofday|hour|hr|hh|stunde|heure|hora|time",
    "minute": "minute|min|minuto",
    "second": "second|sec",
}


def date_parts(table: Table) -> dict[str, int]:
    """Columns such as YEAR, MONTH, DAY and HOUR, or `crash_year` and so on, from the year down.

    They count where the user names them, or where no column holds full dates.
    """
    names = list(map(plain, table._sheet.names))
    years = table._chosen("year")
    if not years and (table._chosen("time") or table._chosen("date")):
        return {}
    if not years and any(
        not (could_be_clocks(_sample(table, at)) or _holds(table, at, _DAY_NUMBER))
        or _holds_dates(table, at)
        for at in time_columns(table)
    ):
        return {}
    found = []
    for year in years or range(len(names)):
        named = re.fullmatch(f"(.*?)(?:{_PARTS['year']})(.*)", names[year])
        if (named or years) and _holds(table, year, r"(\d\d){1,2}(\.0)?"):
            parts = _parts_beside(table, year, *(named.groups() if named else ("", "")))
            # Short numbers under "years" and "months" alone are more likely an age.
            if years or "day" in parts or _holds(table, year, r"\d{4}(\.0)?"):
                found.append(parts)
    return max((parts for parts in found if "month" in parts), key=len, default={})


def _parts_beside(table: Table, year: int, prefix: str, suffix: str) -> dict[str, int]:
    names, parts = list(map(plain, table._sheet.names)), {"year": year}
    for part, words in list(_PARTS.items())[1:]:
        spellings = (prefix + word + suffix for word in words.split("|"))
        usual = [names.index(spelling) for spelling in spellings if spelling in names]
        # A column called "day" may hold the weekday.
        usual = [at for at in usual if part != "day" or not _holds(table, at, r"\D+")]
        if not (found := table._chosen(part) or usual):
            break
        parts[part] = found[0]
    return parts


def time_columns(table: Table) -> list[int]:
    """The columns that could be the time. Where the time of day stands apart, the date's."""
    if dates := table._chosen("date"):
        table._use("date", *dates)
        return dates
    found = table._chosen("time") or _likely_columns(table)
    clocks = [at for at in found if could_be_clocks(_sample(table, at))]
    if not clocks:
        return found
    names = table._sheet.names
    dates = [at for at in range(len(names)) if at not in clocks and _holds_dates(table, at)]
    paired = [at for at in dates if any(_are_paired(names[at], names[clock]) for clock in clocks)]
    if paired:
        return list(dict.fromkeys([*paired, *(at for at in found if at not in clocks)]))
    # With a date of its own, it may well be the full time in a log of one day.
    return found if any(_holds_dates(table, at) for at in found) else dates or found


def clock_column(table: Table, date: int) -> int | None:
    """The column that the user or its name says is the time of day of the `date` column."""
    if chosen := [at for at in table._chosen("time") if at != date]:
        return chosen[0]
    named = _named_as_clocks(table, date)
    return next((at for at in named if could_be_clocks(_sample(table, at))), None)


def warn_of_unread_clocks(table: Table, date: int) -> None:
    """For dates that got no time of day, though another column may hold it."""
    names = table._sheet.names
    others = [at for at in range(len(names)) if are_plain_clocks(_sample(table, at))]
    for at in (*_named_as_clocks(table, date), *others):
        if at != date and _sample(table, at):
            warn(
                f"{table.name}: {table._title(date)} has no time of day, so each day's rows keep "
                f"their order. If {table._title(at)} has it, give " + column_flag("time", names[at])
            )
            return


def is_named_utc(table: Table) -> bool:
    """Whether the header says that the times which were read are in UTC, as `time_utc` does."""
    return any(map(says_utc, table.columns_used.roles["time"]))


def warn_of_unread_zones(table: Table) -> None:
    """For times with no offset, beside a column of zones that differ or that say UTC."""
    for at, name in enumerate(table._sheet.names):
        if _NAMED_ZONE.fullmatch(plain(name)):
            zones = table._texts(at).drop_nulls().unique().head(2).to_list()
            is_moved = table._options.timezone not in (None, *zones)
            if len(zones) > 1 or (zones and is_moved):
                warn(
                    f"{table.name}: the column {table._title(at)} is not read, so all times are "
                    "taken to be on one local clock. Put each zone after its time, in one cell"
                )


def halves_column(table: Table) -> int | None:
    """The column of AM and PM, if there is one."""
    for at in range(len(table._sheet.names)):
        if (halves := set(map(plain, _sample(table, at)))) and halves <= {"am", "pm"}:
            return at
    return None


def _named_as_clocks(table: Table, date: int) -> list[int]:
    names = table._sheet.names
    paired = [at for at, name in enumerate(names) if _are_paired(names[date], name)]
    return [at for at in (*table._candidates("time"), *paired) if at != date]


def _likely_columns(table: Table) -> list[int]:
    """Those of a usual name, or else those of full dates."""
    roles = {at: usual_role(name) for at, name in enumerate(table._sheet.names)}
    ranks = {at: role[1] for at, role in roles.items() if role and role[0] == "time"}
    usual = [at for at in ranks if _holds_dates(table, at)] or [
        at for at in ranks if not any(map(is_clock, _sample(table, at)))
    ]
    if usual:
        return [at for at in usual if ranks[at] == min(ranks[each] for each in usual)]
    # Dates in bare digits look like any numbers, unless a time of day is named after them.
    return (
        [at for at in roles if _holds_dates(table, at)]
        or list(ranks)
        or [at for at in roles if clock_column(table, at) is not None]
    )


def _are_paired(date_name: str, clock_name: str) -> bool:
    date, clock = plain(date_name), plain(clock_name)
    return any(one in date and date.replace(one, other) == clock for one, other in _PAIRED_WORDS)


def _sample(table: Table, position: int) -> list[str]:
    cells = table._raw(position).drop_nulls()
    texts = cleaned(cells.gather_every(max(len(cells) // _SAMPLE, 1))).drop_nulls()
    return [text for text in texts if text.casefold() not in GAPS]


def _holds(table: Table, position: int, pattern: str) -> bool:
    return all(re.fullmatch(pattern, text) for text in _sample(table, position))


def _holds_dates(table: Table, position: int) -> bool:
    import polars as pl

    sample = pl.Series(_sample(table, position), dtype=pl.String)
    dates = sum(not text.isdigit() and time_format_of(text) is not None for text in respelt(sample))
    if pattern := table._options.time_format:
        patterns = {format_given(pattern, text).pattern for text in sample}
        dates = max(dates, sum(with_pattern(sample, each).count() for each in patterns))
    return 2 * dates > len(sample)
