"""The planner for `Locating` problems."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic

import numpy as np

from wideshut._model.errors import Unservable
from wideshut._model.types import Floats, Indices, Items, Prices, R
from wideshut._model.values import Advice, Decision
from wideshut._model.views import Locating, Metric
from wideshut._strategies.cheapest import CHEAPEST_WAY
from wideshut._strategies.planner.demand import Demand
from wideshut._strategies.planner.pool import Described, Pool
from wideshut._strategies.planner.search import search
from wideshut._strategies.planner.table import Choices, Table

if TYPE_CHECKING:
    from numpy.random import Generator

NEAR = 48
KEY = 3
GROW = 1.15


class LocatingPlanner(Generic[R]):
    def __init__(
        self,
        problem: Locating[R],
        prices: Prices,
        advice: Advice[R],
        universe: Sequence[R],
        rng: Generator,
    ) -> None:
        self._problem, self._markup = problem, advice.markup
        self._is_metric = isinstance(problem, Metric)
        self._late = prices * max(advice.markup, 1.0)
        self._level = rng.random(len(prices))
        self._pool = Pool(self._describe, advice, universe, rng)
        self._table = Table(self._pool)
        self._chosen = np.zeros(len(prices), dtype=bool)
        self._net = np.array(prices)
        self._next = 1.0

    def plan(self, prices: Prices) -> Items:
        worth = self._replan(prices, self._late, None, 300)
        chosen = np.flatnonzero(self._chosen & (prices > 0))
        return tuple(chosen[np.argsort(-worth[chosen] / prices[chosen], kind="stable")].tolist())

    def serve(self, request: R, prices: Prices, /) -> Decision:
        pool = self._pool
        row = pool.add(request)
        way = self._problem.cheapest(request, self._net)
        if prices[way[0]] or pool.served >= self._next:
            self._next = max(self._next, pool.served * GROW + 1)
            self._replan(prices, prices, row, 10)
            way = self._problem.cheapest(request, self._net)
        if not prices[way[0]]:
            return CHEAPEST_WAY
        self._net[way[0]] = 0.0
        return Decision(way)

    def _describe(self, request: R) -> Described[Choices]:
        items, service = self._problem.candidates(request)
        fallback = (service + self._late[items]).min(initial=math.inf)
        if fallback == math.inf:
            raise Unservable(f"no item for sale serves {request!r}")
        near = np.flatnonzero((service <= fallback) & (self._late[items] < math.inf))
        near = near[np.argsort(service[near], kind="stable")]
        key = items[near[:KEY]].tobytes() if self._is_metric else request
        late = self._late[items[near]]
        near = near[
            (self._level[items[near]] * np.arange(len(near)) < NEAR)
            | (service[near] + late <= fallback)
            | (not self._is_metric)
        ]
        row = Choices(items[near], service[near], 1)
        return Described(key, row, row.size)

    def _replan(self, prices: Prices, late: Prices, present: int | None, rounds: int) -> Floats:
        table = self._table
        table.update()
        expected, due = self._pool.expected()
        weight = expected + due
        if present is not None:
            weight[present] += 1
        if not len(weight):
            return np.zeros(len(prices))
        firsts = np.flatnonzero(np.diff(table.rows, prepend=-1))
        fallback = np.minimum.reduceat(table.service + late[table.items], firsts)
        demand, items = (
            Demand(
                rows=table.rows,
                items=table.items,
                service=table.service,
                weight=weight,
                fallback=fallback * (1 + 1e-6),
                need=table.need,
            )
            .only(np.flatnonzero(table.service <= fallback[table.rows]))
            .compact()
        )
        found = search(demand, prices[items], self._chosen[items], rounds)
        self._chosen[:] = False
        self._chosen[items] = found.chosen
        worth = np.zeros(len(prices))
        worth[items] = found.worth
        self._net = np.where(self._chosen, 0.0, prices)
        return worth
