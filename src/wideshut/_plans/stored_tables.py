"""The values that were read from an instance's tables, as a plan stores them."""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._inputs.origin import Origin
from wideshut._inputs.source import JOINED, Input, table_of
from wideshut._roles.columns import Columns
from wideshut._roles.matrix import Matrix
from wideshut._roles.options import ReadOptions
from wideshut._tables.options import chosen_matrix
from wideshut._tables.sheet import Sheet, sheet_of_rows
from wideshut._tables.structured import damage_reported

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats

_LARGEST_WHOLE = 2**31 - 1
# These only decided which rows and columns there are.
_SPENT = ("ignore", "where", "incident")


def tables_to_dict(origin: Origin) -> dict[str, Any]:
    stored = {"tables": {part: _table_to_dict(table) for part, table in origin.tables.items()}}
    if origin.listing and origin.listing.matrix:
        values = origin.listing.matrix.values[: len(origin.listing.table)]
        stored["matrix"] = _matrix_to_dict(values)
    return stored


def _table_to_dict(table: Columns) -> dict[str, Any]:
    """Only the columns that were read: the others may hold anything, such as phone numbers."""
    import polars as pl

    used = {role.strip().lower(): at[0] for role, at in table.used.items() if role not in _SPENT}
    kept = sorted(set(used.values()))
    columns = {
        str(at): pl.Series(table.values[at], nan_to_null=True)
        if at in table.values
        else table.texts(at)
        for at in kept
    }
    return {
        "names": [table.names[at] for at in kept],
        "roles": {role: [kept.index(at)] for role, at in used.items()},
        "parquet": _packed(pl.DataFrame(columns).cast(pl.String)),
    }


def _packed(frame: pl.DataFrame) -> str:
    frame.write_parquet(parquet := io.BytesIO())
    return base64.b64encode(parquet.getbuffer()).decode()


def _matrix_to_dict(matrix: Floats) -> dict[str, Any]:
    """Row after row. Numbers with few decimals become whole ones, which pack far smaller."""
    import polars as pl

    values = matrix.ravel()
    for scale in (10**decimals for decimals in range(7)):
        if _is_whole(values[:1000], scale) and _is_whole(values, scale):
            whole = np.where(values < np.inf, np.rint(values * scale), -1).astype(np.int32)
            return {"scale": scale, "parquet": _packed(pl.DataFrame([whole]))}
    return {"scale": 1, "parquet": _packed(pl.DataFrame([values]))}


def _is_whole(values: Floats, scale: int) -> bool:
    if values.max(where=values < np.inf, initial=0) >= _LARGEST_WHOLE / scale:
        return False
    return bool((np.rint(values * scale) / scale == values).all())


class StoredTables(Input):
    """Stands in for the user's file. Its roles are settled, so no reading rule applies to it."""

    def __init__(self, path: Path, options: ReadOptions, stored: Mapping[str, Any]) -> None:
        super().__init__(path, options)
        self._tables, self._matrix = stored["tables"], stored.get("matrix")
        self.stored = base64.b64decode(self._tables["instance"]["parquet"])
        self.frame = self.once(table_of).sheet.cells
        self.joined = {flag: self._table(flag) for flag in JOINED if flag in self._tables}
        if options.plan_format == 2:
            self._drop_extra_rows()

    def read_table(self) -> Columns:
        return self._table("instance")

    def read_matrix(self) -> Matrix | None:
        if not self._matrix:
            return None
        cells, rows = self._unpacked(self._matrix).to_series().to_numpy(), self.once(table_of)
        values = np.where(cells < 0, np.inf, cells / self._matrix["scale"]).reshape(len(rows), -1)
        if "items" in self._tables:
            return Matrix(rows, self._table("items"), values)
        # Format 2 kept the way round that the file had, and only the ids of its columns.
        by_item = chosen_matrix(self.options) == "matrix-by-item"
        ids = sheet_of_rows([""], [[each] for each in self._matrix["columns"]], "column")
        across = Columns(self.name, ids, self.options, {"request" if by_item else "item": [0]})
        return Matrix(across, rows, values.T.copy()) if by_item else Matrix(rows, across, values)

    def _drop_extra_rows(self) -> None:
        """In format 2, a joined table added no ids."""
        main = self.once(table_of)
        for flag, table in self.joined.items():
            if table.has(role := JOINED[flag]):
                own = main.filled(role) if main.has(role) else (self._matrix or {}).get("columns")
                ids = table.texts(table.roles[role][0])
                self.joined[flag] = table.taken(np.flatnonzero(ids.is_in(own or ids.to_list())))

    def _table(self, part: str) -> Columns:
        stored = self._tables[part]
        cells = self._unpacked(stored)
        sheet = Sheet(stored["names"], cells, np.arange(len(cells)) + 1, unit="row")
        roles = {role: list(map(int, found)) for role, found in stored["roles"].items()}
        name = self.name if part in ("instance", "items") else str(self.path.with_name(part))
        return Columns(name, sheet, self.options, roles)

    def _unpacked(self, stored: Mapping[str, Any]) -> pl.DataFrame:
        import polars as pl

        with damage_reported(self, "table"):
            return pl.read_parquet(base64.b64decode(stored["parquet"]))
