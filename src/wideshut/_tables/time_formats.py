"""Working out how a date and time is written, so that polars can parse it.

polars infers few spellings itself (see `bench_reading.py`), and takes 01/02/2024 for February.
"""

from __future__ import annotations

import re
from functools import lru_cache
from typing import TYPE_CHECKING

from attrs import frozen

from wideshut._model.errors import InputError
from wideshut._tables.zones import OFFSET

if TYPE_CHECKING:
    import polars as pl

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_YEAR = r"(?P<Y>\d{4})"
_ANY_YEAR = rf"(?:{_YEAR}|(?P<y>\d\d))"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th)?"
_ZONE_NAME = (
    r"Z|UTC|MSK|MES?Z|WIB|WITA|[A-Z]{1,3}T"
    r"|[A-Z][a-z]+(?:/[A-Za-z_-]+)+|(?:[A-Z][a-z]{3,} ){1,3}Time"
)
# Not after Etc/GMT, whose sign is the other way round.
_SHORT_OFFSET = r"(?<=GMT|UTC)(?<!/GMT)[-+]\d(?::\d\d)?"
_CLOCK = (
    r"(?P<H>\d\d?)(?:[:.h](?P<M>\d\d)(?:[:.](?P<S>\d\d)(?P<f>\.\d{1,9})?(?:,(?P<ms>\d{3}))?)?"
    r"|(?= ?[ap]m))(?: ?(?P<p>[ap]m)(?!erica))?"
    rf"(?: ?(?:Uhr|\(?(?P<name>{_ZONE_NAME})\)?)?(?P<offset>{OFFSET}|{_SHORT_OFFSET})?"
    r"(?: UTC|\[[\w/]+\]| \([\w ]+ Time\))?)"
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
        r"(?:[T _]?(?P<H>\d\d)(?::?(?P<M>\d\d)(?::?(?P<S>\d\d))?)?(?P<offset>Z|[-+]\d\d:?\d\d)?)?",
        re.A,
    ),
]
CLOCK_ALONE = re.compile(_CLOCK, re.I | re.A)
_ZONE_CODE = re.compile(r"\s*(%[:#]*z|%Z)")
_ANY_ZONE = rf"\s*(?:(?:UTC|GMT)?{OFFSET}|Z|UTC|(?-i:{_ZONE_NAME}))"
_LONGEST_TIME = 100
_RESPELLINGS = {
    **{f"{half}.{gap}m.": f"{half}m" for half in "ap" for gap in ("", " ")},
    **{f"sept{mark}": f"sep{mark}" for mark in " .-"},
}


@frozen
class TimeFormat:
    """A strftime `pattern`, in which any `zone`, such as -05:00 or EST, is literal text."""

    pattern: str
    zone: str = ""


def is_clock(text: str) -> bool:
    return ":" in text and CLOCK_ALONE.fullmatch(text) is not None


@lru_cache(maxsize=1024)  # Each question about a table's times looks at the same sample.
def time_format_of(text: str, *, day_first: bool = True) -> TimeFormat | None:
    """How `text` is written, or None if it is not a full date."""
    found = next(filter(None, (shape.fullmatch(text) for shape in _SHAPES)), None)
    if found is None:
        return None
    parts = {name: part for name, part in found.groupdict().items() if part}
    zone = parts.pop("zone", parts.pop("offset", parts.pop("name", "")))
    codes = {"first": "md"[day_first], "second": "dm"[day_first], "f": ".f", "ms": "3f"}
    codes["H"] = "I" if "p" in parts else "H"
    pattern, done = "", 0
    for name in sorted(parts, key=found.start):
        pattern += f"{text[done : found.start(name)]}%{codes.get(name, name)}"
        done = found.end(name)
    return TimeFormat(pattern + text[done:], zone)


def format_given(pattern: str, text: str) -> TimeFormat:
    """The user's `pattern`, with the zone that `text` has in place of its %z or %Z."""
    pattern = pattern.replace("%+", "%Y-%m-%dT%H:%M:%S%.f%z")
    if not (code := _ZONE_CODE.search(pattern)):
        literal = re.search(rf"(?<!%)(Z|UTC|GMT|{OFFSET})$", pattern)
        return TimeFormat(pattern, "UTC" if "%s" in pattern else literal[0] if literal else "")
    before, after = pattern[: code.start()], pattern[code.end() :]
    around = (".+?".join(map(re.escape, re.split(r"(?:%[-.:\d]*\w)+", p))) for p in (before, after))
    found = re.fullmatch(f"({_ANY_ZONE}|)".join(around), text[:_LONGEST_TIME], re.I)
    zone = found[1] if found else ""
    return TimeFormat(before + zone + after, zone.strip())


def respelt(texts: pl.Series) -> pl.Series:
    """With the words that no strftime code takes, such as `p.m.`, in a spelling that one does."""
    return texts.str.replace_many(_RESPELLINGS, ascii_case_insensitive=True)


def with_pattern(texts: pl.Series, pattern: str) -> pl.Series:
    """Null where a text does not fit."""
    import polars as pl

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
