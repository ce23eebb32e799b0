"""What the user says about how files are to be read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import field, frozen

from wideshut._inputs.columns_used import check_chosen_columns, read_with
from wideshut._inputs.roles import plain, role_named
from wideshut._tables.options import FileOptions


def _by_role(columns: Mapping[str, str | Sequence[str]]) -> Mapping[str, str | Sequence[str]]:
    """`date` is a spelling of `time`, unless both are given: then they are its two halves."""
    apart = {"date"} if {"date", "time"} <= set(map(plain, columns)) else set()
    chosen: dict[str, tuple[str, ...]] = {}
    for spelling, given in columns.items():
        role = plain(spelling) if plain(spelling) in apart else role_named(spelling)
        names = given if isinstance(given, list | tuple) else [given]
        chosen[role] = (*chosen.get(role, ()), *map(str, names))
    return {role: names[0] if len(names) == 1 else names for role, names in chosen.items()}


@frozen(kw_only=True)
class ReadOptions(FileOptions):
    """How to read files: the values of flags such as `--column ROLE=NAME`, and the limits.

    `columns` maps a role to a column's name, or to several if the tables differ in it.
    `format` is a layout that a problem knows, such as "scp", or "decimal-comma" or
    "decimal-point" for tables, or one of each with a comma between. `time_format` has strftime
    codes. `encoding`, such as "cp1250", is for text that is not Unicode or Windows-1252.

    The limits are `max_file_bytes`, `max_unpacked_bytes`, `max_dimension` (rows, or a count in a
    header) and `max_cells`. One that is not given comes from the environment variable of its
    name, such as `WIDESHUT_MAX_FILE_BYTES`.
    """

    columns: Mapping[str, str | Sequence[str]] = field(factory=dict, converter=_by_role, hash=False)
    time_format: str | None = None

    def check_columns_used(self) -> None:
        """Raise `InputError` if one of `columns` applied to none of the tables read so far."""
        check_chosen_columns(self._chosen, read_with(self))

    @property
    def _chosen(self) -> Mapping[str, Sequence[str]]:
        return {role: [one] if isinstance(one, str) else one for role, one in self.columns.items()}

    @property
    def _names(self) -> list[str]:
        return [name for names in self._chosen.values() for name in names]
