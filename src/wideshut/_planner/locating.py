"""The planner for `Locating` problems."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic

import numpy as np

from wideshut._model.errors import Unservable
from wideshut._model.types import Floats, Indices, Items, Prices, R
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision
from wideshut._model.views import Locating, Metric
from wideshut._planner.choices import Choices, ChoiceTable
from wideshut._planner.effort import Allowance, Schedule
from wideshut._planner.pool import Described, Pool
from wideshut._planner.routes import LEAST_SHARE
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
        self._lots = np.where(prices == 0, 0.0, rng.random(len(prices)))
        self._pool = Pool(self._describe, advice, universe, rng)
        self._table = ChoiceTable(self._pool)
        self._schedule, self._allowance = Schedule(_GROWTH), Allowance(_LUMP, _EACH)
        self._chosen = np.zeros(len(prices), dtype=bool)
        self._net_prices = self._late_prices.copy()

    def plan(self, prices: Prices) -> Items:
        """The items of the first plan that are not owned, most valuable first."""
        weight = np.add(*self._pool.expected())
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
        return tuple(items[most_valuable_first(found, asked)].tolist())

    def serve(self, request: R, prices: Prices, /) -> Decision:
        """Serve it the cheapest way as if the plan were owned."""
        problem, pool = self._problem, self._pool
        row = pool.add(request)
        way = problem.cheapest(request, self._net_prices)
        buying = any(map(prices.item, way))
        if self._schedule.is_due(pool.served) or (buying and self._allowance.allows(pool.served)):
            self._replan(prices, row)
            way = problem.cheapest(request, self._net_prices)
            buying = any(map(prices.item, way))
        if not buying:
            return CHEAPEST_WAY
        self._net_prices[list(way)] = 0.0
        return Decision(way)

    def _describe(self, request: R) -> Described[Choices]:
        items, service = self._problem.candidates(request)
        totals = service + self._late_prices[items]
        fallback = totals.min(initial=math.inf)
        if fallback == math.inf:
            raise Unservable(f"no item for sale serves {request!r}")
        useful = np.flatnonzero((service <= fallback) & (totals < math.inf))
        count = _NEAR_SITES if self._is_metric else _NEAR_ITEMS
        if len(useful) > count:
            kept = _at_every_scale(service[useful], self._lots[items[useful]], count)
            useful = np.union1d(useful[kept], totals.argmin())
        useful = useful[service[useful].argsort(kind="stable")]
        row = Choices(items[useful].astype(np.intp), service[useful].astype(np.float64), 1)
        key = row.items[:_MERGING_SITES].tobytes() if self._is_metric else request
        return Described(key, row, row.size)

    def _replan(self, prices: Prices, present: int | None) -> None:
        weight = np.add(*self._pool.expected())
        if present is not None:
            weight[present] += 1
        demand, items = self._demand(prices, weight)
        found = search(demand, prices[items], self._chosen[items], _LATER_ROUNDS)
        self._adopt(found, items, prices)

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


def _at_every_scale(service: Floats, lots: Floats, count: int) -> Indices:
    """The `count` nearest, then as many of a quarter of the items, of a sixteenth, and so on.

    An item's lot is the same for every request, so distant requests agree on which to keep.
    """
    kept, among, share = [], np.arange(len(service)), 1.0
    while len(among) > count and share > LEAST_SHARE:
        kept.append(among[service[among].argpartition(count)[:count]])
        share /= 4
        among = among[lots[among] < share]
    return np.concatenate([*kept, among[:count]])
