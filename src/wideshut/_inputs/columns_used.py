"""Which columns of a table were used, and for what."""

from __future__ import annotations

import re
import shlex
import weakref
from collections.abc import Mapping, Sequence

from attrs import field, frozen

from wideshut._inputs.roles import ROLES, columns_called, plain, usual_role
from wideshut._model.errors import InputError, abridged, did_you_mean
from wideshut._tables.sheet import shown

_MOST_LISTED = 30
_BARE_NAME = re.compile(r"[\w./-]{1,60}")


@frozen(eq=False)
class ColumnsUsed:
    """The columns that were read from a table. Get one from a result's `columns_used`.

    Attributes:
        file: The name of the table's file.
    """

    file: str
    _names: Sequence[str]
    _positions: dict[str, list[int]] = field(factory=dict)
    # What else there is to say of how the file was read, such as its encoding.
    _remarks: list[str] = field(factory=list, init=False)
    # For unused columns, by name, the flag that would use each as it seems to be meant.
    _flags: dict[str, str] = field(factory=dict, init=False)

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


def summaries(used: Sequence[ColumnsUsed]) -> list[str]:
    """One line for each file, however often it was read."""
    by_file: dict[str, list[ColumnsUsed]] = {}
    # A loader that turned a file down has taken nothing from it.
    for each in filter(lambda each: each.roles, used):
        by_file.setdefault(each.file, []).append(each)
    return list(map(_summary, by_file.values()))


def _summary(reads: Sequence[ColumnsUsed]) -> str:
    taken = dict.fromkeys(
        f"{role}={'+'.join(map(_quoted, names))}"
        for each in reads
        for role, names in sorted(each.roles.items(), key=lambda pair: each._positions[pair[0]])
    )
    remarks = dict.fromkeys(remark for each in reads for remark in each._remarks)
    parts = [f"{reads[0].file}: read {', '.join(taken)}", *remarks]
    others = [set(each.unused) for each in reads[1:]]
    if unused := [name for name in reads[0].unused if all(name in each for each in others)]:
        likely = {name: flag for each in reads for name, flag in each._flags.items()}
        unused.sort(key=lambda name: name not in likely)
        flags = [likely[name] for name in unused[:3] if name in likely]
        listed = abridged(list(map(_quoted, unused)), _MOST_LISTED)
        if not flags and not all(map(usual_role, unused)):
            flags = ["--column ROLE=NAME"]
        how = f" (to use {'one' if unused[1:] else 'it'}, give {' or '.join(flags)})"
        parts.append(f"unused: {listed}{how if flags else ''}")
    return "; ".join(parts)


def column_flag(role: str, name: str) -> str:
    """The flag that gives a column its role, ready to paste into a shell."""
    return "--column " + shlex.quote(f"{role}={name if name.isprintable() else plain(name)}")


def first_few(ids: Sequence[str]) -> str:
    return ", ".join(map(_quoted, ids[:2])) + ", …" * (len(ids) > 2)


def _quoted(name: str) -> str:
    return name if _BARE_NAME.fullmatch(name) else shown(name)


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
