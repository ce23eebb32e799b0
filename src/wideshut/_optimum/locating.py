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
from wideshut._optimum.answer import Answer, CostStep
from wideshut._optimum.ascent import Dual, Mask, ascend
from wideshut._optimum.branching import branch
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.highs import minimise
from wideshut._optimum.location_table import LocationTable, Neighbours
from wideshut._optimum.program import write_program
from wideshut._optimum.task import Task
from wideshut._search.demand import Demand
from wideshut._search.search import search

_FIRST_WIDTH = 16
_GROWTH = 3
_BURSTS = 30
_BRANCHING_EFFORT = 20_000_000
# Rows are made complete before a proof, as far as this many pairs go.
_PROOF_PAIRS = 400_000
_MOST_PAIRS = 6_000_000


def solve_locating(problem: Locating[Any], task: Task, deadline: Deadline, quick: bool) -> Answer:
    near = Neighbours(problem, task)
    if not near.widen(near.widths + _FIRST_WIDTH, deadline):
        return Answer(bound=near.floor)
    return _SiteSearch(near, deadline, quick).run()


class _SiteSearch:
    """The best purchase and bound so far, both without the service cost that is paid anyway."""

    def __init__(self, near: Neighbours, deadline: Deadline, quick: bool) -> None:
        self.near, self.deadline, self.quick = near, deadline, quick
        self.best: Indices = near.own_items
        self.cost, self.bound = math.inf, 0.0
        self.cost_step, self.too_wide = self.table_cost_step(), False
        self.multipliers = 5 * near.table.units
        self.offer(np.isin(near.items, near.own_items))

    @property
    def goal(self) -> float:
        return self.cost_step.below(self.cost)

    @property
    def over(self) -> bool:
        return self.bound > self.goal or self.deadline.passed

    def run(self) -> Answer:
        near = self.near
        while not self.over:
            self.raise_bound(rounds=120, stall=1e-3)
            if not self.widen_where(self.multipliers >= 0.9 * near.table.caps):
                break
        if not self.over:
            self.raise_bound(rounds=600, stall=1e-5)
        if not self.over and not self.too_wide:
            self.widen(np.maximum(near.widths, _PROOF_PAIRS // len(near.widths)))
        while not self.over and not self.too_wide and self.widen_where(self.prove()):
            pass
        items, in_time = tuple(self.best.tolist()), not self.deadline.passed
        finished = in_time and self.bound > self.goal
        gave_up = in_time and (self.too_wide or self.quick)
        return Answer(items, near.floor + self.cost, near.floor + self.bound, finished, gave_up)

    def raise_bound(self, rounds: int, stall: float) -> None:
        table, deadline = self.near.table, self.deadline
        dual = ascend(table, self.multipliers, self.goal, deadline, rounds=rounds, stall=stall)
        self.multipliers = dual.multipliers
        self.bound = max(self.bound, self.cost_step.round_up(dual.bound))
        self.offer(self.improved(table.rounded(dual)))

    def improved(self, bought: Mask) -> Mask:
        """`bought` after the planner's local search, in short bursts so as to heed the deadline."""
        table = self.near.table
        demand = Demand(
            rows=table.rows,
            items=table.columns,
            service=table.service,
            weight=table.needs,
            fallback=self.near.own_costs,
            need=table.needs.astype(np.intp),
        )
        cost = math.inf
        for _ in range(_BURSTS):
            if (
                self.deadline.passed
                or (plan := search(demand, table.costs, bought, 3)).cost >= cost
            ):
                break
            bought, cost = plan.chosen, plan.cost
        return bought

    def prove(self) -> Mask:
        """Solve the table exactly. The rows that then pay their cap may be too narrow."""
        table, chosen = self.near.table, np.isin(self.near.items, self.best)
        chosen, finished = branch(
            table, chosen, self.multipliers, self.cost_step, _BRANCHING_EFFORT, self.deadline
        )
        self.offer(chosen)
        if not (finished or self.over or self.quick):
            answer = self.ask_highs(chosen)
            self.bound = max(self.bound, min(answer.bound, self.cost))
            if answer.items is not None:
                chosen, finished = np.isin(np.arange(len(chosen)), answer.items), answer.finished
                self.offer(chosen)
        narrow = (table.paid(chosen) >= table.caps) & (table.caps < self.near.own_costs)
        if finished:
            self.bound = max(self.bound, table.cost(chosen)) if narrow.any() else self.cost
        return narrow

    def ask_highs(self, chosen: Mask) -> Answer:
        table = self.near.table
        dual = ascend(table, self.multipliers, self.goal, self.deadline, rounds=0, stall=0)
        core = _Core(table, dual, self.goal, chosen)
        program = write_program(
            partial(formulate_locating, cast("Locating[int]", core)),
            ((row, 1) for row in range(len(table.caps))),
            core.costs,
            self.deadline,
        )
        start = (*np.flatnonzero(chosen).tolist(), len(chosen))
        return Answer() if program is None else minimise(program, start, self.cost, self.deadline)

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
        added = (_GROWTH - 1) * int(near.widths[rows].sum())
        self.too_wide = near.table.entries + added > _MOST_PAIRS
        return not self.too_wide and self.widen(np.where(rows, _GROWTH, 1) * near.widths)

    def widen(self, widths: Indices) -> bool:
        done = self.near.widen(widths, self.deadline)
        self.cost_step = self.table_cost_step()
        return done

    def table_cost_step(self) -> CostStep:
        table = self.near.table
        return CostStep.of(
            np.concatenate([table.costs, table.service, table.caps, self.near.own_costs])
        )


class _Core:
    """The pairs that a purchase within `goal` could use, and those of the items `chosen`.

    One more item, which is free, serves each request at its cap.
    """

    def __init__(self, table: LocationTable, dual: Dual, goal: float, chosen: Mask) -> None:
        in_use = chosen[table.columns] & (table.service <= table.paid(chosen)[table.rows])
        self._table = table.restricted(table.affordable(dual, goal - dual.bound) | in_use)
        self._starts = self._table.rows.searchsorted(np.arange(len(table.caps) + 1))
        self.costs = np.append(table.costs, 0.0)

    def candidates(self, row: int, /) -> tuple[Indices, Floats]:
        table, pairs = self._table, slice(self._starts[row], self._starts[row + 1])
        return (
            np.append(table.columns[pairs], len(table.costs)),
            np.append(table.service[pairs], table.caps[row]),
        )
