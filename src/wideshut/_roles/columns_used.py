"""Which columns of a table were used, and for what."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from attrs import frozen

from wideshut._model.errors import abridged
from wideshut._tables.sheet import shown

_MOST_LISTED = 30
_BARE_NAME = re.compile(r"[\w./-]{1,60}")


@frozen
class ColumnsUsed:
    """The columns that were read from a table. Get one from a result's `columns_used`.

    Attributes:
        file: The name of the table's file.
        names: The names of all its columns.
        roles: The names of the columns that were taken for each role.
        remarks: What else there is to say of how it was read.
        joined: The same for the tables that were read with it, such as `sites`.
    """

    file: str
    names: Sequence[str]
    roles: Mapping[str, Sequence[str]]
    remarks: Sequence[str] = ()
    joined: Sequence[ColumnsUsed] = ()

    @property
    def unused(self) -> Sequence[str]:
        """The names of the other columns."""
        used = {name for names in self.roles.values() for name in names}
        return [name for name in self.names if name and name not in used]


def tables_in(read: Iterable[object]) -> list[ColumnsUsed]:
    found = [
        each if isinstance(each, ColumnsUsed) else getattr(each, "columns_used", None)
        for each in read
    ]
    return [table for each in filter(None, found) for table in (each, *each.joined)]


def summaries(read: Iterable[object]) -> list[str]:
    """One line for each file, however often it was read."""
    by_file: dict[str, list[ColumnsUsed]] = {}
    for each in tables_in(read):
        by_file.setdefault(each.file, []).append(each)
    return [_summary(reads) for reads in by_file.values() if any(each.roles for each in reads)]


def _summary(reads: Sequence[ColumnsUsed]) -> str:
    roles = [(role, names) for each in reads for role, names in each.roles.items()]
    taken = dict.fromkeys(
        f"{role}={'+'.join(map(quoted, names))}" for role, names in roles if any(names)
    )
    used = {name for _, names in roles for name in names}
    unused = dict.fromkeys(quoted(n) for each in reads for n in each.unused if n not in used)
    parts = [", ".join(taken), *dict.fromkeys(text for each in reads for text in each.remarks)]
    parts += [f"unused: {abridged(list(unused), _MOST_LISTED)}"] * bool(unused)
    return f"{reads[0].file}: read {'; '.join(filter(None, parts))}"


def quoted(name: str) -> str:
    return name if _BARE_NAME.fullmatch(name) else shown(name)
