"""A table as a plugin's loader sees it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from wideshut._roles.names import row_keys

if TYPE_CHECKING:
    from wideshut._model.errors import InputError
    from wideshut._model.types import Floats, Row
    from wideshut._roles.columns import Columns
    from wideshut._roles.columns_used import ColumnsUsed


class Table:
    """A table of text. Get one from `read_table`. Errors name the line in the file.

    Rows are counted from 0. A column is found by its role or by its name, in any letter case. The
    role "cost" also finds `Price`, for example. `--column ROLE=NAME` works for both.
    """

    def __init__(self, columns: Columns) -> None:
        self.name, self._columns = columns.name, columns

    @property
    def columns_used(self) -> ColumnsUsed:
        """The columns that have been read so far."""
        return self._columns.columns_used

    @property
    def columns(self) -> Sequence[str]:
        """The names in the header, as typed."""
        return tuple(name for name in self.columns_used.names if name)

    def has(self, *columns: str) -> bool:
        """Whether the table has all of these columns.

        Args:
            columns: Roles or names.
        """
        return self._columns.has(*columns)

    def texts(self, column: str, *, default: str | None = None) -> list[str]:
        """A column as text.

        Args:
            column: Its role or name.
            default: The value for a blank cell. Without it, that is an error.
        """
        if default is None:
            return self._columns.filled(column)
        if not self.has(column):
            return [default] * len(self)
        return self._columns.texts(self._columns.find(column)).fill_null(default).to_list()

    def numbers(
        self, column: str, *, default: float | None = None, least: float | None = None
    ) -> Floats:
        """A column as finite numbers.

        Args:
            column: Its role or name.
            default: The value for a blank cell, or one such as `NA`. Without it, those are errors.
            least: The smallest value allowed.
        """
        return self._columns.numbers(column, default, least)

    def rows(self) -> Iterator[Row]:
        """Each row's filled cells, by role, and also by their own names in lower case."""
        table = self._columns
        keys = row_keys(table.names, table.roles, table.used.get("ignore", ()))
        for at in table.spare():
            table.use(table.names[at].strip().lower(), at)
        columns = [
            table.texts(table.find(key) if key in table.roles else keys[key]) for key in keys
        ]
        for cells in zip(*columns, strict=True):
            yield {key: cell for key, cell in zip(keys, cells, strict=True) if cell is not None}

    def where(self, row: int) -> str:
        """The file and place of a row, such as "calls.csv, line 12".

        Args:
            row: The row's number.
        """
        return self._columns.where(row)

    def error(self, row: int, message: str) -> InputError:
        """An error to raise, which names the file and the line of a row.

        Args:
            row: The row's number.
            message: The cause.
        """
        return self._columns.error(row, message)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return f"<Table {self.name}: {len(self)} rows of {', '.join(self.columns)}>"
