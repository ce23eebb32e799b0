"""The one parser of a row, whether it comes from a table or from a served line."""

from __future__ import annotations

import re
from collections import UserDict
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any, Generic, TypeAlias

from wideshut._inputs.instances import LoadedInstance, landmarks_of
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.places import Strays
from wideshut._inputs.roles import (
    assign_roles,
    first_called,
    joined_id,
    row_keys,
    says_utc,
    usual_role,
)
from wideshut._inputs.unused import WEIGHTY_ROLES
from wideshut._model.errors import InputError, WideshutError, warn
from wideshut._model.instance import Instance
from wideshut._model.types import R, Row
from wideshut._tables.sheet import cleaned_cell

Named: TypeAlias = tuple[R, str | None]
"""A request, and the `request` value that it came with."""

_OF_A_REQUEST = ("request", "lat", "lon", "x", "y", "need")
_BESIDE_AN_ID = ("item", "key", "period", "time", "need", "weight")
_BARE_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[:.\d]*")
_MOST_STRAY_WARNINGS = 100


class RowParser(Generic[R]):
    """`cells` makes a row of a line's values. A table prepares whole columns, and calls `parse`."""

    def __init__(self, instance: Instance[Any, R]) -> None:
        self._instance = instance
        loaded = instance if isinstance(instance, LoadedInstance) else None
        self._options = loaded.options if loaded else ReadOptions()
        self._roles = loaded._roles if loaded else None
        self._request_names = loaded._request_names if loaded else ()
        self._landmarks = landmarks = landmarks_of(instance)
        self._strays = Strays(landmarks) if landmarks and landmarks.geographic else None
        self._stray_warnings = 0
        self._layout = lru_cache(maxsize=64)(self._lay_out)
        self._doubts = lru_cache(maxsize=64)(self._find_doubts)
        self._unreviewed = {"need", "weight"}

    def parse(self, row: Row) -> R:
        try:
            return self._instance.parse(row)
        except WideshutError:
            raise
        except KeyError as error:
            raise InputError(f"no value or entry for {error}") from error
        except ValueError as error:
            raise InputError(str(error)) from error

    def uses(self, role: str, row: Row) -> bool:
        """Whether the loader says that it takes `role`, or else the instance reads it in `row`."""
        if self._roles is not None:
            return role in self._roles
        return role in self.keys_read(row, if_refused=row)

    def unused(self, names: tuple[str, ...], row: Row, taken: tuple[str, ...]) -> Sequence[int]:
        """The positions of the `names` of `row` that are neither read nor `taken`."""
        doubtful, keys = self._doubts(names, taken)
        if not keys:
            return doubtful
        read = {keys.get(key) for key in self.keys_read(row, if_refused=row)}
        return [position for position in doubtful if position not in read]

    def keys_read(self, row: Row, *, if_refused: Collection[str] = ()) -> Collection[str]:
        """The keys that the instance looks up in `row`, with `if_refused` if it then raises."""
        watched = _WatchedRow(row)
        try:
            self._instance.parse(watched)
        except Exception:
            return watched.seen.union(if_refused)
        return watched.seen

    def time_of(self, names: tuple[str, ...], row: Row) -> str | None:
        """The time of `row`, with the zone that a name such as `time_utc` gives it."""
        time = row.get("time")
        if time and _BARE_ISO_TIME.fullmatch(time):
            position = next(at for key, at in self._layout(names)[0] if key == "time")
            return time + "Z" * says_utc(names[position])
        return time

    def read_mapping(self, fields: Mapping[str, object]) -> Named[R]:
        return self.read_row(self.cells(tuple(map(str, fields)), tuple(fields.values())))

    def cells(self, names: tuple[str, ...], values: Sequence[object]) -> dict[str, str]:
        positions, rivals, parts = self._layout(names)
        row = {}
        for key, position in positions:
            value = values[position]
            if isinstance(value, str):
                if cell := cleaned_cell(value):
                    row[key] = cell
            elif isinstance(value, list | tuple | dict):
                if key in _OF_A_REQUEST or key in self._options.columns:
                    raise InputError(f"{names[position]!r} must be text or a number")
            elif value is not None:
                row[key] = str(value)
        for role, first, other in rivals:
            if values[first] != values[other]:
                raise InputError(f"both {names[first]!r} and {names[other]!r} could be the {role}")
        if parts and None not in (cells := [values[at] for at in parts]):
            row["request"] = joined_id(*(cleaned_cell(str(cell)) for cell in cells))
        if "need" in row:
            row["need"] = row["need"].removesuffix(".0")
        return row

    def read_row(self, row: Row) -> Named[R]:
        request = self.parse(row)
        for role in self._unreviewed.intersection(row):
            self._unreviewed.discard(role)
            if not self.uses(role, row):
                warn(f"the {role} of a request is not used: {WEIGHTY_ROLES[role]}")
        if self._strays and "lat" in row and self._stray_warnings < _MOST_STRAY_WARNINGS:
            self._review_place(self._strays, row)
        return request, row.get("request")

    def request_column(self, names: Sequence[str]) -> list[int]:
        """The column with the name that the instance has for requests, such as `area`."""
        # Beside coordinates, an `id` is more likely the row's own than a zone's.
        own = [n for n in self._request_names if not (self._landmarks and usual_role(n))]
        return first_called(own, names)

    def _find_doubts(
        self, names: tuple[str, ...], taken: tuple[str, ...]
    ) -> tuple[list[int], dict[str, int]]:
        """The positions that may be unused, and their keys. A request's id and place never are."""
        positions, rivals, parts = self._layout(names)
        sure = {"request", *taken, *(self._landmarks.axes if self._landmarks else ())}
        used = {*parts, *(at for key, at in positions if key in sure), *(at for *_, at in rivals)}
        keys = {key: at for key, at in positions if at not in used}
        return [at for at in range(len(names)) if at not in used], keys

    def _review_place(self, strays: Strays, row: Row) -> None:
        try:
            point = float(row["lat"]), float(row["lon"])
            complaint = strays.suspects(*point) and strays.complaint(*point)
        except (KeyError, ValueError):  # The instance took the request by its id.
            return
        if complaint:
            self._stray_warnings += 1
            warn(f"the request at {complaint}")

    def _lay_out(
        self, names: tuple[str, ...]
    ) -> tuple[list[tuple[str, int]], list[tuple[str, int, int]], list[int]]:
        """Where each key's value is, the pairs that claim one role, and the parts of the id."""
        roles = assign_roles(names, self._options._chosen)
        if "request" not in roles and (found := self.request_column(names)):
            roles["request"] = found
        keys = row_keys(names, roles)
        if is_named_by_item(keys, roles):
            keys["request"] = keys["item"]
        keys.pop("key", None)
        rivals = [
            (role, roles[role][0], other)
            for role in _OF_A_REQUEST
            for other in roles.get(role, [])[1:]
        ]
        return list(keys.items()), rivals, self._options._parts_of_ids(names).get("request", [])


def is_named_by_item(keys: Mapping[str, int], roles: Mapping[str, Sequence[int]]) -> bool:
    """Whether an `id` or `site` is all there is to tell a request by."""
    known = {at for role in _BESIDE_AN_ID for at in roles.get(role, [keys.get(role)])}
    return "item" in keys and known.issuperset(keys.values())


class _WatchedRow(UserDict[str, str]):
    def __init__(self, row: Row) -> None:
        super().__init__(row)
        self.seen: set[str] = set()

    def __getitem__(self, key: str) -> str:
        self.seen.add(key)
        return self.data[key]
