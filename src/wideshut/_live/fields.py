"""One request from named values, whose names are read as a table's header is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any, Generic, NamedTuple, TypeAlias

from wideshut._files.instances import LoadedInstance
from wideshut._files.roles import assign_roles
from wideshut._model.errors import InputError, WideshutError
from wideshut._model.instance import Instance
from wideshut._model.types import R

Named: TypeAlias = tuple[R, str | None]
"""A request, and the `request` value that it came with."""

_OF_A_REQUEST = {"request", "lat", "lon", "x", "y", "need"}
# With only these for company, an `id` or `site` names the request.
_BESIDE_AN_ID = {"item", "key", "period", "time", "need", "weight"}


class _Layout(NamedTuple):
    """Where the value of each key of a row is; and pairs of values that claim one role."""

    positions: Sequence[tuple[str, int]]
    rivals: Sequence[tuple[str, int, int]]


class FieldReader(Generic[R]):
    def __init__(self, instance: Instance[Any, R]) -> None:
        self._parse = instance.parse
        self._chosen = instance.options.columns if isinstance(instance, LoadedInstance) else {}
        self._layout = lru_cache(maxsize=64)(self._lay_out)

    def read_mapping(self, fields: Mapping[str, object]) -> Named[R]:
        return self.read(tuple(map(str, fields)), tuple(fields.values()))

    def read(self, names: tuple[str, ...], values: Sequence[object]) -> Named[R]:
        """Whatever is neither text nor a number counts as an empty cell."""
        positions, rivals = self._layout(names)
        row = {}
        for key, position in positions:
            value = values[position]
            if isinstance(value, str):
                if cell := value.strip():
                    row[key] = cell
            elif isinstance(value, Real):
                row[key] = str(value)
        for role, first, other in rivals:
            if values[first] != values[other]:
                raise InputError(f"both {names[first]!r} and {names[other]!r} could be the {role}")
        if "need" in row:
            row["need"] = row["need"].removesuffix(".0")
        try:
            return self._parse(row), row.get("request")
        except WideshutError:
            raise
        except KeyError as error:
            raise InputError(f"no value or entry for {error}") from error
        except ValueError as error:
            raise InputError(str(error)) from error

    def _lay_out(self, names: tuple[str, ...]) -> _Layout:
        roles = assign_roles(names, self._chosen)
        taken = {position for found in roles.values() for position in found}
        keys = {name.strip().lower(): at for at, name in enumerate(names) if at not in taken}
        if "item" in roles and _BESIDE_AN_ID.issuperset([*keys, *roles]):
            roles["request"] = roles["item"]
        keys |= {names[at].strip().lower(): at for at in taken}
        keys |= {role: found[0] for role, found in roles.items()}
        rivals = [
            (role, first, other)
            for role, (first, *others) in roles.items()
            for other in others
            if role in _OF_A_REQUEST
        ]
        return _Layout([(key, at) for key, at in keys.items() if key != "key"], rivals)
