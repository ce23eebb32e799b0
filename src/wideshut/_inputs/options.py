"""What the user says about how files are to be read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import tzinfo

from attrs import field, frozen

from wideshut._inputs.columns_used import check_chosen_columns, read_with
from wideshut._inputs.roles import parts_of_ids, plain, role_named
from wideshut._tables.options import FileOptions
from wideshut._tables.zones import zone_named


def _by_role(columns: Mapping[str, str | Sequence[str]]) -> Mapping[str, str | Sequence[str]]:
    """`date` is a spelling of `time`, unless both are given: then they are its two halves."""
    apart = {"date"} if {"date", "time"} <= set(map(plain, columns)) else set()
    chosen: dict[str, tuple[str, ...]] = {}
    for spelling, given in columns.items():
        role = plain(spelling) if plain(spelling) in apart else role_named(spelling)
        names = given if isinstance(given, list | tuple) else [given]
        chosen[role] = (*chosen.get(role, ()), *map(str, names))
    return {role: names[0] if len(names) == 1 else names for role, names in chosen.items()}


def _as_texts(values: object) -> tuple[str, ...]:
    given = values if isinstance(values, list | tuple | set) else [values]
    return tuple(str(value).strip() for value in given)


@frozen(kw_only=True)
class ReadOptions(FileOptions):
    """How to read files: the values of the command line's reading flags, and the size limits.

    A limit that is not given comes from the environment variable of its name, such as
    `WIDESHUT_MAX_FILE_BYTES`.

    Attributes:
        format: A layout, such as "scp" or "matrix-by-item". For tables, "decimal-comma" or
            "decimal-point". One of each may be given, with a comma between.
        encoding: The encoding of text that is not Unicode or Windows-1252, such as "cp1250".
        max_file_bytes: The limit on a file's size.
        max_unpacked_bytes: The limit on its size once unpacked.
        max_dimension: The limit on a table's rows, and on a count in a header.
        max_cells: The limit on a table's cells.
        columns: The column's name for each role. A role may have several, if the tables differ.
        time_format: The format of times, in strftime codes.
        timezone: The zone in which periods are cut, such as "America/New_York".
        no_route: The cells of a travel table that mean "cannot be reached", such as 9999 or "".
        combine_columns: Whether several columns that one table has for an id make that id together.
    """

    columns: Mapping[str, str | Sequence[str]] = field(factory=dict, converter=_by_role, hash=False)
    time_format: str | None = None
    timezone: str | None = None
    no_route: Sequence[str] = field(default=(), converter=_as_texts)
    combine_columns: bool = True

    def __attrs_post_init__(self) -> None:
        if self.timezone is not None:
            zone_named(self.timezone)

    def check_columns_used(self) -> None:
        """Raise `InputError` if one of `columns` applied to none of the tables read so far."""
        check_chosen_columns(self._chosen, read_with(self))

    @property
    def _zone(self) -> tzinfo | None:
        return None if self.timezone is None else zone_named(self.timezone)

    @property
    def _chosen(self) -> Mapping[str, Sequence[str]]:
        return {role: [one] if isinstance(one, str) else one for role, one in self.columns.items()}

    def _parts_of_ids(self, names: Sequence[str]) -> dict[str, list[int]]:
        return parts_of_ids(names, self._chosen) if self.combine_columns else {}

    @property
    def _names(self) -> list[str]:
        return [name for names in self._chosen.values() for name in names]
