"""A `Locating` problem as a model for the engine: each request's nearest candidates, never all.

A request may pay a cap instead, which is never more than a candidate that is not listed. So no
bound is above the optimum. A row is read again, wider, when a bound or a choice leans on its cap.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from wideshut._engine.answer import Answer
from wideshut._engine.bound import ascend, first_charges
from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import Demand, lists_of
from wideshut._engine.driver import Depth, optimise
from wideshut._engine.kernels.arrays import Mask, Positions
from wideshut._engine.memory import MOST_PRICED_PAIRS
from wideshut._engine.model import Model
from wideshut._engine.search import improved, rounded
from wideshut._model.types import Floats
from wideshut._model.views import Locating
from wideshut._optimum.task import Task

# Rows begin as wide as so many pairs allow, within these widths.
_FIRST_PAIRS, _LEAST_WIDTH, _MOST_WIDTH = 1_000_000, 16, 1024
_GROWTH = 3
# Each pair is also held as it was read.
_MOST_PAIRS = MOST_PRICED_PAIRS // 2


def solve_locating(problem: Locating[Any], task: Task, deadline: Deadline, depth: Depth) -> Answer:
    near = _Neighbours(problem, task, deadline)
    if not near.widen(np.ones(len(task.requests), dtype=bool)):
        return Answer(bound=near.floor)
    charges, likely = None, near.best
    near.trusts(likely)
    while near.is_cut.any() and not near.too_wide:
        # The relaxation alone shows most of the rows that are too narrow.
        model = near.model
        near.trusts(improved(near.uncapped, likely, deadline))
        charges = first_charges(model, near.best) if charges is None else charges
        dual = ascend(model, charges, near.cost, deadline, rounds=120, stall=1e-3)
        charges, likely = dual.charges, rounded(model, dual.usage, dual.reduced)
        if not near.widen(near.is_cut & (charges >= 0.9 * model.demand.fallback)):
            break
    bound = 0.0
    while True:
        found = optimise(
            near.model, near.best, deadline, depth, charges=charges, trusts=near.trusts
        )
        bound, charges, narrow = max(bound, found.bound), found.charges, near.narrow(found.chosen)
        if not near.widen(narrow):
            break
    items, finished = tuple(np.flatnonzero(near.best).tolist()), found.finished and not narrow.any()
    return Answer(items, near.floor + near.cost, near.floor + bound, finished, not deadline.passed)


class _Row(NamedTuple):
    """Service costs are those of all repeats, less the `floor` that is paid in any case."""

    items: Positions
    service: Floats
    floor: float
    cap: float
    own_item: int
    own_cost: float


class _Neighbours:
    """The rows read so far, and the `best` items with their true `cost`, less the `floor`.

    On its own, request i would buy `own_items[i]` and pay `own_costs[i]`, so it has no use for a
    candidate that costs more than that to reach. A row that lacks some of the others `is_cut`.
    """

    model: Model

    def __init__(self, problem: Locating[Any], task: Task, deadline: Deadline) -> None:
        self._problem, self._task, self._deadline = problem, task, deadline
        self._rows: dict[int, _Row] = {}
        width = min(max(_FIRST_PAIRS // len(task.requests), _LEAST_WIDTH), _MOST_WIDTH)
        self._widths, self.too_wide = np.full(len(task.requests), width), False
        self.best, self.cost = task.prices == 0, math.inf

    @property
    def floor(self) -> float:
        """The service cost that the rows read so far pay whatever is bought."""
        return math.fsum(row.floor for row in self._rows.values())

    def narrow(self, chosen: Mask) -> Mask:
        """The rows that may pay more with these items than the model says."""
        return self.is_cut & (self.model.demand.served(chosen)[0] > 0)

    def trusts(self, chosen: Mask) -> bool:
        """Keep `chosen` if it is the best yet, with their own items for requests it leaves out."""
        whole = chosen.copy()
        whole[self.own_items[self.uncapped.demand.served(chosen)[0] > 0]] = True
        if (cost := self.uncapped.cost(whole)) < self.cost:
            self.best, self.cost = whole, cost
        return not self.narrow(chosen).any()

    def widen(self, rows: Mask) -> bool:
        """Read these rows, wider than before. False if there are none, or no time or room."""
        if self._rows and rows.any():
            self._widths[rows] *= _GROWTH
            self.too_wide = self.model.demand.pairs + self._widths[rows].sum() > _MOST_PAIRS
        if self.too_wide or not rows.any():
            return False
        for row in np.flatnonzero(rows).tolist():
            if self._deadline.passed:
                return False
            self._rows[row] = self._read(row, self._widths.item(row))
        items, service, _, caps, own_items, own_costs = zip(*self._rows.values(), strict=True)
        demand = Demand(
            rows=lists_of(list(map(len, items)), np.concatenate(items), np.concatenate(service)),
            width=len(self._task.prices),
            weight=np.ones(len(caps)),
            fallback=np.array(caps),
            need=np.ones(len(caps), np.intp),
        )
        self.model, self.own_items = Model(demand, self._task.prices), np.array(own_items)
        self.uncapped = evolve(self.model, demand=demand.at(demand.weight, np.array(own_costs)))
        self.is_cut: Mask = demand.fallback < self.uncapped.demand.fallback
        return True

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
        # A negative position would be read from the end here, and far beyond it by a kernel.
        listed = (items[near] % len(self._task.prices)).astype(np.uint32)
        return _Row(listed, service[near], floor, cap, int(items[own]), own_cost)
