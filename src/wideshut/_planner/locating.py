"""The planner for `Locating` problems."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Generic, cast

import numpy as np
from attrs import evolve

from wideshut._engine.demand import Demand
from wideshut._engine.search import SwapSearch
from wideshut._geometry.sites import Place, nearest_few, sites_of
from wideshut._model.errors import Unservable
from wideshut._model.types import Floats, Indices, Prices, R
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision
from wideshut._model.views import Locating, Metric
from wideshut._planner.choices import Choices, demand_of
from wideshut._planner.effort import Allowance, Schedule
from wideshut._planner.pool import Described, Pool
from wideshut._planner.searching import most_valuable_first, search
from wideshut._planner.settings import SETTINGS
from wideshut._planner.thinning import SiteScales, at_every_scale, draw_lots, least
from wideshut._planner.waiting import Waiting

if TYPE_CHECKING:
    from numpy.random import Generator


class LocatingPlanner(Generic[R]):
    """Keeps a plan for the rest of the run, and opens an item of it when a request is nearest it.

    It plans again before each purchase, and each time the run has grown by a fifth.
    """

    def __init__(
        self,
        problem: Locating[R],
        prices: Prices,
        advice: Advice[R],
        universe: Sequence[R],
        rng: Generator,
    ) -> None:
        self._problem, self._rng, self._markup = problem, rng, advice.markup
        self._is_metric = isinstance(problem, Metric)
        self._late_prices = prices * advice.markup
        self._lots = draw_lots(prices, rng)
        self._sites, self._scales = sites_of(problem), None
        if self._is_metric and self._sites and len(self._sites) > SETTINGS.many_sites:
            self._scales = SiteScales(self._sites, self._lots, SETTINGS.near_among_many)
        self._pool = Pool(self._describe, advice, universe, rng, self._key)
        self._schedule = Schedule(SETTINGS.site_growth)
        self._allowance = Allowance(*SETTINGS.site_allowance)
        self._chosen = np.zeros(len(prices), dtype=bool)
        self._net_prices = self._late_prices.copy()

    def plan(self, prices: Prices) -> tuple[Indices, Indices]:
        """The items to buy early, and those to buy when needed; most valuable first."""
        forecast = self._pool.forecast()
        weight = forecast.counts.copy()
        if self._markup <= 1:
            # What is likelier than not to be needed belongs in a plan that people read.
            weight[(weight > math.log(2)) & (weight < 1)] = 1.0
        demand, items = self._demand(self._late_prices, weight)
        asked = np.minimum(prices, self._late_prices)[items]
        found = search(demand, asked, self._chosen[items], SETTINGS.first_effort, self._rng)
        self._adopt(found, items, self._late_prices)
        late = self._late_prices[items]
        waiting = Waiting(demand, late, found.chosen, forecast, np.arange(len(weight)))
        early, later = waiting.split(most_valuable_first(found, asked), self._markup)
        return items[early], items[later]

    def serve(self, request: R, prices: Prices, /) -> Decision:
        """Serve it the cheapest way as if the plan were owned."""
        problem, pool = self._problem, self._pool
        row = pool.add(request)
        way = problem.cheapest(request, self._net_prices)
        buying = any(map(prices.item, way))
        if self._schedule.is_due(pool.served) or (buying and self._allowance.allows(pool.served)):
            way = (self._replan(request, prices, row),)
            buying = any(map(prices.item, way))
        if not buying:
            return CHEAPEST_WAY
        self._net_prices[list(way)] = 0.0
        return Decision(way)

    def _key(self, request: R) -> Hashable:
        if not self._is_metric:
            return request
        if self._sites:
            return nearest_few(self._sites, cast("Place", request), SETTINGS.merging_sites)
        items, service = self._candidates(request)
        near = least(service, SETTINGS.merging_sites)
        return items[near[service[near].argsort(kind="stable")]].tobytes()

    def _describe(self, request: R) -> Described[Choices]:
        items, service = self._useful(request)
        count = SETTINGS.near_sites if self._is_metric else SETTINGS.near_items
        if len(items) > count and not self._scales:
            kept = at_every_scale(service, self._lots[items], count)
            kept[(service + self._late_prices[items]).argmin()] = True
            items, service = items[kept], service[kept]
        order = service.argsort(kind="stable")
        row = Choices(items[order].astype(np.uint32), service[order].astype(np.float64), 1)
        return Described(self._key(request), row, row.size)

    def _useful(self, request: R) -> tuple[Indices, Floats]:
        """The candidates that could beat the cheapest way with nothing planned."""
        items, service = self._candidates(request)
        totals = service + self._late_prices[items]
        fallback = totals.min(initial=math.inf)
        if fallback == math.inf:
            raise Unservable(f"no item for sale serves {request!r}")
        useful = (service <= fallback) & (totals < math.inf)
        return items[useful], service[useful]

    def _candidates(self, request: Any) -> tuple[Indices, Floats]:
        problem = self._problem
        if self._scales is None:
            return problem.candidates(request)
        items, service = self._scales.around(request)
        way = problem.cheapest(request, self._late_prices)
        if way[0] in items:
            return items, service
        return np.append(items, way), np.append(service, problem.service_cost(request, way))

    def _replan(self, request: R, prices: Prices, present: int | None) -> int:
        """Plan again, and give the item for `request`, whose row is `present`."""
        forecast = self._pool.forecast()
        weight = forecast.counts.copy()
        if present is not None:
            weight[present] += 1
        demand, items = self._demand(prices, weight)
        found = search(demand, prices[items], self._chosen[items], 0, self._rng)
        self._adopt(found, items, prices)
        (item,) = self._problem.cheapest(request, self._net_prices)
        if not (prices[item] and self._chosen[item]):
            return item
        # The planned item against those that would serve this request for less.
        offered, service = self._candidates(request)
        known = np.isin(offered, items)
        rivals, outlays = offered[known], (service + prices[offered])[known]
        outlay = prices[item] + self._problem.service_cost(request, (item,))
        later = demand.at(forecast.counts, demand.fallback, pays_once=False)
        waiting = Waiting(later, prices[items], found.chosen, forecast, np.arange(len(weight)))
        at = int(items.searchsorted(item))
        return int(items[waiting.best_now(at, outlay, items.searchsorted(rivals), outlays)])

    def _demand(self, late: Prices, weight: Floats) -> tuple[Demand, Indices]:
        """The pool in compact form, where a row that a plan misses buys at the `late` prices."""
        demand = demand_of(self._pool.rows, len(late))
        starts, items, service = demand.rows
        self._allowance.spend(demand.pairs + len(late))
        fallback = np.minimum.reduceat(service + late[items], starts[:-1])
        # A shade more, so that what a request would buy anyway is part of the plan.
        fallback *= 1 + SETTINGS.least_share
        return evolve(demand, weight=weight, fallback=fallback).sifted(np.zeros(len(late)))

    def _adopt(self, found: SwapSearch, items: Indices, late: Prices) -> None:
        self._chosen[:] = False
        self._chosen[items] = found.chosen
        self._net_prices = np.where(self._chosen, SETTINGS.least_share * late, late)
