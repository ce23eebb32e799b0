"""The optimum of a `Locating` problem: bound it, find good sites, and prove on what is left."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, cast

import numpy as np
from attrs import evolve

from wideshut._model.formulations import formulate_locating
from wideshut._model.types import Floats, Indices
from wideshut._model.views import Locating
from wideshut._optimum.answer import Answer, Grain
from wideshut._optimum.ascent import Dual, ascend
from wideshut._optimum.cover_table import Mask
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.highs import minimise
from wideshut._optimum.location_table import LocationTable, Neighbours
from wideshut._optimum.program import write_program
from wideshut._optimum.swaps import improve
from wideshut._optimum.task import Task

_FIRST_WIDTH = 16
_GROWTH = 3
# Rows are made complete before a proof, as far as this many pairs go.
_PROOF_PAIRS = 400_000


def solve_locating(problem: Locating[Any], task: Task, deadline: Deadline) -> Answer:
    near = Neighbours(problem, task)
    if not near.widen(near.widths + _FIRST_WIDTH, deadline):
        return Answer()
    return _Search(near, deadline).run()


class _Search:
    """The best purchase and bound so far, both without the service cost that is paid anyway."""

    def __init__(self, near: Neighbours, deadline: Deadline) -> None:
        self.near, self.deadline = near, deadline
        self.best: Indices = near.own_items
        self.cost, self.bound = math.inf, 0.0
        self.multipliers = 5 * near.table.units
        self.offer(np.isin(near.items, near.own_items))

    @property
    def goal(self) -> float:
        return self.grain.below(self.cost)

    @property
    def over(self) -> bool:
        return self.bound > self.goal or self.deadline.passed

    def run(self) -> Answer:
        near = self.near
        self.grain = self.table_grain()
        while not self.over:
            self.raise_bound(rounds=120, stall=1e-3)
            if not self.widen_where(self.multipliers >= 0.9 * near.table.caps):
                break
        if not self.over:
            self.raise_bound(rounds=600, stall=1e-5)
        if not self.over:
            self.widen(np.maximum(near.widths, _PROOF_PAIRS // len(near.widths)))
        while not self.over and self.widen_where(self.prove()):
            pass
        items, floor = tuple(self.best.tolist()), near.floor
        return Answer(items, floor + self.cost, floor + self.bound, self.bound > self.goal)

    def raise_bound(self, rounds: int, stall: float) -> None:
        table, deadline = self.near.table, self.deadline
        dual = ascend(table, self.multipliers, self.goal, deadline, rounds=rounds, stall=stall)
        self.multipliers = dual.multipliers
        self.bound = max(self.bound, self.grain.round_up(dual.bound))
        self.offer(improve(evolve(table, caps=self.near.own_costs), dual.usage > 0.5, deadline))

    def prove(self) -> Mask:
        """Solve the table exactly. The rows that pay their cap may be too narrow for a proof."""
        table = self.near.table
        dual = ascend(table, self.multipliers, self.goal, self.deadline, rounds=0, stall=0)
        chosen = np.isin(self.near.items, self.best)
        core = _Core(table, dual, self.goal, chosen)
        program = write_program(
            partial(formulate_locating, cast("Locating[int]", core)),
            ((row, 1) for row in range(len(table.caps))),
            core.costs,
            self.deadline,
        )
        start = (*np.flatnonzero(chosen).tolist(), len(chosen))
        answer = Answer() if program is None else minimise(program, start, self.cost, self.deadline)
        self.bound = max(self.bound, min(answer.bound, self.cost))
        if answer.items is not None:
            chosen = np.isin(np.arange(len(chosen)), answer.items)
            self.offer(chosen)
        narrow = table.paid(chosen) >= table.caps
        if answer.finished and not (narrow & (table.caps < self.near.own_costs)).any():
            self.bound = self.cost
        return narrow

    def offer(self, bought: Mask) -> None:
        """Keep `bought` if it is the best yet, with their own items for requests it leaves out."""
        near = self.near
        table = evolve(near.table, caps=near.own_costs)
        left_out = table.paid(bought) >= near.own_costs
        if (cost := table.cost(bought)) < self.cost:
            self.best, self.cost = np.union1d(near.items[bought], near.own_items[left_out]), cost

    def widen_where(self, rows: Mask) -> bool:
        near = self.near
        rows = rows & (near.table.caps < near.own_costs)
        if self.over or not rows.any():
            return False
        return self.widen(np.where(rows, _GROWTH * near.widths, near.widths))

    def widen(self, widths: Indices) -> bool:
        done = self.near.widen(widths, self.deadline)
        self.grain = self.table_grain()
        return done

    def table_grain(self) -> Grain:
        table = self.near.table
        return Grain.of(
            np.concatenate([table.costs, table.service, table.caps, self.near.own_costs])
        )


class _Core:
    """The pairs that a purchase within `goal` could use, and those of the items `chosen`.

    One more item, which is free, serves each request at its cap.
    """

    def __init__(self, table: LocationTable, dual: Dual, goal: float, chosen: Mask) -> None:
        detours = np.maximum(table.service - dual.multipliers[table.rows], 0)
        least = dual.bound + np.maximum(dual.reduced, 0)[table.columns] + detours
        in_use = chosen[table.columns] & (table.service <= table.paid(chosen)[table.rows])
        self._table = table.restricted((least <= goal) | in_use)
        self._starts = self._table.rows.searchsorted(np.arange(len(table.caps) + 1))
        self.costs = np.append(table.costs, 0.0)

    def candidates(self, row: int, /) -> tuple[Indices, Floats]:
        table, pairs = self._table, slice(self._starts[row], self._starts[row + 1])
        return (
            np.append(table.columns[pairs], len(table.costs)),
            np.append(table.service[pairs], table.caps[row]),
        )
