"""The optimum of a `Covering` problem: bound it, find a good cover, and prove on what is left."""

from __future__ import annotations

import math
from typing import Any, cast

import numpy as np

from wideshut._model.formulations import formulate_covering
from wideshut._model.types import Floats, Indices
from wideshut._model.views import Covering
from wideshut._optimum.answer import Answer, CostStep
from wideshut._optimum.ascent import Dual, Mask, ascend, lagrangian
from wideshut._optimum.branching import branch
from wideshut._optimum.cover_table import CoverTable
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.dominance import undominated
from wideshut._optimum.highs import minimise
from wideshut._optimum.program import write_program
from wideshut._optimum.task import Task

# Up to this many entries, branching finds good covers sooner than a dive does.
_EASY_ENTRIES = 1500
_CORE_COLUMNS_PER_ROW = 5
_STAGES = 8
_BRANCHING_EFFORT = 5_000_000


def solve_covering(problem: Covering[Any], task: Task, deadline: Deadline, quick: bool) -> Answer:
    table = CoverTable.read(problem, task, deadline)
    return Answer() if table is None else least_cover(table, deadline, quick)


def least_cover(table: CoverTable, deadline: Deadline, quick: bool) -> Answer:
    if not len(table.needs):
        return Answer((), 0.0, 0.0, finished=True)
    return _CoverSearch(undominated(table), deadline).run(quick)


class _CoverSearch:
    """The best cover and bound so far. Columns that no better cover has are dropped as it goes."""

    def __init__(self, table: CoverTable, deadline: Deadline) -> None:
        self.table, self.deadline = table, deadline
        self.cost_step = CostStep.of(table.costs)
        self.best: Indices = table.items
        self.cost, self.bound = math.inf, 0.0
        self.multipliers = 5 * table.units

    @property
    def goal(self) -> float:
        return self.cost_step.below(self.cost)

    @property
    def over(self) -> bool:
        return self.bound > self.goal or self.deadline.passed

    def run(self, quick: bool) -> Answer:
        nothing = np.zeros(len(self.table.costs), dtype=bool)
        self.offer(self.table, self.table.greedy(np.zeros_like(self.multipliers), nothing))
        self.raise_bound()
        if not self.over and self.table.entries > _EASY_ENTRIES:
            self.dive(self.core(self.multipliers))
            self.drop_columns()
        if not self.over:
            self.branch()
        if not self.over and not quick:
            self.ask_highs()
        # A search that was cut short may have broken a tie differently, so it claims nothing.
        in_time = not self.deadline.passed
        finished, bound = in_time and self.bound > self.goal, self.cost_step.round_up(self.bound)
        return Answer(tuple(self.best.tolist()), self.cost, bound, finished, in_time and quick)

    def raise_bound(self) -> None:
        """Ascend in stages, each on fewer columns than the last, until the bound settles."""
        for _ in range(_STAGES):
            before = self.bound
            dual = ascend(
                self.table, self.multipliers, self.goal, self.deadline, rounds=200, stall=1e-3
            )
            self.bound, self.multipliers = max(before, dual.bound), dual.multipliers
            self.offer(self.table, self.table.rounded(dual))
            if self.over:
                return
            self.drop_columns()
            if self.bound - before <= 2e-3 * self.bound:
                return

    def core(self, multipliers: Floats) -> CoverTable:
        """The best cover, with the few columns of least reduced cost in each row."""
        table = self.table
        if len(table.costs) <= 2 * _CORE_COLUMNS_PER_ROW * len(table.needs):
            return table
        order = table.reduced(multipliers).argsort(kind="stable")
        ranks, kept = order.argsort(), self.chosen()
        for _ in range(_CORE_COLUMNS_PER_ROW):
            least = table.least_in_rows(ranks)
            ranks[order[least[least < len(order)]]] = len(order)
        return table.restricted(kept | (ranks == len(order)))

    def dive(self, core: CoverTable) -> None:
        """Buy the columns that the fractional optimum uses most, solve the rest again, repeat."""
        rest, multipliers = core, self.multipliers
        fixed = np.zeros(len(core.costs), dtype=bool)
        while len(rest.needs) and not self.over:
            goal = self.goal - core.costs[fixed].sum()
            dual = ascend(rest, multipliers, goal, self.deadline, rounds=80, stall=1e-3)
            if dual.bound > goal:
                return
            columns = core.items.searchsorted(rest.items)
            cover = fixed.copy()
            cover[columns[rest.rounded(dual)]] = True
            self.offer(core, core.pruned(cover))
            bought = _most_used(dual)
            fixed[columns[bought]] = True
            rest, rows = rest.after(bought)
            multipliers = dual.multipliers[rows]

    def branch(self) -> None:
        table, start = self.table, self.multipliers
        cover, proven = branch(
            table, self.chosen(), start, self.cost_step, _BRANCHING_EFFORT, self.deadline
        )
        self.offer(table, cover)
        if proven:
            self.bound = self.cost

    def ask_highs(self) -> None:
        self.drop_columns()
        view = cast("Covering[int]", self.table)
        program = write_program(
            lambda row, bought, _: formulate_covering(view, row, bought),
            ((row, 1) for row in range(len(self.table.needs))),
            self.table.costs,
            self.deadline,
        )
        if program is None:
            return
        start = tuple(np.flatnonzero(self.chosen()).tolist())
        answer = minimise(program, start, self.cost, self.deadline)
        if answer.items is not None:
            self.offer(self.table, np.isin(np.arange(len(self.table.costs)), answer.items))
            self.bound = self.cost if answer.finished else max(self.bound, answer.bound)

    def drop_columns(self) -> None:
        reduced = self.table.reduced(self.multipliers)
        slack = self.goal - lagrangian(self.table, self.multipliers, reduced)
        kept = self.chosen() | (reduced <= max(slack, 0))
        if not kept.all():
            self.table = self.table.restricted(kept)

    def offer(self, table: CoverTable, cover: Mask) -> None:
        if (cost := table.cost(cover)) < self.cost:
            self.best, self.cost = table.items[cover], cost

    def chosen(self) -> Mask:
        return np.isin(self.table.items, self.best)


def _most_used(dual: Dual) -> Mask:
    bought = dual.usage > 0.95
    order = np.lexsort((dual.reduced, -dual.usage))
    bought[order[: int(bought.sum() + dual.usage[~bought].sum() / 12) + 1]] = True
    return bought
