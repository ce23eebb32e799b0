"""What the user says about how files are to be read."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import tzinfo
from os import PathLike
from typing import Any, ParamSpec, TypeVar

from attrs import converters, evolve, field, fields_dict, frozen
from attrs.validators import optional

from wideshut._model.calendar import time_of_day
from wideshut._model.checks import positive
from wideshut._model.errors import IN_PYTHON, Infeasible, InputError, did_you_mean
from wideshut._model.units import SECONDS, unit_named
from wideshut._roles.columns_used import tables_in
from wideshut._roles.names import ROLES, columns_called, role_named
from wideshut._roles.words import plain
from wideshut._tables.options import FileOptions, as_texts
from wideshut._tables.zones import zone_named

P = ParamSpec("P")
T = TypeVar("T")
PROFILES, DIRECTIONS = ("car", "bike", "foot"), ("from-site", "to-site")
_CONDITION = re.compile(r"(.+?)\s*(!?=)(.*)", re.S)
# A verb that has no use for one of these is not misled by a flag for it.
_SPARE_ROLES = ("item", "request", "lat", "lon", "x", "y", "point", "time", "period", "capacity")


def _by_role(columns: Mapping[str, str | Sequence[str]]) -> Mapping[str, str | Sequence[str]]:
    """`date` is a spelling of `time`, unless both are given: then they are its two halves."""
    apart = {"date"} if {"date", "time"} <= set(map(plain, columns)) else set()
    chosen: dict[str, tuple[str, ...]] = {}
    for spelling, given in columns.items():
        role = plain(spelling) if plain(spelling) in apart else role_named(spelling)
        chosen[role] = (*chosen.get(role, ()), *as_texts(given))
    return {role: names[0] if len(names) == 1 else names for role, names in chosen.items()}


@frozen(kw_only=True)
class ReadOptions(FileOptions):
    """How to read files: the values of the command line's reading flags, and the size limits.

    A limit that is not given comes from the environment variable of its name, such as
    `WIDESHUT_MAX_FILE_BYTES`.

    Attributes:
        format: A layout, such as "scp" or "matrix-by-item". For tables, "decimal-comma" or
            "decimal-point". One of each may be given, with a comma between.
        encoding: The encoding of text that is not Unicode or Windows-1252, such as "cp1250".
        sheet: The sheet to read in a workbook. There may be several, if the workbooks differ.
        plan_format: Set by `load_plan` to the format of the plan that it opens. A loader that has
            changed its reading goes by this, so that an older plan keeps its meaning.
        max_file_bytes: The limit on a file's size.
        max_unpacked_bytes: The limit on its size once unpacked.
        max_dimension: The limit on a table's rows, and on a count in a header.
        max_cells: The limit on a table's cells.
        columns: The column's name for each role. A role may have several, if the tables differ.
            "none" says that a role is absent, and the role "ignore" drops columns.
        where: Conditions such as "type=fire,ems" or "year!=2020", on each table with that column.
        time_format: The format of times, in strftime codes.
        timezone: The zone in which periods are cut, such as "America/New_York".
        day_start: The time at which a day starts, such as "07:00", and so any period or lease.
        no_route: The cells of a travel table that mean "cannot be reached", such as 9999 or "".
            "none" says that every cell is a real distance.
        crs: The coordinate system of `x` and `y`, such as "EPSG:27700", or "plane".
        snap: A point farther than this from every zone is outside the zones.
        unit: The unit of distances. Those of `lat` and `lon`, and any in a known unit, are
            converted to it.
        roads: The path of an OpenStreetMap extract. Distances from sites are then minutes by road.
        profile: Who travels on those roads: "car", "bike" or "foot".
        direction: Whether the trip is "from-site" or "to-site".
        off_road: The most km from a point to its nearest road.
        speed: In km/h. Distances from sites are then minutes in a straight line.
    """

    columns: Mapping[str, str | Sequence[str]] = field(factory=dict, converter=_by_role, hash=False)
    where: Sequence[str] = field(default=(), converter=as_texts)
    time_format: str | None = None
    timezone: str | None = None
    day_start: str | None = field(default=None, converter=converters.optional(time_of_day))
    no_route: Sequence[str] = field(default=(), converter=as_texts)
    crs: str | None = None
    snap: float | None = field(default=None, validator=optional(positive))
    unit: str = field(default="", converter=unit_named)
    roads: str | PathLike[str] | None = None
    profile: str = "car"
    direction: str = "from-site"
    off_road: float = field(default=1.0, validator=positive)
    speed: float | None = field(default=None, validator=optional(positive))

    def __attrs_post_init__(self) -> None:
        _check_timing(self)
        zone_of(self)
        conditions(self)

    def check_columns_used(self, *read: object) -> None:
        """Raise `InputError` if one of `columns` or `where` applied to no table.

        Args:
            read: All that was read with these options: the instance, and any requests, log, demand
                or table.
        """
        tables = tables_in(read)
        seen = [name for table in tables for name in table.names]
        named = [(f"--where {text}", "where", name) for text, name, *_ in conditions(self)]
        for role, names in chosen_columns(self).items():
            named += [(f"--column {role}={name}", role, name) for name in names]
        for flag, role, name in named:
            if not read:
                raise InputError("check_columns_used needs what was read, such as the instance")
            if not columns_called(name, seen):
                raise InputError(
                    f"{flag}: no table has a column {name!r}.{did_you_mean(name, seen)}"
                )
            if role not in _SPARE_ROLES and not any(role in table.roles for table in tables):
                hint = "" if role in ROLES else did_you_mean(role, ROLES)
                raise InputError(f"{flag}: nothing reads a role {role!r} from that table.{hint}")


def amended(options: ReadOptions | None, **given: Any) -> ReadOptions:
    """With the keywords of a verb that were given."""
    return evolve(options or ReadOptions(), **{k: v for k, v in given.items() if v is not None})


def timing_flag(options: ReadOptions) -> str:
    """The flag that makes times of the distances from sites, if any."""
    return "--roads" if options.roads else "--speed" * bool(options.speed)


def _check_timing(options: ReadOptions) -> None:
    for name, choices in ("profile", PROFILES), ("direction", DIRECTIONS), ("off_road", ()):
        value = getattr(options, name)
        if choices and value not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        if not options.roads and value != fields_dict(ReadOptions)[name].default:
            raise InputError(f"--{name.replace('_', '-')} needs --roads")
    if options.roads and options.speed:
        raise InputError("--roads has speeds of its own, so it cannot go with --speed")
    if flag := timing_flag(options):
        object.__setattr__(options, "unit", options.unit or "min")
        if options.unit not in SECONDS:
            raise InputError(f"{flag} gives times, so --unit can be {', '.join(SECONDS)}")


def zone_of(options: ReadOptions) -> tzinfo | None:
    return None if options.timezone is None else zone_named(options.timezone)


def chosen_columns(options: ReadOptions) -> dict[str, list[str]]:
    """The names that the user gave for each role. One that is absent on purpose has none."""
    given = options.columns.items()
    return {role: [n for n in as_texts(names) if n.lower() != "none"] for role, names in given}


def flagged_columns(options: ReadOptions) -> list[str]:
    """Every name that `columns` or `where` has."""
    named = [name for names in chosen_columns(options).values() for name in names]
    return named + [name for _, name, *_ in conditions(options)]


def conditions(options: ReadOptions) -> list[tuple[str, str, bool, list[str]]]:
    """Each of `where`, with its column, whether it keeps the rows that match, and its values."""
    import csv

    parsed = []
    for text in options.where:
        if not (found := _CONDITION.fullmatch(text)):
            raise InputError(f"--where takes COLUMN=A,B or COLUMN!=A, not {text!r}")
        values = next(csv.reader([found[3]], skipinitialspace=True), []) or [""]
        parsed.append((text, found[1], found[2] == "=", [value.strip() for value in values]))
    return parsed


def names_keywords(function: Callable[P, T]) -> Callable[P, T]:
    """For a function that reads: its errors also say what each flag in them is called in Python."""

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            return function(*arguments, **keywords)
        except (InputError, Infeasible) as error:
            flags = dict.fromkeys(re.findall(r"(?<!\S)--([a-z][-a-z]+)", str(error)))
            if flags and IN_PYTHON not in str(error):
                error.args = (f"{error}{IN_PYTHON}{', '.join(map(_keyword, flags))}.",)
            raise

    return call


def _keyword(flag: str) -> str:
    if flag == "column":
        return "--column is options=ReadOptions(columns={ROLE: NAME})"
    name = flag.replace("-", "_")
    is_option = name in fields_dict(ReadOptions)
    return f"--{flag} is " + (f"options=ReadOptions({name}=…)" if is_option else f"{name}=…")
