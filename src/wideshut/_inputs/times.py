"""What the time columns of a log say, on the one clock by which its periods are cut."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.calendar import DAY
from wideshut._model.errors import InputError, warn
from wideshut._model.timetable import Timetable
from wideshut._roles.columns import Columns
from wideshut._roles.options import ReadOptions, zone_of
from wideshut._roles.time_columns import (
    check_no_zones,
    clock_column,
    date_parts,
    halves_column,
    is_named_utc,
    time_columns,
    warn_of_unread_clocks,
)
from wideshut._tables.clocks import DUMMY_DATE, as_clocks
from wideshut._tables.time_texts import ANY_DAY, TimeTexts, filled
from wideshut._tables.zones import Times, offsets_at, offsets_of_clock, shifted

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats

_MIDNIGHT = r"[ T]00:00(:00(\.0+)?)?$"
_ISO_TIME = re.compile(r"[12]\d{3}-\d\d-\d\d([T ]\d\d:\d\d[:.\d]*(Z|[-+]\d\d:\d\d)?)?", re.A)
# The clocks of one place never change twice in so short a time.
_SHORTEST_SEASON = np.timedelta64(7, "D")


def read_times(table: Columns, *, by_hour: bool) -> tuple[Times, Floats]:
    """Each row's local time, or NaT; and its offset, which is NaN if the log has no zone."""
    times, offsets = _as_written(table)
    if np.isnan(offsets).any():
        if is_named_utc(table):
            offsets = np.nan_to_num(offsets)
        else:
            check_no_zones(table)
    if (zone := zone_of(table.options)) is None:
        return _on_one_clock(times, offsets)
    if (bare := np.isnan(offsets) & ~np.isnat(times)).any():
        offsets[bare] = _local_offsets(table, times, bare, zone, by_hour)
    instants = shifted(times, -offsets)
    offsets = offsets_at(instants, zone)
    return shifted(instants, offsets), offsets


def local_times(table: Columns, leases: Timetable | None) -> np.typing.NDArray[np.str_] | None:
    """With leases, each row's time as ISO text, which is empty if it has none."""
    if leases is None:
        return None
    if not (date_parts(table) or time_columns(table)):
        raise table.lacks(
            "time", "'time' column, and only leases that hold a request's time serve it"
        )
    times, cells = read_times(table, by_hour=False)[0], [*map(table.sample, table.used["time"])]
    are_midnights = len(times) and not (times > times.astype("datetime64[D]")).any()
    if are_midnights and lack_time_of_day(chain(*cells), leases):
        raise InputError(f"{table.name}: its dates have no time of day, which these leases need")
    return np.where(np.isnat(times), "", np.datetime_as_string(times, "s"))


def lack_time_of_day(midnights: Iterable[str], leases: Timetable) -> bool:
    """Whether texts that read as midnight are bare dates, and a lease can start at another hour."""
    if any(":" in text or sum(map(str.isdigit, text)) > len("YYYYMMDD") for text in midnights):
        return False
    return any(term.start % DAY for term in leases.terms) or leases.calendar.day_start != "00:00"


def read_time(text: str, options: ReadOptions) -> datetime:
    """`read_times` for one text. An ISO time needs no polars, so that serving stays quick."""
    moment = None
    if _ISO_TIME.fullmatch(text) and not options.time_format:
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
    if moment is None:
        import polars as pl

        texts = TimeTexts(pl.Series([text]), "the request", "'time'", lambda _: "")
        (time,), (offset,) = texts.read(options.time_format, zone_of(options))
        if np.isnat(time):
            raise InputError("the request has no value for 'time'")
        written = None if np.isnan(offset) else timezone(timedelta(minutes=offset))
        moment = time.item().replace(tzinfo=written)
    if zone := zone_of(options):
        return moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)
    return moment


def times_in(table: Columns, position: int) -> Times:
    """What this one column says."""
    return _parsed(table, position, table.raw(position), table.options.time_format)[0]


def _as_written(table: Columns) -> tuple[Times, Floats]:
    if parts := date_parts(table):
        return _from_parts(table, parts)
    found = time_columns(table)
    if not found:
        what = "'time' or 'period' column, and no column holds full dates"
        has_years = any(re.search("year|yr", name, re.I) for name in table.names)
        raise table.lacks("time", what, ["year", "month", "day"] if has_years else ["period"])
    if len(found) > 1:
        raise InputError(
            f"{table.name}: each of {', '.join(map(table.title, found))} could be the time. "
            "Choose with --column time=NAME"
        )
    date, pattern = found[0], table.options.time_format
    clock = clock_column(table, date)
    if clock is not None and pattern and re.search("%-?[HIRT]", pattern):
        dates = filled(table.raw(date)).str.replace(_MIDNIGHT, "")
        if not dates.str.contains(":").any():
            table.use("time", date, clock)
            clocks = filled(table.raw(clock)).str.replace(DUMMY_DATE, "")
            return _parsed(table, date, dates + " " + clocks, pattern)
    table.use("time", date)
    times, offsets = _parsed(table, date, table.raw(date), pattern)
    if (times > times.astype("datetime64[D]")).any():
        return times, offsets
    if clock is None:
        warn_of_unread_clocks(table, date)
        return times, offsets
    return _with_clocks(table, times, clock, filled(table.raw(clock)))


def _from_parts(table: Columns, parts: dict[str, int]) -> tuple[Times, Floats]:
    table.use("time", *parts.values())
    for part in filter(table.chosen, parts):
        table.use(part, parts[part])
    cells = {part: filled(table.raw(at)).str.strip_suffix(".0") for part, at in parts.items()}
    years = cells["year"].str.replace(r"^([0-6]\d)$", "20${1}").str.replace(r"^(\d\d)$", "19${1}")
    texts = years + "-" + cells["month"] + "-" + cells.get("day", "1")
    times, offsets = _parsed(table, parts.get("day", parts["month"]), texts, None, assembled=True)
    if "hour" not in parts:
        return times, offsets
    clocks = cells["hour"]
    for part in filter(parts.__contains__, ("minute", "second")):
        clocks += ":" + cells[part].str.zfill(2)
    return _with_clocks(table, times, parts["hour"], clocks, assembled=True)


def _with_clocks(
    table: Columns, dates: Times, clock: int, texts: pl.Series, *, assembled: bool = False
) -> tuple[Times, Floats]:
    halves = halves_column(table)
    table.use(
        "time", *dict.fromkeys([*table.used["time"], clock, clock if halves is None else halves])
    )
    clocks = as_clocks(texts, None if halves is None else table.texts(halves))
    times, offsets = _parsed(table, clock, f"{ANY_DAY} " + clocks, None, assembled=assembled)
    return dates + (times - ANY_DAY), offsets


def _parsed(
    table: Columns, position: int, raw: pl.Series, pattern: str | None, *, assembled: bool = False
) -> tuple[Times, Floats]:
    texts = TimeTexts(raw, table.name, table.title(position), table.place)
    return texts.read(pattern, zone_of(table.options), assembled=assembled)


def _on_one_clock(times: Times, offsets: Floats) -> tuple[Times, Floats]:
    """Offsets an hour apart are summer and winter in one place. Others move to the commonest."""
    known = np.flatnonzero(~np.isnan(offsets))
    if not len(known):
        return times, offsets
    known = known[shifted(times, -offsets)[known].argsort(kind="stable")]
    zones, counts = np.unique(offsets[known], return_counts=True)
    changes = times[known[1:][np.diff(offsets[known]) != 0]]
    if zones[-1] - zones[0] > 60 or (np.diff(changes) < _SHORTEST_SEASON).any():
        usual = np.full(len(times), zones[counts.argmax()])
        return shifted(times, usual - offsets), usual
    # A time with no offset has that of the next one that has.
    following = known[np.searchsorted(times[known], times).clip(max=len(known) - 1)]
    return times, np.where(np.isnan(offsets), offsets[following], offsets)


def _local_offsets(
    table: Columns, times: Times, bare: np.typing.NDArray[np.bool_], zone: tzinfo, by_hour: bool
) -> Floats:
    """For the `bare` times, which have no offset. An hour that comes twice is told by row order."""
    rows, times = np.flatnonzero(bare), times[bare]
    offsets, after = (offsets_of_clock(times, zone, fold=fold) for fold in (0, 1))
    for skipped in np.flatnonzero(offsets < after)[:1]:
        warn(
            f"{table.where(rows[skipped])}: the clocks of {zone} skipped this time. A time with "
            "no offset is taken to be in --timezone already: is the log in UTC?"
        )
    twice, days = np.flatnonzero(offsets > after), times.astype("datetime64[D]")
    for day in np.unique(days[twice]):
        hour = twice[days[twice] == day][:: 1 if times[0] <= times[-1] else -1]
        steps_back = np.flatnonzero(times[hour][1:] < times[hour][:-1])
        if len(steps_back) == 1:
            second = hour[steps_back[0] + 1 :]
            offsets[second] = after[second]
        elif by_hour:
            warn(
                f"{table.where(rows[hour[0]])}: this hour came twice in {zone}. The order of the "
                "rows does not say which is which, so all are in the first. Offsets would tell"
            )
    return offsets
