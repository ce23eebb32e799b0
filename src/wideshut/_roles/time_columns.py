"""Which column of a log holds its times, or which two: a date and a time of day."""

from __future__ import annotations

import re

from wideshut._model.errors import InputError, warn
from wideshut._roles.columns import Columns, column_flag
from wideshut._roles.names import says_utc, usual_role
from wideshut._roles.words import plain
from wideshut._tables.clocks import are_plain_clocks, could_be_clocks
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


def date_parts(table: Columns) -> dict[str, int]:
    """Columns such as YEAR, MONTH, DAY and HOUR, or `crash_year` and so on, from the year down.

    They count where the user names them, or where no column holds full dates.
    """
    names = list(map(plain, table.names))
    years = table.chosen("year")
    if not years and (table.chosen("time") or table.chosen("date")):
        return {}
    if not years and any(
        not (could_be_clocks(table.sample(at)) or _holds(table, at, _DAY_NUMBER))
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


def _parts_beside(table: Columns, year: int, prefix: str, suffix: str) -> dict[str, int]:
    names, parts = list(map(plain, table.names)), {"year": year}
    for part, words in list(_PARTS.items())[1:]:
        spellings = (prefix + word + suffix for word in words.split("|"))
        usual = [names.index(spelling) for spelling in spellings if spelling in names]
        # A column called "day" may hold the weekday.
        usual = [at for at in usual if part != "day" or not _holds(table, at, r"\D+")]
        if not (found := table.chosen(part) or usual):
            break
        parts[part] = found[0]
    return parts


def time_columns(table: Columns) -> list[int]:
    """The columns that could be the time. Where the time of day stands apart, the date's."""
    if dates := table.chosen("date"):
        table.use("date", *dates)
        return dates
    found = table.chosen("time") or _likely_columns(table)
    clocks = [at for at in found if could_be_clocks(table.sample(at))]
    if not clocks:
        return found
    names = table.names
    dates = [at for at in range(len(names)) if at not in clocks and _holds_dates(table, at)]
    paired = [at for at in dates if any(_are_paired(names[at], names[clock]) for clock in clocks)]
    if paired:
        return list(dict.fromkeys([*paired, *(at for at in found if at not in clocks)]))
    # With a date of its own, it may well be the full time in a log of one day.
    return found if any(_holds_dates(table, at) for at in found) else dates or found


def clock_column(table: Columns, date: int) -> int | None:
    """The column that the user or its name says is the time of day of the `date` column."""
    if chosen := [at for at in table.chosen("time") if at != date]:
        return chosen[0]
    named = _named_as_clocks(table, date)
    return next((at for at in named if could_be_clocks(table.sample(at))), None)


def warn_of_unread_clocks(table: Columns, date: int) -> None:
    """For dates that got no time of day, though another column may hold it."""
    names = table.names
    others = [at for at in range(len(names)) if are_plain_clocks(table.sample(at))]
    for at in (*_named_as_clocks(table, date), *others):
        if at != date and table.sample(at):
            warn(
                f"{table.name}: {table.title(date)} has no time of day, so each day's rows keep "
                f"their order. If {table.title(at)} has it, give " + column_flag("time", names[at])
            )
            return


def is_named_utc(table: Columns) -> bool:
    """Whether the header says that the times which were read are in UTC, as `time_utc` does."""
    return any(map(says_utc, table.columns_used.roles["time"]))


def check_no_zones(table: Columns) -> None:
    """For times with no offset, beside a column of zones that differ or that say UTC."""
    for at in table.spare():
        if _NAMED_ZONE.fullmatch(plain(table.names[at])):
            zones = table.texts(at).drop_nulls().unique().head(2).to_list()
            if len(zones) > 1 or (zones and table.options.timezone not in (None, *zones)):
                raise InputError(
                    f"{table.name}: by {table.title(at)}, its times are not all on the clock that "
                    "cuts the periods. Put each zone after its time, in one cell, or if they are, "
                    f"give {column_flag('ignore', table.names[at])}"
                )


def halves_column(table: Columns) -> int | None:
    """The column of AM and PM, if there is one."""
    for at in range(len(table.names)):
        if (halves := set(map(plain, table.sample(at)))) and halves <= {"am", "pm"}:
            return at
    return None


def _named_as_clocks(table: Columns, date: int) -> list[int]:
    names = table.names
    paired = [at for at, name in enumerate(names) if _are_paired(names[date], name)]
    return [at for at in (*table.candidates("time"), *paired) if at != date]


def _likely_columns(table: Columns) -> list[int]:
    """Those of a usual name, or else those of full dates."""
    roles = {at: usual_role(name) for at, name in enumerate(table.names)}
    ranks = {at: role[1] for at, role in roles.items() if role and role[0] == "time"}
    usual = [at for at in ranks if _holds_dates(table, at)] or [
        at for at in ranks if not any(map(is_clock, table.sample(at)))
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


def has_times(table: Columns) -> bool:
    """Whether it is a log of events. A column called `time` that holds durations makes it none."""
    return bool(date_parts(table)) or any(
        _holds_dates(table, at) or table.chosen("time") or _holds(table, at, r"\d{5}.*|.*:.*")
        for at in time_columns(table)
    )


def _holds(table: Columns, position: int, pattern: str) -> bool:
    return all(re.fullmatch(pattern, text) for text in table.sample(position))


def _holds_dates(table: Columns, position: int) -> bool:
    import polars as pl

    if position in table.used.get("ignore", ()):
        return False
    sample = pl.Series(table.sample(position), dtype=pl.String)
    dates = sum(not text.isdigit() and time_format_of(text) is not None for text in respelt(sample))
    if pattern := table.options.time_format:
        patterns = {format_given(pattern, text).pattern for text in sample}
        dates = max(dates, sum(with_pattern(sample, each).count() for each in patterns))
    return 2 * dates > len(sample)
