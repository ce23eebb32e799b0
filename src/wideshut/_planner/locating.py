"""The planner for `Locating` problems."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Generic

import numpy as np
from attrs import evolve

from wideshut._geometry.sites import sites_of
from wideshut._model.errors import Unservable
from wideshut._model.types import Floats, Indices, Prices, R
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision
from wideshut._model.views import Locating, Metric
from wideshut._planner.choices import Choices, ChoiceTable
from wideshut._planner.effort import Allowance, Schedule
from wideshut._planner.pool import Described, Pool
from wideshut._planner.routes import LEAST_SHARE
from wideshut._planner.thinning import SiteScales, at_every_scale, draw_lots, least
from wideshut._planner.waiting import Waiting
from wideshut._search.demand import Demand, row_minima
from wideshut._search.search import ItemChoice, most_valuable_first, search, shaken

if TYPE_CHECKING:
    from numpy.random import Generator

_FIRST_ROUNDS, _LATER_ROUNDS = 200, 8
# A restart takes longer the more items a plan has, so a large plan gets fewer.
_MOST_RESTARTS, _RESTARTED_ITEMS = 12, 300
_GROWTH = 1.2
# How many candidates a row keeps at each scale, in a metric and elsewhere.
_NEAR_SITES, _NEAR_ITEMS = 64, 512
# Among more sites than this, their index finds the candidates, and fewer are kept at each scale.
_MANY_SITES, _NEAR_AMONG_MANY = 3_000, 32
# In a metric, requests share a row if their nearest so many sites are the same.
_MERGING_SITES = 3
# Counted in entries of the table that a new plan reads.
_LUMP, _EACH = 10_000_000, 5_000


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
        self._scales = None
        if self._is_metric and (sites := sites_of(problem)) and len(sites) > _MANY_SITES:
            self._scales = SiteScales(sites, self._lots, _NEAR_AMONG_MANY)
        # The useful candidates of one request, which its key and then its row need.
        self._latest: dict[R, tuple[Indices, Floats]] = {}
        self._pool = Pool(self._describe, advice, universe, rng, self._key)
        self._table = ChoiceTable(self._pool)
        self._schedule, self._allowance = Schedule(_GROWTH), Allowance(_LUMP, _EACH)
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
        found = search(demand, asked, self._chosen[items], _FIRST_ROUNDS)
        for _ in range(min(_MOST_RESTARTS, _RESTARTED_ITEMS // max(int(found.chosen.sum()), 1))):
            rival = search(demand, asked, shaken(found.chosen, self._rng), _FIRST_ROUNDS)
            found = rival if rival.cost < found.cost else found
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
        items, service = self._useful(request)
        near = least(service, _MERGING_SITES)
        return items[near[service[near].argsort(kind="stable")]].tobytes()

    def _describe(self, request: R) -> Described[Choices]:
        items, service = self._useful(request)
        count = _NEAR_SITES if self._is_metric else _NEAR_ITEMS
        if len(items) > count and not self._scales:
            kept = at_every_scale(service, self._lots[items], count)
            kept[(service + self._late_prices[items]).argmin()] = True
            items, service = items[kept], service[kept]
        order = service.argsort(kind="stable")
        row = Choices(items[order].astype(np.intp), service[order].astype(np.float64), 1)
        return Described(self._key(request), row, row.size)

    def _useful(self, request: R) -> tuple[Indices, Floats]:
        """The candidates that could beat the cheapest way with nothing planned."""
        if request in self._latest:
            return self._latest[request]
        items, service = self._candidates(request)
        totals = service + self._late_prices[items]
        fallback = totals.min(initial=math.inf)
        if fallback == math.inf:
            raise Unservable(f"no item for sale serves {request!r}")
        useful = (service <= fallback) & (totals < math.inf)
        self._latest = {request: (items[useful], service[useful])}
        return self._latest[request]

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
        found = search(demand, prices[items], self._chosen[items], _LATER_ROUNDS)
        self._adopt(found, items, prices)
        (item,) = self._problem.cheapest(request, self._net_prices)
        if not (prices[item] and self._chosen[item]):
            return item
        # The planned item against those that would serve this request for less.
        offered, service = self._candidates(request)
        known = np.isin(offered, items)
        rivals, outlays = offered[known], (service + prices[offered])[known]
        outlay = prices[item] + self._problem.service_cost(request, (item,))
        later = evolve(demand, weight=forecast.counts)
        waiting = Waiting(later, prices[items], found.chosen, forecast, np.arange(len(weight)))
        at = int(items.searchsorted(item))
        return int(items[waiting.best_now(at, outlay, items.searchsorted(rivals), outlays)])

    def _demand(self, late: Prices, weight: Floats) -> tuple[Demand, Indices]:
        """The pool in compact form, where a row that a plan misses buys at the `late` prices."""
        table = self._table
        table.update()
        self._allowance.spend(len(table.items) + len(late))
        fallback = row_minima(table.rows, table.service + late[table.items], len(weight))
        demand = Demand(
            rows=table.rows,
            items=table.items,
            service=table.service,
            weight=weight,
            # A shade more, so that what a request would buy anyway is part of the plan.
            fallback=fallback * (1 + LEAST_SHARE),
            need=table.need,
        )
        return demand.only(np.flatnonzero(table.service <= fallback[table.rows])).compact()

    def _adopt(self, found: ItemChoice, items: Indices, late: Prices) -> None:
        self._chosen[:] = False
        self._chosen[items] = found.chosen
        self._net_prices = np.where(self._chosen, LEAST_SHARE * late, late)
