"""The one parser of a row, whether it comes from a table or from a served line."""

from __future__ import annotations

from collections import UserDict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, Generic, TypeAlias, cast

from wideshut._geometry.instances import Placed
from wideshut._inputs.instances import LoadedInstance
from wideshut._inputs.places import Strays
from wideshut._inputs.roles import assign_roles, row_keys
from wideshut._inputs.unused import WEIGHTY_ROLES
from wideshut._model.errors import InputError, WideshutError, warn
from wideshut._model.instance import Instance
from wideshut._model.types import R, Row
from wideshut._tables.sheet import cleaned_cell

Named: TypeAlias = tuple[R, str | None]
"""A request, and the `request` value that it came with."""

_OF_A_REQUEST = ("request", "lat", "lon", "x", "y", "need")
_BESIDE_AN_ID = ("item", "key", "period", "time", "need", "weight")
_MOST_STRAY_WARNINGS = 100


class RowParser(Generic[R]):
    """`read` takes one row's values. A table prepares whole columns, and calls `parse`."""

    def __init__(self, instance: Instance[Any, R]) -> None:
        self._instance = instance
        self._chosen = instance.options._chosen if isinstance(instance, LoadedInstance) else {}
        self._roles = instance._roles if isinstance(instance, LoadedInstance) else None
        located = isinstance(instance, Placed) and instance.sites.geographic
        self._strays = Strays(cast("Placed[R]", instance).sites) if located else None
        self._stray_warnings = 0
        self._layout = lru_cache(maxsize=64)(self._lay_out)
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
        watched = _WatchedRow(row)
        try:
            self._instance.parse(watched)
        except Exception:
            return True
        return role in watched.seen

    def read_mapping(self, fields: Mapping[str, object]) -> Named[R]:
        return self.read(tuple(map(str, fields)), tuple(fields.values()))

    def read(self, names: tuple[str, ...], values: Sequence[object]) -> Named[R]:
        positions, rivals = self._layout(names)
        row = {}
        for key, position in positions:
            value = values[position]
            if isinstance(value, str):
                if cell := cleaned_cell(value):
                    row[key] = cell
            elif isinstance(value, list | tuple | dict):
                if key in _OF_A_REQUEST:
                    raise InputError(f"{names[position]!r} must be text or a number")
            elif value is not None:
                row[key] = str(value)
        for role, first, other in rivals:
            if values[first] != values[other]:
                raise InputError(f"both {names[first]!r} and {names[other]!r} could be the {role}")
        if "need" in row:
            row["need"] = row["need"].removesuffix(".0")
        request = self.parse(row)
        for role in self._unreviewed.intersection(row):
            self._unreviewed.discard(role)
            if not self.uses(role, row):
                warn(f"the {role} of a request is not used: {WEIGHTY_ROLES[role]}")
        if self._strays and "lat" in row and self._stray_warnings < _MOST_STRAY_WARNINGS:
            point = cast("Placed[R]", self._instance).place(request)
            if self._strays.suspects(*point) and (complaint := self._strays.complaint(*point)):
                self._stray_warnings += 1
                warn(f"the request at {complaint}")
        return request, row.get("request")

    def _lay_out(
        self, names: tuple[str, ...]
    ) -> tuple[list[tuple[str, int]], list[tuple[str, int, int]]]:
        """Where the value of each key of a row is, and the pairs of values that claim one role."""
        keys, roles = row_keys(names, self._chosen), assign_roles(names, self._chosen)
        if is_named_by_item(keys, roles):
            keys["request"] = keys["item"]
        keys.pop("key", None)
        rivals = [
            (role, roles[role][0], other)
            for role in _OF_A_REQUEST
            for other in roles.get(role, [])[1:]
        ]
        return list(keys.items()), rivals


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
