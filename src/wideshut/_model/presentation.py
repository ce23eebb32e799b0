"""What every result that is a table shares."""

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
        return self.to_frame()._repr_html_()
