"""Lower bounds on what a network can cost once a few more items are added to it.

An item gains no more beside others than it does alone, if a row that lacks n items credits each
with an nth. So k more items gain no more than the k largest gains. The same sum shows when a cap, a
least count or the capacity that is needed has gone out of reach.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from attrs import frozen

from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.ruled.model import Measure, RuledModel
from wideshut._model.types import Floats, Indices

_ROUNDING = 1e-13


class Cut(NamedTuple):
    """No network costs less than `constant` less the `gains` of its items."""

    constant: float
    gains: Floats


@frozen(eq=False)
class _Prospect:
    """What each row is `lacking` and has `paid`, and the pairs that could still lower that."""

    measure: Measure
    lacking: Indices
    paid: Floats
    rows: Indices
    items: Indices
    service: Floats

    @classmethod
    def of(cls, measure: Measure, chosen: Mask, allowed: Mask) -> _Prospect:
        (lacking, paid), (_, items, service) = measure.demand.served(chosen), measure.demand.rows
        at = np.flatnonzero(service < paid.repeat(measure.demand.lengths))
        at = at[allowed[items[at]]]
        return cls(measure, lacking, paid, measure.rows[at], items[at].astype(np.intp), service[at])

    def with_item(self, item: int, allowed: Mask) -> _Prospect:
        own, lacking, paid = self.items == item, self.lacking.copy(), self.paid.copy()
        rows = self.rows[own]
        lacking[rows] = np.maximum(lacking[rows] - 1, 0)
        paid[rows] = np.where(lacking[rows], paid[rows], self.service[own])
        at = np.flatnonzero(allowed[self.items] & (self.service < paid[self.rows]))
        return _Prospect(
            self.measure, lacking, paid, self.rows[at], self.items[at], self.service[at]
        )

    def lines(self, more: int) -> tuple[Floats, Floats]:
        """What each group pays, and each item's gain for it. Of several, their mean comes first."""
        measure, rows, width = self.measure, self.rows, self.measure.demand.width
        credit = measure.demand.weight * (self.lacking <= more) / np.maximum(self.lacking, 1)
        cells = self.items if measure.count == 1 else measure.groups[rows] * width + self.items
        gained = credit[rows] * (self.paid[rows] - self.service)
        gains = np.bincount(cells, gained, measure.count * width).astype(float).reshape(-1, width)
        values = measure.totals(self.paid) * (1 - _ROUNDING)
        if measure.count == 1:
            return values, gains
        return np.append(values.mean(), values), np.vstack([gains.mean(axis=0), gains])


@frozen(eq=False)
class Outlook:
    """The items `chosen`, to which only those `allowed` may be added."""

    model: RuledModel
    chosen: Mask
    allowed: Mask
    prospects: list[_Prospect]

    @classmethod
    def of(cls, model: RuledModel, chosen: Mask, allowed: Mask) -> Outlook:
        allowed = allowed & model.rules.fitting(chosen)
        return cls(
            model, chosen, allowed, [_Prospect.of(m, chosen, allowed) for m in model.measures]
        )

    @property
    def pairs(self) -> int:
        return sum(len(each.rows) + len(each.paid) for each in self.prospects)

    def with_item(self, item: int, candidates: Indices) -> Outlook:
        chosen, allowed = self.chosen.copy(), np.zeros_like(self.allowed)
        chosen[item] = allowed[candidates] = True
        allowed &= self.model.rules.fitting(chosen)
        prospects = [each.with_item(item, allowed) for each in self.prospects]
        return Outlook(self.model, chosen, allowed, prospects)

    def floors(self, more: int, cuts: Sequence[Cut], goal: float) -> tuple[float, Indices, Floats]:
        """A bound for `chosen` itself; and the items that could be among `more` to reach `goal`.

        Each of those comes with a bound for adding it, and after it only later ones.
        """
        values, gains, limits = self._lines(more, cuts)
        is_goal = np.isnan(limits)
        limits = np.where(is_goal, goal, limits)
        own = float(values[is_goal].max()) if (values <= limits).all() else math.inf
        items = np.flatnonzero(self.allowed if more else [])
        gains, values, limits = gains[:, items], values[:, None], limits[:, None]
        others = np.sort(gains)[:, ::-1][:, : more - 1].clip(0).sum(axis=1, keepdims=True)
        at = np.flatnonzero((values - gains - others <= limits).all(axis=0))
        at = at[(-gains[0, at]).argsort(kind="stable")]
        gains, later = gains[:, at], np.zeros((len(values), len(at)))
        for _ in range(more - 1):
            later[:, :-1] = np.maximum.accumulate((gains + later)[:, :0:-1], 1)[:, ::-1].clip(0)
        least = values - gains - later
        return own, items[at], np.where((least <= limits).all(0), least[is_goal].max(0), math.inf)

    def _lines(self, more: int, cuts: Sequence[Cut]) -> tuple[Floats, Floats, Floats]:
        """Values, the gains of each item, and limits: NaN on the lines that bound the goal."""
        model, chosen = self.model, self.chosen
        values, gains = self.prospects[0].lines(more)
        lines: list[tuple[Floats | np.float64, Floats, float]]
        lines = [(values + model.prices[chosen].sum(), gains - model.prices, math.nan)]
        lines += [(cut.constant - cut.gains[chosen].sum(), cut.gains, math.nan) for cut in cuts]
        for cap, prospect in zip(model.caps, self.prospects[1:], strict=True):
            lines.append((*prospect.lines(more), cap.limit))
        if model.flow and model.least_load:
            room = model.flow.usable
            lines.append((model.least_load - room[chosen].sum(), room, 0.0))
        for count in model.rules.counts:
            short = np.maximum(count.least - count.of(chosen), 0)
            lines.append((short.sum(), np.append(short > 0, False)[count.labels], 0.0))
        return (
            np.hstack([line[0] for line in lines]),
            np.vstack([line[1] for line in lines]),
            np.hstack([np.full(np.size(line[0]), line[2]) for line in lines]),
        )
