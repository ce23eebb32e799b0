"""The one parser of a row, whether it comes from a table or from a served line."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any, Generic, TypeAlias

from wideshut._geometry.projections import as_degrees
from wideshut._inputs.instances import landmarks_of, origin_of
from wideshut._inputs.origin import NO_NEEDS
from wideshut._model.errors import InputError, WideshutError
from wideshut._model.instance import Instance
from wideshut._model.types import R, Row
from wideshut._model.views import Covering
from wideshut._roles.names import (
    assign_roles,
    columns_called,
    first_called,
    joined_id,
    parts_of_ids,
    row_keys,
    says_utc,
    usual_role,
)
from wideshut._roles.options import ReadOptions, chosen_columns
from wideshut._roles.words import PEOPLE, counts
from wideshut._tables.decimals import read_number
from wideshut._tables.sheet import cleaned_cell
from wideshut._wrappers.layers import takes_weights
from wideshut._wrappers.weights import weights_matter

Named: TypeAlias = tuple[R, str | None]
"""A request, and the `request` value that it came with."""

_OF_A_REQUEST = ("request", "lat", "lon", "x", "y", "need")
_BESIDE_AN_ID = ("item", "key", "period", "time", "need", "weight")
_BARE_ISO_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[:.\d]*")


class RowParser(Generic[R]):
    """`cells` makes a row of a line's values. A table prepares whole columns, and calls `parse`."""

    def __init__(self, instance: Instance[Any, R]) -> None:
        self._instance, self._origin = instance, origin_of(instance)
        self._options = self._origin.options if self._origin else ReadOptions()
        self._chosen = chosen_columns(self._options)
        self._landmarks = landmarks_of(instance)
        self._is_covering = isinstance(instance.problem, Covering)
        self._layout = lru_cache(maxsize=64)(self._lay_out)
        self._doubts = lru_cache(maxsize=64)(self._find_doubts)

    def parse(self, row: Row) -> R:
        request = self._parsed(row)
        if "need" in row and not self._meets_need(row, request):
            raise InputError(f"it needs {row['need']}, and {NO_NEEDS}")
        return request

    def _parsed(self, row: Row) -> R:
        try:
            return self._instance.parse(row)
        except WideshutError:
            raise
        except KeyError as error:
            raise InputError(f"no value or entry for {error}") from error
        except ValueError as error:
            raise InputError(str(error)) from error

    def _meets_need(self, row: Row, request: R) -> bool:
        if self._origin and "need" in self._origin.request_roles:
            return True
        if self._is_covering:
            return bool(read_number(row["need"], ".") == self._instance.problem.need(request))
        return row["need"] == "1" or bool(self.keys_read(row, ["need"]))

    def keys_read(self, row: Row, among: Collection[str]) -> list[str]:
        """The keys that the loader declares, that `row` gives back, or that change the request."""
        try:
            request = self._parsed(row)
        except WideshutError:
            return list(among)
        known = {
            *self._instance.row(request),
            *(self._origin.request_roles if self._origin else ()),
        }
        known |= {"need"} if self._is_covering else set()
        return [key for key in among if key in known or self._rests_on(key, row, request)]

    def _rests_on(self, key: str, row: Row, request: R) -> bool:
        try:
            return self._parsed({each: row[each] for each in row if each != key}) != request
        except WideshutError:
            return True

    def unused(self, names: tuple[str, ...], row: Row, taken: tuple[str, ...]) -> Sequence[int]:
        """The positions of the `names` of `row` that are neither read nor `taken`."""
        doubtful, keys = self._doubts(names, taken)
        if not keys:
            return doubtful
        read = {keys[key] for key in self.keys_read(row, keys)}
        return [position for position in doubtful if position not in read]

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
                if key in _OF_A_REQUEST or key in self._chosen:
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
        crs = self._options.crs
        if crs and crs != "plane" and "lat" not in row and row.keys() >= {"x", "y"}:
            x, y = (read_number(row.pop(axis), ".") for axis in "xy")
            if x is None or y is None:
                raise InputError("x and y must be numbers")
            row["lat"], row["lon"] = map(str, as_degrees(x, y, crs, "the request"))
        return row

    def read_row(self, row: Row) -> Named[R]:
        request = self.parse(row)
        is_heavy = "weight" in row and read_number(row["weight"], ".") != 1
        if is_heavy and weights_matter(self._instance) and not self.keys_read(row, ["weight"]):
            raise InputError(
                "it has a weight, and this plan has none. Plan again from a history with a weight "
                "column, or with --column weight=none"
            )
        return request, row.get("request")

    def request_column(self, names: Sequence[str]) -> list[int]:
        """The column with the name that the instance has for requests, such as `area`."""
        known = self._origin.request_names if self._origin else ()
        # Beside coordinates, an `id` is more likely the row's own than a zone's.
        return first_called([n for n in known if not (self._landmarks and usual_role(n))], names)

    def _find_doubts(
        self, names: tuple[str, ...], taken: tuple[str, ...]
    ) -> tuple[list[int], dict[str, int]]:
        """The positions that may be unused, and their keys. A request's id and place never are."""
        positions, rivals, parts = self._layout(names)
        sure = {"request", *taken, *(self._landmarks.axes if self._landmarks else ())}
        used = {*parts, *(at for key, at in positions if key in sure), *(at for *_, at in rivals)}
        used.update(
            self._ignored(names),
            (at for key, at in positions if key in ("x", "y") and self._options.crs),
        )
        keys = {key: at for key, at in positions if at not in used}
        return [at for at in range(len(names)) if at not in used], keys

    def _ignored(self, names: Sequence[str]) -> list[int]:
        return [at for name in self._chosen.get("ignore", ()) for at in columns_called(name, names)]

    def _lay_out(
        self, names: tuple[str, ...]
    ) -> tuple[list[tuple[str, int]], list[tuple[str, int, int]], list[int]]:
        """Where each key's value is, the pairs that claim one role, and the parts of the id."""
        roles = assign_roles(names, self._chosen)
        if "request" not in roles and (found := self.request_column(names)):
            roles["request"] = found
        # A line is an event, so a population in it describes its place, unless the plan weighs.
        is_people = "weight" in roles and counts(names[roles["weight"][0]], PEOPLE)
        if is_people and not takes_weights(self._instance.problem):
            del roles["weight"]
        keys = row_keys(names, roles, self._ignored(names))
        if is_named_by_item(keys, roles):
            keys["request"] = keys["item"]
        keys.pop("key", None)
        rivals = [
            (role, roles[role][0], other)
            for role in _OF_A_REQUEST
            for other in roles.get(role, [])[1:]
        ]
        # Format 1 never made one id of several columns.
        parts = {} if self._options.plan_format == 1 else parts_of_ids(names, self._chosen)
        return list(keys.items()), rivals, parts.get("request", [])


def is_named_by_item(keys: Mapping[str, int], roles: Mapping[str, Sequence[int]]) -> bool:
    """Whether an `id` or `site` is all there is to tell a request by."""
    known = {at for role in _BESIDE_AN_ID for at in roles.get(role, [keys.get(role)])}
    return "item" in keys and known.issuperset(keys.values())
