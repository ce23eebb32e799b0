"""Working out how one date and time is written."""

from __future__ import annotations

import re

from attrs import frozen

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_YEAR = r"(?P<Y>\d{4})"
_ANY_YEAR = rf"(?:{_YEAR}|(?P<y>\d\d))"
_CLOCK = (
    r"(?P<H>\d\d?)[:.h](?P<M>\d\d)(?:[:.](?P<S>\d\d)(?P<f>\.\d{1,9})?)?(?: ?(?P<p>[ap]m))?"
    r"(?: ?(?:Z|UTC|GMT|[A-Z]{1,3}T)?(?P<offset>[-+]\d\d(?::?\d\d)?)?(?: UTC)?)"
)
_DATES = (
    rf"{_YEAR}[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)",
    rf"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?{_ANY_YEAR}",
    rf"(?P<d>\d\d?)\.?[- /]?(?P<B>{_MONTH})\.?,?[- /]?{_ANY_YEAR}",
    rf"(?P<B>{_MONTH})\.?[- /](?P<d>\d\d?),?[- /]{_YEAR}",
    rf"{_YEAR}[- /](?P<B>{_MONTH})[- /](?P<d>\d\d?)",
)
_WEEKDAY = r"(?:(?P<A>(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*),? )?"
_THEN_CLOCK = rf"(?:(?:[T_]|,? +| at ){_CLOCK})?"
_SHAPES = [
    *(re.compile(_WEEKDAY + date + _THEN_CLOCK, re.I | re.A) for date in _DATES),
    re.compile(
        r"(?P<Y>(?:19|20)\d\d)(?P<m>[01]\d)(?P<d>[0-3]\d)"
        r"(?:[T _]?(?P<H>\d\d):?(?P<M>\d\d)(?::?(?P<S>\d\d))?Z?)?",
        re.A,
    ),
]
_CLOCK_ALONE = re.compile(_CLOCK, re.I | re.A)


@frozen
class TimeFormat:
    """A strftime `pattern`, with any zone as literal text, and that zone's `offset` in minutes."""

    pattern: str
    offset: int | None = None


def is_clock(text: str) -> bool:
    return ":" in text and _CLOCK_ALONE.fullmatch(text) is not None


def time_format_of(text: str, *, day_first: bool = True) -> TimeFormat | None:
    """How `text` is written, or None if it is not a full date."""
    found = next(filter(None, (shape.fullmatch(text) for shape in _SHAPES)), None)
    if found is None:
        return None
    parts = {name: part for name, part in found.groupdict().items() if part}
    zone = parts.pop("offset", None)
    codes = {"first": "md"[day_first], "second": "dm"[day_first], "f": ".f"}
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
