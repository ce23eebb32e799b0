"""The roles that columns play, and the usual spellings of their names."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from wideshut._roles.words import EVENTS, PEOPLE, counts, meaning, plain
from wideshut._tables.sheet import MOST_COLUMNS

# Each role's spellings, without case or punctuation, from the surest to the least sure.
_SPELLINGS: Mapping[str, Sequence[str]] = {
    "item": (
        "item",
        "site set facility",
        "itemid siteid setid facilityid",
        "id",
        "items sites sets facilities itemname sitename setname facilityname",
        "name",
        "station stationid",
        "stationname",
    ),
    "request": (
        "request",
        "requestid",
        "element client customer elementid clientid customerid",
        "requests requestname",
    ),
    "cost": ("cost", "costs price prices openingcost fixedcost itemcost sitecost facilitycost"),
    "distance": ("distance", "distances dist connectioncost servicecost travelcost transportcost"),
    "lat": ("lat latitude", "breitengrad"),
    "lon": ("lon lng long longitude", "längengrad"),
    "x": ("x", "xcoord xcoordinate easting", "pointx centroidx coordx"),
    "y": ("y", "ycoord ycoordinate northing", "pointy centroidy coordy"),
    "need": ("need", "needs"),
    "weight": ("weight", "weights demand", "count frequency probability"),
    "capacity": ("capacity", "capacities"),
    "owned": ("owned isowned existing isexisting",),
    "period": ("period", "periodid"),
    "time": ("time", "timestamp datetime", "date"),
}
ROLES = tuple(_SPELLINGS)
NUMERIC_ROLES = ("cost", "distance", "lat", "lon", "x", "y", "need", "weight", "capacity")
AXES = (("lat", "lon"), ("x", "y"))

_RANKED = {
    spelling: (role, rank)
    for role, ranks in _SPELLINGS.items()
    for rank, spellings in enumerate(ranks)
    for spelling in spellings.split()
}
_UNITS = {"km", "m", "mi", "miles", "deg", "degrees", "dd", "wgs84", "usd", "eur", "gbp", "utc"}
_SPANS = {"hour", "day", "week", "month", "year", "period"}
# These keep their meaning after another word, as in `pickup_latitude` or `annual cost`.
_LAST_WORDS = ("lat", "lon", "cost", "distance", "capacity")
_WITH_UNIT, _AFTER_A_WORD = 10, 20
_LONGEST_NAME = 100
_NAMED_UTC = re.compile(r"(?<![A-Za-z])(?i:utc|gmt)(?![a-z]|\s*[-+]\d)|(?<=[a-z])(UTC|Utc|GMT)$")


def role_named(name: str) -> str:
    """The role that `name` spells, or else `name` itself in lower case."""
    return _RANKED.get(plain(name), (name.strip().lower(),))[0]


@lru_cache(maxsize=MOST_COLUMNS)
def usual_role(name: str) -> tuple[str, int] | None:
    """The role of a column called `name`, with a rank that is lower the surer it is."""
    if plain(name) in _RANKED:
        return _RANKED[plain(name)]
    if counts(name, f"{PEOPLE} {EVENTS} demand"):
        return _RANKED["count"]
    bare = re.sub(r"\([^()]*\)|\[[^][]*\]", " ", name)
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())
    if words[2:] and words[-2] == "per" and words[-1] in _SPANS:
        del words[-2:]
    if words[1:] and words[-1] in _UNITS:
        words.pop()
    if found := _RANKED.get("".join(words)):
        return found[0], found[1] + _WITH_UNIT
    found = _RANKED.get(words[-1]) if 2 <= len(words) <= 3 else None
    return (found[0], _AFTER_A_WORD) if found and found[0] in _LAST_WORDS else None


def says_utc(name: str) -> bool:
    """Whether the name of a column of times says that they are in UTC."""
    return _NAMED_UTC.search(name) is not None


def columns_called(name: str, names: Sequence[str]) -> list[int]:
    """The columns with this very name, or failing that, with another spelling of it."""
    exact = [column for column, each in enumerate(names) if each == name]
    return exact or [column for column, each in enumerate(names) if plain(each) == plain(name)]


def first_called(wanted: Sequence[str], names: Sequence[str]) -> list[int]:
    """`columns_called` for the first of the `wanted` names that is there."""
    return next(filter(None, (columns_called(name, names) for name in wanted)), [])


def assign_roles(names: Sequence[str], chosen: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    """The columns with the best claim to each role. The user's `chosen` ones come first."""
    roles = {role: found for role in chosen if (found := first_called(chosen[role], names))}
    taken = {at for wanted in chosen.get("ignore", ()) for at in columns_called(wanted, names)}
    taken.update(column for found in roles.values() for column in found)
    roles.pop("ignore", None)
    claims: dict[str, dict[int, list[int]]] = {}
    for column, name in enumerate(names):
        if column not in taken and (usual := usual_role(name)) and chosen.get(usual[0]) != []:
            claims.setdefault(usual[0], {}).setdefault(usual[1], []).append(column)
    return {role: by_rank[min(by_rank)] for role, by_rank in claims.items()} | roles


def parts_of_ids(names: Sequence[str], chosen: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    """The roles for which the user chose several of these columns, with those columns."""
    parts = {}
    for role in chosen.keys() & {"item", "request", "period"}:
        found = (columns_called(name, names)[:1] for name in chosen[role])
        # `NAME` may be meant for another table, where `name` here is the item.
        columns = [
            at
            for (at,) in filter(None, found)
            if names[at] in chosen[role] or role_named(names[at]) != "item" or role == "item"
        ]
        if len(set(columns)) > 1:
            parts[role] = list(dict.fromkeys(columns))
    return parts


def joined_id(first: str, *others: str) -> str:
    """One id of several cells, such as `m.py:2`. Different cells never give the same id."""
    return ":".join((first, *(each.replace("%", "%25").replace(":", "%3A") for each in others)))


def row_keys(
    names: Sequence[str], roles: Mapping[str, Sequence[int]], ignored: Collection[int]
) -> dict[str, int]:
    """The keys of a row, each with its column: the roles, and every other name in lower case."""
    named = {
        names[at].strip().lower(): at for at in reversed(range(len(names))) if at not in ignored
    }
    named = {key: at for key, at in named.items() if key not in ROLES}
    keys = named | {role: found[0] for role, found in roles.items()}
    return {key: keys[key] for key in sorted(keys, key=keys.__getitem__) if key}


def count_roles(row: Sequence[str], below: Sequence[Sequence[str]], chosen: Collection[str]) -> int:
    """How many roles `row` would name as a header. `chosen` has the user's names, made plain."""
    known = set()
    for column, cell in enumerate(row):
        if not 0 < len(cell) <= _LONGEST_NAME:
            continue
        if plain(cell) in chosen:
            known.add(plain(cell))
        elif usual := usual_role(cell):
            # Ids may be `x` and `y`; as names, they have numbers under them.
            under = "".join(other[column] for other in below if column < len(other))
            if usual[0] not in NUMERIC_ROLES or re.search(r"\d", under):
                known.add(usual[0])
        elif (
            len(row) == 1 and not below and meaning(cell) in ("request", "label")
        ):  # Alone, it may be a corner.
            known.add("request")
    return len(known)


def is_numeric(name: str) -> bool:
    """Whether a column called `name` usually holds numbers."""
    usual = usual_role(name)
    return usual is not None and usual[0] in (*NUMERIC_ROLES, "period")
