"""Working out how a date and time is written, so that polars can parse it.

polars infers few spellings itself (see `bench_reading.py`), and takes 01/02/2024 for February.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from attrs import frozen

from wideshut._model.errors import InputError

if TYPE_CHECKING:
    import polars as pl

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_YEAR = r"(?P<Y>\d{4})"
_ANY_YEAR = rf"(?:{_YEAR}|(?P<y>\d\d))"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_CLOCK = (
    r"(?P<H>\d\d?)(?:[:.h](?P<M>\d\d)(?:[:.](?P<S>\d\d)(?P<f>\.\d{1,9})?(?:,(?P<ms>\d{3}))?)?"
    r"|(?= ?[ap]m))(?: ?(?P<p>[ap]m))?"
    r"(?: ?(?:Z|UTC|GMT|Uhr|[A-Z]{1,3}T)?(?P<offset>[-+]\d\d(?::?\d\d)?)?(?: UTC|\[[\w/]+\])?)"
)
_DATES = (
    rf"{_YEAR}[-/.年](?P<m>\d\d?)[-/.月](?P<d>\d\d?)日?",
    rf"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?{_ANY_YEAR}",
    rf"{_DAY}\.?[- /]?(?P<B>{_MONTH})\.?,?[- /]?{_ANY_YEAR}",
    rf"(?P<B>{_MONTH})\.?[- /]{_DAY},?[- /]{_YEAR}",
    rf"{_YEAR}[- /](?P<B>{_MONTH})[- /](?P<d>\d\d?)",
)
_WEEKDAY = r"(?:(?P<A>(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*),? )?"
_THEN_CLOCK = rf"(?:(?:[T_:]|,? +| (?:at|@|-) ){_CLOCK})?"
_SHAPES = [
    *(re.compile(_WEEKDAY + date + _THEN_CLOCK, re.I | re.A) for date in _DATES),
    re.compile(
        rf"{_WEEKDAY}(?P<B>{_MONTH}) +{_DAY} {_CLOCK} {_YEAR}(?: (?P<zone>[-+]\d{{4}}))?",
        re.I | re.A,
    ),
    re.compile(
        r"(?P<Y>(?:19|20)\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)"
        r"(?:[T _]?(?P<H>\d\d)(?::?(?P<M>\d\d)(?::?(?P<S>\d\d))?)?Z?)?",
        re.A,
    ),
]
CLOCK_ALONE = re.compile(_CLOCK, re.I | re.A)
_ZONE = r"\s*(Z|UTC|[-+]\d\d:?\d\d)$"
_RESPELLINGS = {
    **{f"{half}.{gap}m.": f"{half}m" for half in "ap" for gap in ("", " ")},
    **{f"sept{mark}": f"sep{mark}" for mark in " .-"},
}


@frozen
class TimeFormat:
    """A strftime `pattern`, with any zone as literal text, and that zone's `offset` in minutes."""

    pattern: str
    offset: int | None = None


def is_clock(text: str) -> bool:
    return ":" in text and CLOCK_ALONE.fullmatch(text) is not None


def time_format_of(text: str, *, day_first: bool = True) -> TimeFormat | None:
    """How `text` is written, or None if it is not a full date."""
    found = next(filter(None, (shape.fullmatch(text) for shape in _SHAPES)), None)
    if found is None:
        return None
    parts = {name: part for name, part in found.groupdict().items() if part}
    zone = parts.pop("zone", parts.pop("offset", None))
    codes = {"first": "md"[day_first], "second": "dm"[day_first], "f": ".f", "ms": "3f"}
    codes["H"] = "I" if "p" in parts else "H"
    pattern, done = "", 0
    for name in sorted(parts, key=found.start):
        pattern += f"{text[done : found.start(name)]}%{codes.get(name, name)}"
        done = found.end(name)
    offset = 0 if text.upper().endswith(("Z", "UTC", "GMT")) else None
    if zone:
        minutes = 60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0)
        offset = -minutes if zone[0] == "-" else minutes
    return TimeFormat(pattern + text[done:], offset)


def respelt(texts: pl.Series) -> pl.Series:
    """With the words that no strftime code takes, such as `p.m.`, in a spelling that one does."""
    return texts.str.replace_many(_RESPELLINGS, ascii_case_insensitive=True)


def with_pattern(texts: pl.Series, pattern: str) -> pl.Series:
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
