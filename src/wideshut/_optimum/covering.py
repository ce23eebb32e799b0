"""The optimum of a `Covering` problem: bound it, find a good cover, and prove on what is left."""

from __future__ import annotations

import math
from typing import Any, cast

import numpy as np

from wideshut._model.formulations import formulate_covering
from wideshut._model.types import Floats, Indices, Items
from wideshut._model.views import Covering
from wideshut._optimum.answer import Answer, Grain
from wideshut._optimum.ascent import Dual, ascend, lagrangian
from wideshut._optimum.cover_table import CoverTable, Mask
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.highs import minimise
from wideshut._optimum.program import write_program
from wideshut._optimum.task import Task

# Up to this many entries, HiGHS finds good covers sooner than a dive does.
_EASY_ENTRIES = 1500
_CORE_COLUMNS_PER_ROW = 5
_PRICINGS = 12


def solve_covering(problem: Covering[Any], task: Task, deadline: Deadline) -> Answer:
    table = CoverTable.read(problem, task, deadline)
    if table is None:
        return Answer()
    if not len(table.needs):
        return Answer((), 0.0, 0.0, finished=True)
    return _Search(table, deadline).run()


class _Search:
    """The best cover and bound so far. Columns that no better cover has are dropped as it goes."""

    def __init__(self, table: CoverTable, deadline: Deadline) -> None:
        self.table, self.deadline = table, deadline
        self.grain = Grain.of(table.costs)
        self.best: Indices = table.items
        self.cost, self.bound = math.inf, 0.0
        self.multipliers = 5 * table.units

    @property
    def goal(self) -> float:
        return self.grain.below(self.cost)

    @property
    def over(self) -> bool:
        return self.bound > self.goal or self.deadline.passed

    def run(self) -> Answer:
        self.complete(self.table, np.zeros_like(self.multipliers), np.zeros_like(self.table.costs))
        self.raise_bound()
        if not self.over and self.table.matrix.nnz > _EASY_ENTRIES:
            self.dive(self.core(self.multipliers))
            self.drop_columns()
        if not self.over:
            self.prove()
        items: Items = tuple(self.best.tolist())
        return Answer(items, self.cost, self.grain.round_up(self.bound), self.bound > self.goal)

    def raise_bound(self) -> None:
        """Ascend on a core of promising columns, and price all the others in between."""
        multipliers = self.multipliers
        for _ in range(_PRICINGS):
            if self.over:
                return
            core = self.core(multipliers)
            dual = ascend(core, multipliers, self.goal, self.deadline, rounds=120, stall=1e-3)
            multipliers = dual.multipliers
            bound = lagrangian(self.table, multipliers, self.table.reduced(multipliers))
            settled = dual.bound - min(bound, self.bound) <= 2e-3 * bound
            if bound > self.bound:
                self.bound, self.multipliers = bound, multipliers
            self.complete(core, multipliers, dual.usage)
            self.drop_columns()
            if settled:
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
            cover[columns[rest.greedy(dual.multipliers, dual.usage > 0.7)]] = True
            self.offer(core, core.pruned(cover))
            bought = _most_used(dual)
            fixed[columns[bought]] = True
            rest, rows = rest.after(bought)
            multipliers = dual.multipliers[rows]

    def prove(self) -> None:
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

    def complete(self, table: CoverTable, multipliers: Floats, usage: Floats) -> None:
        self.offer(table, table.greedy(multipliers, usage > 0.7))

    def offer(self, table: CoverTable, cover: Mask) -> None:
        if (cost := math.fsum(table.costs[cover])) < self.cost:
            self.best, self.cost = table.items[cover], cost

    def chosen(self) -> Mask:
        return np.isin(self.table.items, self.best)


def _most_used(dual: Dual) -> Mask:
    bought = dual.usage > 0.95
    order = np.lexsort((dual.reduced, -dual.usage))
    bought[order[: int(bought.sum() + dual.usage[~bought].sum() / 12) + 1]] = True
    return bought
