"""The planner for `Covering` problems."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic

import numpy as np

from wideshut._geometry.sites import sites_of
from wideshut._model.errors import Unservable
from wideshut._model.types import Floats, Indices, Items, Prices, R
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision
from wideshut._model.views import Covering
from wideshut._planner.choices import Choices, ChoiceTable
from wideshut._planner.effort import Allowance
from wideshut._planner.pool import Described, Pool
from wideshut._planner.regret import Regret
from wideshut._planner.routes import LEAST_SHARE
from wideshut._planner.uncovered import Uncovered
from wideshut._search.anneal import anneal
from wideshut._search.demand import Demand
from wideshut._search.search import ItemChoice, most_valuable_first, search

if TYPE_CHECKING:
    from numpy.random import Generator

_MOST_REMEMBERED = 20_000
# Requests that a plan misses come to share items too, so each costs less than its own cheapest.
_SHARING = 0.85
_ENTRIES_PER_STEP, _LEAST_STEPS, _MOST_STEPS = 12, 32, 600
_FIRST_EFFORT = 8
_LARGEST_ANNEALED = 4_000_000
# Counted in entries that a new plan reads, with a charge for each plan and each annealing step.
_LUMP, _EACH, _PER_PLAN, _PER_STEP = 80_000_000, 2_000, 10_000, 500


class CoveringPlanner(Generic[R]):
    """At each request that is not covered, plans the rest of the run with that request in it.

    A plan minimises its price plus, for each request that it misses, the chance that it comes
    times the price of its cheapest item. Only what the present request needs is bought.
    """

    def __init__(
        self,
        problem: Covering[R],
        prices: Prices,
        advice: Advice[R],
        universe: Sequence[R],
        rng: Generator,
    ) -> None:
        self._problem, self._rng, self._markup = problem, rng, advice.markup
        self._for_sale = prices < math.inf
        # At one price, nothing is lost by choosing for a long run, unless sites only stand in for
        # the requests: a long run of those reaches places that no real request does.
        one_price = len(np.unique(prices[self._for_sale & (prices > 0)])) == 1
        self._long_run = one_price and sites_of(problem) is None
        self._pool = Pool(self._describe, advice, universe, rng)
        # Arrivals are covered once served, so only the rows of the history are planned for.
        self._uncovered = Uncovered(ChoiceTable(self._pool), prices, max(advice.markup, 1.0))
        self._covered: set[R] = set()
        self._regret, self._allowance = Regret(len(prices)), Allowance(_LUMP, _EACH)
        self._chosen = np.zeros(len(prices), dtype=bool)
        self._worth = np.zeros(len(prices))
        # Ties fall at random: the first of equal sites is often at the edge of them all.
        self._lots = 1 + LEAST_SHARE * rng.random(len(prices))

    def plan(self, prices: Prices) -> Items:
        """The items of the first plan that are not owned, most valuable first."""
        chances = self._chances(1.0)
        if self._markup > 1:
            chances *= self._markup
        else:
            # What is likelier than not to be needed belongs in a plan that people read.
            chances[chances > 0.5] = 1.0
        demand, items = self._uncovered.demand(prices, chances)
        start = search(demand, prices[items], self._chosen[items], 100).chosen
        found = self._improve(demand, items, prices[items], start, _FIRST_EFFORT)
        return tuple(items[most_valuable_first(found, prices[items])].tolist())

    def serve(self, request: R, prices: Prices, /) -> Decision:
        """Buy what `request` lacks: planned items first, then those that best repay a price."""
        row = self._pool.add(request)
        if request in self._covered:
            return CHEAPEST_WAY
        if len(self._covered) >= _MOST_REMEMBERED:
            self._covered.clear()
        self._covered.add(request)
        holders = self._problem.holders(request)
        asked = prices[holders]
        lacking = self._problem.need(request) - int(np.count_nonzero(asked == 0))
        if lacking <= 0:
            return CHEAPEST_WAY
        offered = holders[(asked > 0) & (asked < math.inf)]
        if len(offered) > lacking and self._allowance.allows(self._pool.served):
            chances = self._chances(_SHARING)
            demand, items = self._uncovered.demand(prices, chances, (offered, lacking))
            self._improve(demand, items, prices[items], self._chosen[items], 1)
        asked, worth = prices[offered], self._worth[offered]
        net = asked * self._lots[offered] - np.minimum(worth, asked)
        net = np.where(self._chosen[offered], -LEAST_SHARE * worth, net)
        best = (net - self._regret.credit(offered, asked)).argsort(kind="stable")[:lacking]
        self._regret.record(offered, asked[best].max() * self._pool.surprise(row))
        return Decision(extra=tuple(offered[best].tolist()))

    def _describe(self, request: R) -> Described[Choices]:
        holders, need = self._problem.holders(request), self._problem.need(request)
        holders = holders[self._for_sale[holders]].astype(np.intp, copy=False)
        if len(holders) < need:
            raise Unservable(f"too few items hold {request!r}")
        row = Choices(holders, np.zeros(len(holders)), need)
        return Described((holders.tobytes(), need), row, row.size)

    def _chances(self, sharing: float) -> Floats:
        """The chance that each row comes in the rest of the run."""
        expected, certain = self._pool.expected(long_run=self._long_run)
        chances = -np.expm1(-expected * (sharing * self._pool.outlook.regularity))
        return np.where(certain > 0, 1.0, chances)

    def _improve(
        self, demand: Demand, items: Indices, prices: Prices, start: np.ndarray, effort: int
    ) -> ItemChoice:
        entries = len(demand.items)
        cells = len(demand.need) * len(items)
        if 0 < cells <= _LARGEST_ANNEALED:
            steps = effort * min(max(entries // _ENTRIES_PER_STEP, _LEAST_STEPS), _MOST_STEPS)
            found = search(demand, prices, anneal(demand, prices, start, steps, self._rng), 0)
            self._allowance.spend(steps * (_PER_STEP + len(items) // 8) + cells // 64)
        else:
            found = search(demand, prices, start, 2)
            self._allowance.spend(2 * entries)
        self._allowance.spend(_PER_PLAN + entries + len(self._chosen) // 8)
        self._chosen[:], self._worth[:] = False, 0.0
        self._chosen[items], self._worth[items] = found.chosen, found.worth
        return found
