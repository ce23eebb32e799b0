"""Which columns of a table were used, and for what."""

from __future__ import annotations

import weakref
from collections.abc import Mapping, Sequence

from attrs import field, frozen

from wideshut._inputs.roles import ROLES, columns_called
from wideshut._model.errors import InputError, did_you_mean


@frozen(eq=False)
class ColumnsUsed:
    """What was taken from the table `file`. Get one from the `columns_used` of what was read."""

    file: str
    _names: Sequence[str]
    _positions: dict[str, list[int]] = field(factory=dict)

    @property
    def roles(self) -> Mapping[str, Sequence[str]]:
        """The names of the columns that were taken for each role."""
        return {role: [self._names[at] for at in found] for role, found in self._positions.items()}

    @property
    def unused(self) -> Sequence[str]:
        """The names of the other columns."""
        used = {at for found in self._positions.values() for at in found}
        return [name for at, name in enumerate(self._names) if name and at not in used]


# `check_columns_used()` takes no arguments, so it must find the tables by the options' identity.
_READ_WITH: dict[int, list[ColumnsUsed]] = {}


def read_with(options: object) -> list[ColumnsUsed]:
    """An entry for each table that was read with these very `options`, while they live."""
    if id(options) not in _READ_WITH:
        weakref.finalize(options, _READ_WITH.pop, id(options), None)
    return _READ_WITH.setdefault(id(options), [])


def check_chosen_columns(chosen: Mapping[str, Sequence[str]], used: Sequence[ColumnsUsed]) -> None:
    seen = [name for table in used for name in table._names]
    for role, name in ((role, name) for role, names in chosen.items() for name in names):
        if not columns_called(name, seen):
            cause = f"no table has a column {name!r}.{did_you_mean(name, seen)}"
        elif role not in (*ROLES, "point") and not any(role in table.roles for table in used):
            cause = f"nothing reads a role {role!r}.{did_you_mean(role, ROLES)}"
            cause += f" The usual roles are {', '.join(ROLES)}."
        else:
            continue
        raise InputError(f"--column {role}={name}: {cause}")
