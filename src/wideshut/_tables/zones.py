"""Time zones. An offset is in minutes east of UTC, and is NaN where none is known."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wideshut._model.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from wideshut._model.types import Floats

Times: TypeAlias = NDArray[np.datetime64]

OFFSET = r"[-+]\d\d(?::?\d\d)?"
_MINUTE = timedelta(minutes=1)
# Clocks change on the quarter hour, so one look-up serves all the times in a quarter.
_QUARTER = "datetime64[15m]"
_FIRST, _LAST = np.array(["0002", "9999"], _QUARTER)


@cache
def zone_names() -> dict[str, str]:
    """From the `tzdata` package alone: `zoneinfo` prefers the system's, however old that is."""
    names = files("tzdata").joinpath("zones").read_text("ascii").split()
    return {name.casefold(): name for name in names}


@cache
def zone_named(name: str) -> tzinfo:
    """A zone of the IANA database, in any letter case, or a fixed offset such as +05:30."""
    from zoneinfo import ZoneInfo

    if re.fullmatch(r"[-+][01]\d:?[0-5]\d", name):
        return timezone(offset_of(name, None) * _MINUTE)
    if name.casefold() not in (known := zone_names()):
        in_city = (known[each] for each in sorted(known) if each.endswith(f"/{name.casefold()}"))
        raise InputError(
            f"--timezone {name!r} is not a zone such as America/New_York, UTC or +05:30."
            + did_you_mean(next(in_city, name), known.values())
        )
    with files("tzdata").joinpath(f"zoneinfo/{known[name.casefold()]}").open("rb") as file:
        return ZoneInfo.from_file(file, known[name.casefold()])


def offset_of(written: str, zone: tzinfo | None) -> float:
    """What a time's `-05:00` or `Z` means, or its `EST` if `zone` has that abbreviation."""
    if found := re.search(r"([-+])(\d\d?):?(\d\d)?", written):
        minutes = 60 * int(found[2]) + int(found[3] or 0)
        return -minutes if found[1] == "-" else minutes
    return _abbreviations(zone or UTC).get(written.upper(), np.nan)


@cache
def _abbreviations(zone: tzinfo) -> dict[str | None, float]:
    days = (datetime(year, month, 1, tzinfo=zone) for year in range(1990, 2030) for month in (1, 7))
    return {day.tzname(): _offset(day) for day in days} | {"Z": 0, "UTC": 0, "GMT": 0}


def shifted(times: Times, minutes: Floats) -> Times:
    moved: Times = times + np.nan_to_num(minutes).astype("timedelta64[m]")
    return moved


def offsets_at(instants: Times, zone: tzinfo) -> Floats:
    """The offset of `zone` at each of these times in UTC."""
    quarters, which = _quarters(instants)
    return np.array([_offset(at.replace(tzinfo=UTC).astimezone(zone)) for at in quarters])[which]


def offsets_of_clock(times: Times, zone: tzinfo, *, fold: int) -> Floats:
    """The offset when the clocks of `zone` show `times`: before a change, or with `fold`, after."""
    quarters, which = _quarters(times)
    return np.array([_offset(at.replace(tzinfo=zone, fold=fold)) for at in quarters])[which]


def _quarters(times: Times) -> tuple[list[datetime], NDArray[np.intp]]:
    in_range = np.fmin(np.fmax(times.astype(_QUARTER), _FIRST), _LAST)
    quarters, which = np.unique(in_range, return_inverse=True)
    return quarters.tolist(), which


def _offset(moment: datetime) -> float:
    return float(round((moment.utcoffset() or timedelta()) / _MINUTE))
