"""A `Locating` problem as each request's few nearest candidates, never the whole matrix."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve, field, frozen

from wideshut._model.types import Floats, Indices
from wideshut._model.views import Locating
from wideshut._optimum.ascent import Dual, Mask
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.task import Task


@frozen(eq=False)
class LocationTable:
    """Pair k lets request `rows[k]` use item `columns[k]` at `service[k]`, least first in a row.

    A request may instead pay its entry of `caps`. That is never more than any option that is not
    listed, so no bound on the table is above the problem's optimum.
    """

    costs: Floats
    rows: Indices
    columns: Indices
    service: Floats
    caps: Floats
    units: Floats
    needs: Floats = field(init=False)

    @needs.default
    def _one_each(self) -> Floats:
        return np.ones(len(self.caps))

    def relax(self, multipliers: Floats, /) -> tuple[Floats, Floats]:
        gains = np.maximum(multipliers.take(self.rows) - self.service, 0.0)
        reduced = self.costs - np.bincount(self.columns, gains, len(self.costs))
        serving = (reduced < 0).take(self.columns) & (gains > 0)
        return reduced, self.needs - np.bincount(self.rows[serving], minlength=len(self.caps))

    def restricted(self, pairs: Mask) -> LocationTable:
        return evolve(
            self, rows=self.rows[pairs], columns=self.columns[pairs], service=self.service[pairs]
        )

    @property
    def entries(self) -> int:
        return len(self.rows)

    def undecided(self) -> Mask:
        return np.bincount(self.columns, minlength=len(self.costs)) > 0

    def rounded(self, dual: Dual, /) -> Mask:
        return dual.usage > 0.5

    def decided(self, bought: Mask, barred: Mask, dual: Dual, slack: float, /) -> LocationTable:
        caps = self.paid(bought)
        pairs = self.affordable(dual, slack) & ~barred[self.columns]
        return evolve(self.restricted(pairs & (self.service < caps[self.rows])), caps=caps)

    def affordable(self, dual: Dual, slack: float) -> Mask:
        """The pairs whose use would raise the bound by no more than `slack`."""
        detours = np.maximum(self.service - dual.multipliers[self.rows], 0)
        return np.maximum(dual.reduced, 0)[self.columns] + detours <= slack

    def paid(self, bought: Mask) -> Floats:
        """What each request pays for service when the items `bought` are."""
        paid, pairs = self.caps.copy(), bought[self.columns]
        np.minimum.at(paid, self.rows[pairs], self.service[pairs])
        return paid

    def cost(self, bought: Mask) -> float:
        return float(self.costs[bought].sum() + self.paid(bought).sum())


class _Row(NamedTuple):
    """Service costs are those of all repeats, less the `floor` that is paid in any case."""

    items: Indices
    service: Floats
    floor: float
    cap: float
    own_item: int
    own_cost: float


class Neighbours:
    """The rows read so far, each as wide as it has turned out to need.

    On its own, request i would buy `own_items[i]` and pay `own_costs[i]`, so it has no use for a
    candidate that costs more than that to reach. A row with all the others is complete.
    """

    def __init__(self, problem: Locating[Any], task: Task) -> None:
        self._problem, self._task = problem, task
        self._rows: dict[int, _Row] = {}
        self.widths = np.zeros(len(task.requests), dtype=np.intp)

    @property
    def floor(self) -> float:
        """The service cost that the rows read so far pay whatever is bought."""
        return math.fsum(row.floor for row in self._rows.values())

    def widen(self, widths: Indices, deadline: Deadline) -> bool:
        """Read again the rows that are narrower than `widths`. False if time ran out."""
        for row in np.flatnonzero(widths > self.widths).tolist():
            if deadline.passed:
                return False
            known = self._rows.get(row)
            if known is None or known.cap < known.own_cost:
                self._rows[row] = self._read(row, widths.item(row))
        self.widths = np.maximum(self.widths, widths)
        items, service, _, caps, own_items, own_costs = zip(*self._rows.values(), strict=True)
        self.own_items, self.own_costs = np.array(own_items), np.array(own_costs)
        listed = np.concatenate([*items, self.own_items])
        self.items, columns = np.unique(listed, return_inverse=True)
        sizes = np.array([len(each) for each in items])
        self.table = LocationTable(
            costs=self._task.prices[self.items],
            rows=np.repeat(np.arange(len(items)), sizes),
            columns=columns[: sizes.sum()],
            service=np.concatenate(service),
            caps=np.array(caps),
            units=self._units(np.array(caps)),
        )
        return True

    def _units(self, caps: Floats) -> Floats:
        units: Floats = np.maximum(0.02 * caps, 0.1 * self.own_costs / len(caps))
        return units

    def _read(self, row: int, width: int) -> _Row:
        request = self._task.requests[row]
        items, distances = self._problem.candidates(request)
        if not len(items):
            raise self._task.fault(f"serves request {self._task.name(request)} with no candidate")
        service = np.asarray(distances, dtype=np.float64) * self._task.counts[row]
        floor = float(service.min())
        service -= floor
        totals = self._task.prices[items] + service
        own = totals.argmin()
        cap = own_cost = float(totals[own])
        if len(service) > width:
            cap = min(cap, float(np.partition(service, width)[width]))
        near = np.flatnonzero(service < cap)
        near = near[service[near].argsort(kind="stable")]
        return _Row(items[near], service[near], floor, cap, int(items[own]), own_cost)
