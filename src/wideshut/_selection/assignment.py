"""Which of the chosen items serves each request of the whole demand, beside today's."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wideshut._engine.kernels.arrays import Mask
from wideshut._geometry.instances import Placed
from wideshut._model.types import Floats, Indices
from wideshut._selection.service import Service
from wideshut._selection.serving import Parts, parts_of

if TYPE_CHECKING:
    import polars as pl

# What a linear program has shared out is right to within this.
_ROUNDING = 1e-7


class Load(NamedTuple):
    """The `weight` that an open `item` serves in all, and in the mean period.

    `periods_over` is the share of the periods in which that is above its `capacity`.
    """

    item: int
    weight: float
    per_period: float
    capacity: float | None
    periods_over: float | None


class Assignment:
    """A row for each request, or where capacities split it, for each of its parts.

    `item` is -1 where none serves it. `apart` and `covered` are None where they are not defined.
    """

    def __init__(self, service: Service, items: Sequence[int], today: Sequence[int]) -> None:
        self.history, self.instance = service.history, service.instance
        self._service, self._items, self._today_items = service, items, today
        self._parts = parts = parts_of(service, items)
        self.request, self.apart, self.covered = parts.request, parts.apart, parts.covered
        self.weights = service.weights[parts.request] * parts.share
        self.places, refused = (
            service.places[parts.request],
            service.refused(self.covered, self.apart),
        )
        self.item = parts.item if refused is None else np.where(refused, -1, parts.item)

    @cached_property
    def loads(self) -> list[float]:
        """The share of the weight that goes to each item."""
        totals = np.bincount(self.item + 1, self.weights, len(self.instance.item_ids) + 1)
        loads: list[float] = (totals[1:] / self.weights.sum()).tolist()
        return loads

    def load_table(self) -> tuple[Load, ...]:
        """Each period is shared out as the mean one is, so a busy one can be over capacity."""
        service, history, width = self._service, self.history, len(self.instance.item_ids)
        taken = service.sizes[self.request] * self._parts.share
        totals = np.bincount(self.item + 1, taken * service.weights[self.request], width + 1)[1:]
        capacity, periods, over = service.question.capacity, len(history.labels), np.zeros(width)
        if capacity is None:
            capacity = np.full(width, np.inf)
        else:
            from scipy.sparse import csr_array

            count, at = len(history.requests), self.item >= 0
            came = csr_array((history.weights, (history.periods, history.codes)), (periods, count))
            goes = csr_array((taken[at], (self.request[at], self.item[at])), (count, width))
            each = (came @ goes).tocoo()
            is_over = each.data > capacity[each.col] * (1 + _ROUNDING)
            over = np.bincount(each.col[is_over], minlength=width) / periods
        loads = []
        for item in self._items:
            total, limit = float(f"{totals[item]:.12g}"), capacity.item(item)
            limits = (limit, over.item(item)) if limit < np.inf else (None, None)
            loads.append(Load(item, total, total / periods, *limits))
        return tuple(loads)

    @property
    def missed(self) -> Mask:
        """The requests that are not covered, or where that is not defined, not reached."""
        return np.asarray(self.item < 0 if self.covered is None else ~self.covered)

    @cached_property
    def today(self) -> Parts | None:
        return parts_of(self._service, self._today_items) if self._today_items else None

    @cached_property
    def setbacks(self) -> tuple[Floats, Floats, Floats]:
        """For each request: the share that is worse off than today, and the share that is farther.

        The rest of the first has lost its service. Last comes the distance added, times its share.
        The parts of a split request are paired with today's in the order of their distances.
        """
        count = len(self.history.requests)
        if self.today is None:
            return np.zeros(count), np.zeros(count), np.zeros(count)
        (ends, apart), (old_ends, old_apart) = map(self._lined_up, (self._parts, self.today))
        cuts = np.union1d(ends, old_ends)
        shares = np.diff(cuts, prepend=0.0)
        middles, shares = (cuts - shares / 2)[shares > _ROUNDING], shares[shares > _ROUNDING]
        now, then = apart[ends.searchsorted(middles)], old_apart[old_ends.searchsorted(middles)]
        is_farther, requests = (now > then) & (now < np.inf), middles.astype(np.intp)
        added = np.subtract(now, then, out=np.zeros(len(now)), where=is_farther)
        worse, farther, extra = (
            np.bincount(requests, shares * each, count).astype(np.float64)
            for each in (now > then, is_farther, added)
        )
        return worse, farther, extra

    def worse(self, group: int | None = None) -> tuple[float | None, float | None]:
        """The share of the weight that is worse off than today, and by how far on average."""
        service = self._service
        weights = service.weights * (True if group is None else service.groups == group)
        if self.today is None or not weights.any():
            return None, None
        worse, farther, extra = (float(weights @ each) for each in self.setbacks)
        return worse / float(weights.sum()), extra / farther if farther else None

    def name(self, position: int) -> str:
        return self.history.id_of(self.history.requests[self.request[position]], self.instance)

    def to_frame(self) -> pl.DataFrame:
        import polars as pl

        def ids(items: Indices) -> pl.Series:
            return pl.Series([*self.instance.item_ids, None], dtype=pl.String).gather(items)

        columns: dict[str, Any] = {"request": list(map(self.name, range(len(self.item))))}
        if isinstance(self.instance, Placed):
            columns |= zip(self.instance.sites.axes, self.places.T, strict=True)
        columns |= {"weight": self.weights, "item": ids(self.item)}
        if self.apart is not None:
            columns["distance"] = np.where(self.item < 0, np.nan, self.apart)
        if self.covered is not None:
            columns["covered"] = self.covered
        if self.apart is not None:
            second, apart = self._second()
            columns |= {"second_item": ids(second), "second_distance": apart}
        if names := self.history.group_names:
            columns["group"] = pl.Series(names).gather(self._service.groups[self.request])
        if (today := self.today) is not None and today.apart is not None:
            shares = today.share * (today.apart < np.inf)
            sums = np.bincount(today.request, shares * np.nan_to_num(today.apart, posinf=0))
            served = np.bincount(today.request, shares)
            columns["today_distance"] = (sums / np.where(served, served, np.nan))[self.request]
        if self._service.question.capacity is not None:
            columns["share"] = self._parts.share
            for name in "weight", "share":  # Without the linear program's rounding errors.
                columns[name] = pl.Series(columns[name]).round_sig_figs(12)
        return pl.DataFrame(columns, nan_to_null=True)

    def _second(self) -> tuple[Indices, Floats]:
        """The nearest open item but the one that serves each part."""
        second, apart = np.full(len(self.item), -1), np.full(len(self.item), np.inf)
        distances = self._service.distances
        assert distances is not None
        for item in self._items:
            column = np.where(self._parts.item == item, np.inf, distances.to(item)[self.request])
            second[column < apart], apart = item, np.minimum(apart, column)
        return second, np.where(second < 0, np.nan, apart)

    def _lined_up(self, parts: Parts) -> tuple[Floats, Floats]:
        """Request i fills the line from i to i + 1, nearest part first. Where each part ends."""
        apart = parts.apart
        if apart is None:
            apart = np.where(np.asarray(parts.covered), 0.0, np.inf)
        order = np.lexsort((apart, parts.request))
        requests, ends = parts.request[order], parts.share[order].cumsum()
        is_last = np.diff(requests, append=-1) != 0
        return np.where(is_last, requests + 1.0, ends), apart[order]
