"""Tables that say more of an instance's items or requests: `--sites` and `--zones`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import frozen

from wideshut._geometry.sites import Sites
from wideshut._inputs.places import axes_of, read_places
from wideshut._inputs.table import Table, shown
from wideshut._model.errors import InputError, abridged, did_you_mean, warn

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

_YES = ("y", "yes", "true", "t", "1", "1.0", "x")
_NO = ("n", "no", "false", "f", "0", "0.0", "")
_MOST_NAMED = 5


@frozen(eq=False)
class Facts:
    """A table whose rows are about `ids`. `owners` has each row's position in them, or -1."""

    table: Table
    ids: Sequence[str]
    owners: Indices

    def one_each(self, values: Floats, what: str, advice: str = "") -> Floats:
        """Each id's value, on which all of its rows that give one must agree. NaN for none."""
        rows = np.flatnonzero(~np.isnan(values) & (self.owners >= 0))
        owners = self.owners[rows]
        having, firsts = np.unique(owners, return_index=True)
        agreed = np.full(len(self.ids), math.nan)
        agreed[having] = values[rows[firsts]]
        for row in rows[values[rows] != agreed[owners]][:1]:
            first = rows[(owners == self.owners[row]).argmax()]
            raise self.table.error(
                row,
                f"{what} is {values[row]:.10g} here, and {values[first]:.10g} on "
                f"{self.table._place(first)}{advice}",
            )
        return agreed

    def check_filled(self, values: Floats, role: str) -> None:
        for owner in np.flatnonzero(np.isnan(values))[:1]:
            row = int((self.owners == owner).argmax())
            raise self.table._wrong_cell(row, self.table._find(role), "must be a number")

    def places(self) -> Sites | None:
        if (axes := axes_of(self.table)) is None:
            return None
        given = read_places(self.table, axes, gaps=True).T
        agreed = [
            self.one_each(given[at], f"the {axis} of this id") for at, axis in enumerate(axes)
        ]
        for values, axis in zip(agreed, axes, strict=True):
            self.check_filled(values, axis)
        return Sites(np.column_stack(agreed), geographic=axes[0] == "lat", ids=self.ids)

    def marked(self, role: str) -> list[str]:
        """The ids that have a yes in a column of yes and no."""
        cells = [cell.casefold() for cell in self.table.texts(role, default="")]
        for row, cell in enumerate(cells):
            if cell not in _YES and cell not in _NO:
                raise self.table._wrong_cell(row, self.table._find(role), "must be yes or no")
        given = np.array([cell in _YES if cell else math.nan for cell in cells], dtype=float)
        agreed = self.one_each(given, f"{role!r}, with 1 for yes,")
        return [self.ids[at] for at in np.flatnonzero(agreed == 1).tolist()]


def join(table: Table, role: str, ids: Sequence[str], instance: str) -> Facts:
    """`table` must have a row for each of `ids`, which the file `instance` has for `role`."""
    if not table._chosen(role) and (found := _column_of(table, role, ids)) is not None:
        table._roles = {key: at for key, at in table._roles.items() if found not in at}
        table._roles[role] = [found]
    if not table.has(role):
        raise InputError(
            f"{table.name}: no column holds the {role}s of {instance}, such as {shown(ids[0])}"
        )
    names = table.texts(role)
    positions = {name: at for at, name in enumerate(ids)}
    listed = set(names)
    extra = [name for name in dict.fromkeys(names) if name not in positions]
    if missing := [name for name in ids if name not in listed]:
        hint = zeros_hint(missing[0], extra) or did_you_mean(missing[0], extra[:10_000])
        raise InputError(f"{table.name}: it lacks {_some(role, missing)} of {instance}.{hint}")
    if extra:
        warn(f"{table.name}: left out {_some(role, extra)}, which {instance} lacks")
    return Facts(table, ids, np.array([positions.get(name, -1) for name in names], dtype=np.intp))


def zeros_hint(wrong: str, ids: Iterable[str]) -> str:
    """A sentence to append to an error, if an id differs from `wrong` only in leading zeros."""
    twins = (each for each in ids if each != wrong and each.lstrip("0") == wrong.lstrip("0"))
    if (twin := next(twins, None)) is None:
        return ""
    return f" {shown(twin)} is not {shown(wrong)}: a spreadsheet may have dropped leading zeros"


def lists_all(table: Table, ids: Sequence[str]) -> bool:
    return any(set(table._texts(at)).issuperset(ids) for at in range(len(table._sheet.names)))


def as_table(given: Any) -> Any:
    """`Sites` or an array of x and y as a frame, and any other source as it is."""
    if not isinstance(given, Sites | np.ndarray):
        return given
    import polars as pl

    sites = given if isinstance(given, Sites) else Sites(given)
    return pl.DataFrame(
        {"id": sites.ids, **dict(zip(sites.axes, sites.coordinates.T, strict=True))}
    )


def _column_of(table: Table, role: str, ids: Sequence[str]) -> int | None:
    """The column that has the most of `ids`. On a tie, one whose name is that of an id wins."""
    named = [*table._candidates(role), *table._candidates("item")]
    columns = {at: table._texts(at).unique() for at in (*named, *range(len(table._sheet.names)))}
    counts = {at: cells.is_in(list(ids)).sum() for at, cells in columns.items()}
    if not any(counts.values()):  # The join will fail, but can name the cause.
        bare = [each.lstrip("0") for each in ids]
        counts = {at: c.str.strip_chars_start("0").is_in(bare).sum() for at, c in columns.items()}
    best = max(counts, key=counts.__getitem__)
    # Ids such as 1 and 2 turn up in any column of numbers.
    is_sure = counts[best] == len(ids) if named else counts[best] > 0
    return best if is_sure else next(iter(named), None)


def _some(role: str, ids: Sequence[str]) -> str:
    return f"the {role}{'s' * (len(ids) > 1)} {abridged(list(map(shown, ids)), _MOST_NAMED)}"
