"""One request from named values, which are read as a row of a table is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, Generic, TypeAlias, cast

from attrs import define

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
# With only these for company, an `id` or `site` names the request.
_BESIDE_AN_ID = ("item", "key", "period", "time", "need", "weight")
_MOST_STRAY_WARNINGS = 100


@define
class _Layout:
    """Where the value of each key of a row is, and the pairs of values that claim one role."""

    positions: Sequence[tuple[str, int]]
    rivals: Sequence[tuple[str, int, int]]
    reviewed: bool = False


class FieldReader(Generic[R]):
    def __init__(self, instance: Instance[Any, R]) -> None:
        self._instance = instance
        self._chosen = instance.options._chosen if isinstance(instance, LoadedInstance) else {}
        located = isinstance(instance, Placed) and instance.sites.geographic
        self._strays = Strays(cast("Placed[R]", instance).sites) if located else None
        self._stray_warnings = 0
        self._layout = lru_cache(maxsize=64)(self._lay_out)

    def read_mapping(self, fields: Mapping[str, object]) -> Named[R]:
        return self.read(tuple(map(str, fields)), tuple(fields.values()))

    def read(self, names: tuple[str, ...], values: Sequence[object]) -> Named[R]:
        layout = self._layout(names)
        row = {}
        for key, position in layout.positions:
            value = values[position]
            if isinstance(value, str):
                if cell := cleaned_cell(value):
                    row[key] = cell
            elif isinstance(value, list | tuple | dict):
                if key in _OF_A_REQUEST:
                    raise InputError(f"{names[position]!r} must be text or a number")
            elif value is not None:
                row[key] = str(value)
        for role, first, other in layout.rivals:
            if values[first] != values[other]:
                raise InputError(f"both {names[first]!r} and {names[other]!r} could be the {role}")
        if "need" in row:
            row["need"] = row["need"].removesuffix(".0")
        try:
            request = self._instance.parse(row)
        except WideshutError:
            raise
        except KeyError as error:
            raise InputError(f"no value or entry for {error}") from error
        except ValueError as error:
            raise InputError(str(error)) from error
        if not layout.reviewed:
            layout.reviewed = True
            self._review(row, request)
        if self._strays and "lat" in row and self._stray_warnings < _MOST_STRAY_WARNINGS:
            self._review_place(self._strays, request)
        return request, row.get("request")

    def _lay_out(self, names: tuple[str, ...]) -> _Layout:
        keys, roles = row_keys(names, self._chosen), assign_roles(names, self._chosen)
        if "item" in keys and set(keys.values()) <= set(map(keys.get, _BESIDE_AN_ID)):
            keys["request"] = keys["item"]
        keys.pop("key", None)
        rivals = [
            (role, roles[role][0], other)
            for role in _OF_A_REQUEST
            for other in roles.get(role, [])[1:]
        ]
        return _Layout(list(keys.items()), rivals)

    def _review_place(self, strays: Strays, request: R) -> None:
        point = cast("Placed[R]", self._instance).place(request)
        if strays.suspects(*point) and (complaint := strays.complaint(*point)):
            self._stray_warnings += 1
            warn(f"the request at {complaint}")

    def _review(self, row: Row, request: R) -> None:
        """Warn of what the sender may think counts, and does not."""
        for role in ("need", "weight"):
            with suppress(ValueError, WideshutError):
                if role in row and self._instance.parse({**row, role: "987654321"}) == request:
                    warn(f"the {role} of a request is not used: {WEIGHTY_ROLES[role]}")
