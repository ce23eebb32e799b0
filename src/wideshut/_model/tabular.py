"""What every result can do: become a frame."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import polars as pl


class Tabular(ABC):
    """A result that converts to a frame, and shows as a table in a notebook."""

    __slots__ = ()

    @abstractmethod
    def to_frame(self) -> pl.DataFrame:
        """The result as a polars frame."""

    def to_pandas(self) -> Any:
        """The same table as a pandas frame. It needs pandas, but not pyarrow."""
        import pandas  # type: ignore[import-untyped]

        return pandas.DataFrame(self.to_frame().to_dict(as_series=False))

    def _repr_html_(self) -> str:
        import polars as pl

        with pl.Config(tbl_rows=200, tbl_cols=-1, fmt_str_lengths=1000, fmt_table_cell_list_len=-1):
            return self.to_frame()._repr_html_()
