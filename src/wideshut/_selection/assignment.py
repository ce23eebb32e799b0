"""Which of the chosen items serves each request of the whole demand."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._engine.kernels.arrays import Mask
from wideshut._geometry.instances import Placed
from wideshut._model.instance import label
from wideshut._selection.demand import History, Unlisted
from wideshut._selection.distances import nearest
from wideshut._selection.service import Service

if TYPE_CHECKING:
    import polars as pl


class Assignment:
    """Each request goes to the nearest of `items`; with no distances, to the first that holds it.

    `item` is -1 where none does. `apart` and `covered` are None where they are not defined.
    """

    def __init__(self, history: History, service: Service, items: Sequence[int]) -> None:
        self.history, self.instance, self.weights = history, service.instance, service.weights
        self.places, self.apart = service.places, None
        chosen = np.isin(np.arange(len(self.instance.item_ids)), items)
        if service.distances is not None:
            self.item, self.apart, _ = nearest(service.distances, items)
        else:
            first = np.full(len(service.cover.need), -1)
            for item in reversed(items):
                first[service.cover.rows_of(item)] = item
            self.item = first[service.row_of]
        self.covered = service.covered(chosen, self.apart)
        if (refused := service.refused(self.covered, self.apart)) is not None:
            self.item[refused] = -1

    @cached_property
    def loads(self) -> list[float]:
        """The share of the weight that goes to each item."""
        totals = np.bincount(self.item + 1, self.weights, len(self.instance.item_ids) + 1)
        loads: list[float] = (totals[1:] / self.weights.sum()).tolist()
        return loads

    @property
    def missed(self) -> Mask:
        """The requests that are not covered, or where that is not defined, not reached."""
        return np.asarray(self.item < 0 if self.covered is None else ~self.covered)

    def name(self, position: int) -> str:
        request = self.history.requests[position]
        if isinstance(request, Unlisted):
            return request.name
        return self.history.names.get(request) or label(self.instance.row(request))

    def to_frame(self) -> pl.DataFrame:
        import polars as pl

        ids = [*self.instance.item_ids, None]
        columns: dict[str, Any] = {"request": list(map(self.name, range(len(self.item))))}
        if isinstance(self.instance, Placed):
            columns |= zip(self.instance.sites.axes, self.places.T, strict=True)
        columns["weight"] = self.weights
        columns["item"] = pl.Series([ids[item] for item in self.item.tolist()], dtype=pl.String)
        if self.apart is not None:
            columns["distance"] = np.where(self.item < 0, np.nan, self.apart)
        if self.covered is not None:
            columns["covered"] = self.covered
        return pl.DataFrame(columns, nan_to_null=True)
