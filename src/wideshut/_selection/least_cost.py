"""The least that weighted rows can pay under a limit: find good items, bound, and prove."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from attrs import evolve

from wideshut._model.types import Floats
from wideshut._optimum.answer import CostStep
from wideshut._optimum.ascent import Dual, Mask, ascend
from wideshut._optimum.branching import branch
from wideshut._optimum.deadline import Deadline
from wideshut._search.budgeted import better, filled, paid
from wideshut._search.demand import Demand
from wideshut._selection.budget_table import BudgetTable
from wideshut._selection.cover import undominated
from wideshut._selection.limit import Found, Limit, cost_of
from wideshut._selection.radius_program import MOST_PAIRS, solve_within

_STAGES = 30
_ROUNDS = 100
_BRANCHING_EFFORT = 20_000_000


def least_cost(
    demand: Demand,
    limit: Limit,
    start: Mask,
    deadline: Deadline,
    *,
    enough: float | None = None,
    quick: bool = False,
    worth_proving: Callable[[Mask], bool] = lambda _: True,
) -> Found:
    """The best items within `limit`, which the items `start` keep to.

    With `enough`, it only finds out whether the rows can pay that little. `quick` stops before
    the proof, with the bound of the relaxation, and so do best items that are not `worth_proving`.
    """
    budget = evolve(limit, quota=None)
    search = _Search(_beyond(demand, budget), budget, start, deadline, enough)
    found = search.run(
        lambda chosen: not quick and (limit.quota is not None or worth_proving(chosen))
    )
    if limit.admits(found.chosen):
        return found
    cost = cost_of(demand, start)
    settled = found.bound >= cost or (enough is not None and found.bound > enough)
    if quick or settled or len(demand.rows) > MOST_PAIRS:
        return Found(start, cost, found.bound, found.bound >= cost)
    found_too = solve_within(demand, limit, start, deadline)
    cost = cost_of(demand, found_too.chosen)
    return evolve(found_too, cost=cost, bound=min(max(found.bound, found_too.bound), cost))


def relaxed(demand: Demand, limit: Limit, start: Mask, deadline: Deadline) -> tuple[Mask, Floats]:
    """Good items within the budget, and for each row a multiplier that holds with every pair."""
    budget = evolve(limit, quota=None)
    search = _Search(_beyond(demand, budget), budget, start, deadline, None)
    search.improve(search.best)
    multipliers = search.relax(lambda _: False, drops_pairs=False)
    return search.best, multipliers


def improved(demand: Demand, limit: Limit, start: Mask, deadline: Deadline) -> Mask:
    """`start`, filled greedily and improved by swaps. It heeds the budget, but no quota."""
    chosen = filled(demand, limit, start)
    while not deadline.passed and (after := better(demand, limit, chosen)) is not None:
        chosen = after
    return chosen


def _beyond(demand: Demand, limit: Limit) -> Demand:
    """What is left to decide once the free items serve, among the items that fit."""
    fallback = paid(demand, limit.free)
    held = np.bincount(demand.rows[limit.free[demand.items]], minlength=len(fallback))
    for_sale = ~limit.free & (limit.sizes <= limit.left(limit.free))
    useful = for_sale[demand.items] & (demand.service < fallback[demand.rows])
    rest = demand if useful.all() else demand.only(np.flatnonzero(useful))
    return evolve(rest, fallback=fallback, need=np.maximum(demand.need - held, 1))


class _Search:
    """The best items and bound so far. Pairs that no better choice uses are dropped as it goes."""

    def __init__(
        self, demand: Demand, limit: Limit, start: Mask, deadline: Deadline, enough: float | None
    ) -> None:
        self.demand, self.limit, self.deadline, self.enough = demand, limit, deadline, enough
        self.best = start | limit.free
        self.cost = cost_of(demand, self.best)
        self.bound = cost_of(demand, np.ones_like(start))
        amounts = demand.weight[demand.rows] * demand.service, demand.weight * demand.fallback
        self.cost_step = CostStep.of(np.concatenate(amounts))
        self.tried: set[bytes] = set()

    @property
    def goal(self) -> float:
        return min(
            self.cost_step.below(self.cost), math.inf if self.enough is None else self.enough
        )

    @property
    def over(self) -> bool:
        suffices = self.enough is not None and self.cost <= self.enough
        return suffices or self.bound > self.goal or self.deadline.passed

    def run(self, wants_proof: Callable[[Mask], bool]) -> Found:
        self.improve(self.best)
        if not self.over and not self.demand.service.any():
            self.demand = undominated(self.demand, self.limit.sizes, self.best)
        if not self.over and self.demand.need.max() == 1:
            self.relax(wants_proof)
        if not self.over and len(self.demand.rows) <= MOST_PAIRS and wants_proof(self.best):
            found = solve_within(self.demand, self.limit, self.best, self.deadline)
            self.offer(found.chosen)
            self.raise_bound(self.cost if found.finished else found.bound)
        # A search that was cut short may have broken a tie differently, so it claims nothing.
        finished = self.bound > self.cost_step.below(self.cost) and not self.deadline.passed
        return Found(self.best, self.cost, self.cost if finished else self.bound, finished)

    def relax(self, wants_proof: Callable[[Mask], bool], *, drops_pairs: bool = True) -> Floats:
        """Ascend in stages, each on fewer pairs, and then branch. Gives the multipliers."""
        demand = self.demand
        usual = demand.weight * (self.cost / demand.weight.sum())
        multipliers: Floats = demand.weight * paid(demand, self.best) + 0.3 * usual
        table, reached = BudgetTable.of(demand, self.limit, 0.1 * usual), -math.inf
        for _ in range(_STAGES):
            dual = ascend(table, multipliers, self.goal, self.deadline, rounds=_ROUNDS, stall=0)
            multipliers, gained, reached = dual.multipliers, dual.bound - reached, dual.bound
            self.raise_bound(dual.bound)
            if not self.over:
                self.improve(table.rounded(dual)[:-1] | self.limit.free)
            if self.over:
                return multipliers
            if drops_pairs and self.drop_pairs(dual):
                units = table.units
                del table  # Two tables at once would be the peak of memory.
                table = BudgetTable.of(self.demand, self.limit, units)
            if gained <= 0.05 * (self.goal - dual.bound):
                break
        if wants_proof(self.best):
            start, effort = np.append(self.best, False), _BRANCHING_EFFORT
            chosen, proven = branch(
                table, start, multipliers, self.cost_step, effort, self.deadline
            )
            self.offer(chosen[:-1] | self.limit.free)
            if proven:
                self.raise_bound(self.cost)
        return multipliers

    def drop_pairs(self, dual: Dual) -> bool:
        """Drop the pairs that would raise the bound past the goal, if they are enough to matter."""
        demand = self.demand
        rises = demand.service * demand.weight[demand.rows]
        rises -= dual.multipliers[demand.rows]
        np.maximum(rises, 0, out=rises)
        rises += np.maximum(dual.reduced, 0)[demand.items]
        kept = self.best[demand.items] | (rises <= self.cost_step.below(self.cost) - dual.bound)
        if matters := bool(kept.mean() < 0.95):
            self.demand = demand.only(np.flatnonzero(kept))
        return matters

    def improve(self, start: Mask) -> None:
        if start.tobytes() not in self.tried:
            self.offer(improved(self.demand, self.limit, start, self.deadline))
            self.tried |= {start.tobytes(), self.best.tobytes()}

    def offer(self, chosen: Mask) -> None:
        if (cost := cost_of(self.demand, chosen)) < self.cost:
            self.best, self.cost = chosen, cost

    def raise_bound(self, bound: float) -> None:
        self.bound = min(max(self.bound, self.cost_step.round_up(max(bound, 0.0))), self.cost)
