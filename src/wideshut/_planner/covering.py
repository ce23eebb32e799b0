"""The planner for `Covering` problems."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic

import numpy as np

from wideshut._engine.demand import Demand
from wideshut._engine.search import SwapSearch
from wideshut._geometry.sites import sites_of
from wideshut._model.errors import Unservable
from wideshut._model.types import Indices, Prices, R
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision
from wideshut._model.views import Covering
from wideshut._planner.choices import Choices, demand_of
from wideshut._planner.effort import Allowance
from wideshut._planner.pool import Described, Pool
from wideshut._planner.regret import Regret
from wideshut._planner.searching import most_valuable_first, search
from wideshut._planner.settings import SETTINGS
from wideshut._planner.thinning import draw_lots, least
from wideshut._planner.uncovered import Uncovered
from wideshut._planner.waiting import Waiting

if TYPE_CHECKING:
    from numpy.random import Generator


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
        self._opening_prices, self._for_sale = np.array(prices), prices < math.inf
        self._has_sites, self._lots = sites_of(problem) is not None, draw_lots(prices, rng)
        # At one price, nothing is lost by choosing for a long run, unless sites only stand in for
        # the requests: a long run of those reaches places that no real request does.
        one_price = len(np.unique(prices[self._for_sale & (prices > 0)])) == 1
        self._long_run = one_price and not self._has_sites
        self._pool = Pool(self._describe, advice, universe, rng)
        # Arrivals are covered once served, so only the rows of the history are planned for.
        cover = demand_of(self._pool.rows, len(prices))
        self._uncovered = Uncovered(cover, prices, max(advice.markup, 1.0))
        self._covered: set[R] = set()
        self._regret, self._allowance = Regret(len(prices)), Allowance(*SETTINGS.cover_allowance)
        self._chosen = np.zeros(len(prices), dtype=bool)
        self._worth = np.zeros(len(prices))
        # Ties fall at random: the first of equal sites is often at the edge of them all.
        self._ties = 1 + SETTINGS.least_share * rng.random(len(prices))

    def plan(self, prices: Prices) -> tuple[Indices, Indices]:
        """The items to buy early, and those to buy when needed; most valuable first."""
        forecast = self._pool.forecast(long_run=self._long_run)
        chances = forecast.chances()
        if self._markup > 1:
            chances *= self._markup
        else:
            # What is likelier than not to be needed belongs in a plan that people read.
            chances[chances > 0.5] = 1.0
        demand, items = self._uncovered.demand(prices, chances)
        found = self._improve(demand, items, prices, SETTINGS.first_effort)
        weight, fallback = demand.weight / self._markup, demand.fallback * self._markup
        late = demand.at(weight, fallback, pays_once=False)
        waiting = Waiting(
            late, prices[items] * self._markup, found.chosen, forecast, self._uncovered.rows
        )
        early, later = waiting.split(most_valuable_first(found, prices[items]), self._markup)
        return items[early], items[later]

    def serve(self, request: R, prices: Prices, /) -> Decision:
        """Buy what `request` lacks, and no more."""
        row = self._pool.add(request)
        if request in self._covered:
            return CHEAPEST_WAY
        if len(self._covered) >= SETTINGS.most_remembered:
            self._covered.clear()
        self._covered.add(request)
        holders = self._problem.holders(request)
        asked = prices[holders]
        lacking = self._problem.need(request) - int(np.count_nonzero(asked == 0))
        if lacking <= 0:
            return CHEAPEST_WAY
        offered = holders[(asked > 0) & (asked < math.inf)]
        if len(offered) == lacking or not self._allowance.allows(self._pool.served):
            best = self._best(offered, lacking, prices)
        else:
            best = self._replan(offered, lacking, prices)
        self._regret.record(offered, prices[best].max() * self._pool.surprise(row))
        return Decision(extra=tuple(best.tolist()))

    def _best(self, offered: Indices, lacking: int, prices: Prices) -> Indices:
        """Planned items first, then those that best repay their price."""
        asked, worth = prices[offered], self._worth[offered]
        net = asked * self._ties[offered] - np.minimum(worth, asked)
        net = np.where(self._chosen[offered], -SETTINGS.least_share * worth, net)
        return offered[(net - self._regret.credit(offered, asked)).argsort(kind="stable")[:lacking]]

    def _replan(self, offered: Indices, lacking: int, prices: Prices) -> Indices:
        """Plan again, and give the best items for a request that lacks some of `offered`."""
        forecast = self._pool.forecast(long_run=self._long_run)
        kept = self._thinned(offered, lacking)
        chances = 1 - (1 - forecast.chances()) ** SETTINGS.sharing
        demand, items = self._uncovered.demand(prices, chances, (kept, lacking))
        found = self._improve(demand, items, prices, 1)
        best = self._best(offered, lacking, prices)
        # The request's own row is last. No rival leaves it uncovered, so any forecast does for it.
        rows = np.append(self._uncovered.rows, 0)
        waiting = Waiting(demand, prices[items], found.chosen, forecast, rows)
        for slot, item in enumerate(best.tolist()):
            if self._chosen[item] and not self._regret.credit(item, prices[item]):
                rivals = np.setdiff1d(kept, best)
                at, others = int(items.searchsorted(item)), items.searchsorted(rivals)
                best[slot] = items[waiting.best_now(at, prices[item], others, prices[rivals])]
        return best

    def _describe(self, request: R) -> Described[Choices]:
        holders, need = self._problem.holders(request), self._problem.need(request)
        holders = holders[self._for_sale[holders]].astype(np.intp, copy=False)
        if len(holders) < need:
            raise Unservable(f"too few items hold {request!r}")
        holders = self._thinned(holders, need)
        row = Choices(holders.astype(np.uint32), np.zeros(len(holders)), need)
        return Described((holders.tobytes(), need), row, row.size)

    def _thinned(self, holders: Indices, need: int) -> Indices:
        """`holders`, or among very many sites the cheapest and those of the lowest lots."""
        if not self._has_sites or len(holders) <= SETTINGS.kept_holders * need:
            return holders
        drawn = holders[least(self._lots[holders], SETTINGS.kept_holders * need)]
        prices = self._opening_prices
        cheapest = holders[least(prices[holders], need)]
        return np.union1d(drawn, cheapest[prices[cheapest] < prices[drawn].max()])

    def _improve(self, demand: Demand, items: Indices, prices: Prices, effort: int) -> SwapSearch:
        found = search(demand, prices[items], self._chosen[items], effort, self._rng)
        building = SETTINGS.plan_charge + SETTINGS.pair_charge * demand.pairs + len(prices)
        self._allowance.spend(building + found.work)
        self._chosen[:], self._worth[:] = False, 0.0
        self._chosen[items], self._worth[items] = found.chosen, found.worth
        return found
