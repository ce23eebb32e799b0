"""The planner for any problem, from `cheapest` and `service_cost` alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic

import numpy as np

from wideshut._model.problem import Problem
from wideshut._model.types import Items, Prices, R
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision
from wideshut._planner.effort import Schedule
from wideshut._planner.pool import Described, Pool
from wideshut._planner.regret import Regret
from wideshut._planner.routes import LEAST_SHARE, Routes, detour

if TYPE_CHECKING:
    from numpy.random import Generator

_MOST_ROWS = 200
_FIRST_CALLS, _LATER_CALLS = 2_000, 600
_GROWTH = 2.0


class GeneralPlanner(Generic[R]):
    """Serves each request the cheapest way at prices that the expected requests help to pay.

    An item that the others will need with chance p costs this request only 1 - p of its price.
    """

    def __init__(
        self,
        problem: Problem[R],
        prices: Prices,
        advice: Advice[R],
        universe: Sequence[R],
        rng: Generator,
    ) -> None:
        self._problem, self._markup = problem, advice.markup
        self._opening_prices = np.array(prices)
        self._pool = Pool(self._describe, advice, universe, rng)
        self._regret = Regret(len(prices))
        self._schedule = Schedule(_GROWTH)
        self._load = np.zeros(len(prices))
        self._own_load: dict[R, tuple[Items, float]] = {}
        self._horizon = 1.0

    def plan(self, prices: Prices) -> Items:
        """The items to buy early, or else those likelier than not to be needed; surest first."""
        self._replan(prices, max(self._markup, 1.0), _FIRST_CALLS)
        needed = -np.expm1(-self._load)
        least = 1 / self._markup if self._markup > 1 else 0.5
        items = np.flatnonzero((needed >= least) & (prices > 0))
        return tuple(items[np.argsort(-self._load[items], kind="stable")].tolist())

    def serve(self, request: R, prices: Prices, /) -> Decision:
        """Buy what this request and those expected after it are together best served by."""
        problem, pool = self._problem, self._pool
        pool.add(request)
        way = problem.cheapest(request, prices)
        if not any(prices[item] for item in way) and not problem.service_cost(request, way):
            return CHEAPEST_WAY
        if self._schedule.is_due(pool.served):
            self._replan(prices, 1.0, _LATER_CALLS)
        load = self._load.copy()
        own_way, weight = self._own_load.get(request, ((), 0.0))
        load[list(own_way)] -= weight
        # Its own repeats share every item alike, but each of them pays for service again.
        left = pool.outlook.remaining(pool.served) / self._horizon
        shares = np.exp(-load * left) / (1 + weight * left)
        net = prices * np.maximum(shares, LEAST_SHARE)
        net = np.maximum(net - self._regret.credit(slice(None), prices), net * LEAST_SHARE)
        way = tuple(problem.cheapest(request, net))
        if paid := float(prices[list(way)].sum()):
            rivals = np.setdiff1d(detour(problem, request, prices, way), way).astype(np.intp)
            if asked := float(prices[rivals].sum()):
                self._regret.record(rivals, prices[rivals] * (paid / asked))
        return Decision(way)

    def _describe(self, request: R) -> Described[R]:
        self._problem.cheapest(request, self._opening_prices)
        return Described(request, request, 1 / _MOST_ROWS)

    def _replan(self, prices: Prices, markup: float, calls: int) -> None:
        pool = self._pool
        expected, certain = pool.expected()
        weights = expected + certain
        rows = np.flatnonzero(weights > 0)
        requests = [pool.rows[row] for row in rows]
        routes = Routes(self._problem, prices, markup, requests, weights[rows], calls)
        self._load = routes.load
        self._own_load = dict(
            zip(requests, zip(routes.ways, weights[rows], strict=True), strict=True)
        )
        self._horizon = max(pool.outlook.remaining(pool.served), 1.0)
