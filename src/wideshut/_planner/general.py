"""The planner for any problem, from `cheapest` and `service_cost` alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic

import numpy as np

from wideshut._model.problem import Problem
from wideshut._model.types import Floats, Indices, Items, Prices, R
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision
from wideshut._planner.effort import Allowance, Schedule
from wideshut._planner.forecast import Forecast
from wideshut._planner.pool import Described, Pool
from wideshut._planner.regret import Regret
from wideshut._planner.routes import Route, Routes, options
from wideshut._planner.settings import SETTINGS
from wideshut._planner.waiting import later_costs, repays_buying_early

if TYPE_CHECKING:
    from numpy.random import Generator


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
        self._schedule = Schedule(SETTINGS.route_growth)
        self._allowance = Allowance(*SETTINGS.route_allowance)
        self._load = np.zeros(len(prices))
        self._own: dict[R, tuple[Items, float, float]] = {}
        self._horizon = 1.0

    def plan(self, prices: Prices) -> tuple[Indices, Indices]:
        """The items to buy early, and the rest that are likely to be needed; surest first."""
        self._replan(self._pool.forecast(), prices, max(self._markup, 1.0), None, afresh=True)
        items = np.flatnonzero((self._load > 0) & (prices > 0))
        items = items[np.argsort(-self._load[items], kind="stable")]
        needed = -np.expm1(-self._load[items])
        early = repays_buying_early(needed, self._markup)
        return items[early], items[~early & (needed >= 0.5)]

    def serve(self, request: R, prices: Prices, /) -> Decision:
        """Buy what this request and those expected after it are together best served by."""
        problem, pool = self._problem, self._pool
        row = pool.add(request)
        cheapest = tuple(problem.cheapest(request, prices))
        if not self._outlay(request, cheapest, prices):
            return CHEAPEST_WAY
        is_due, forecast = self._schedule.is_due(pool.served), None
        buying = prices[list(cheapest)].any() or prices[list(self._shared(request, prices))].any()
        if is_due or (buying and self._allowance.allows(pool.served)):
            forecast = pool.forecast()
            self._replan(forecast, prices, 1.0, row, afresh=is_due)
        elif not buying:
            return CHEAPEST_WAY
        way = self._shared(request, prices)
        if not prices[list(way)].any():
            return CHEAPEST_WAY
        ways = options(problem, request, prices, SETTINGS.rival_options)
        if forecast and not self._regret.credit(np.array(way), prices[list(way)]).any():
            way = self._best_now(request, way, ways, forecast, prices)
        rivals = np.setdiff1d(next((other for other in ways if other != way), ()), way)
        if asked := float(prices[rivals := rivals.astype(np.intp)].sum()):
            self._regret.record(rivals, prices[rivals] * (prices[list(way)].sum() / asked))
        return Decision(way)

    def _describe(self, request: R) -> Described[Route[R]]:
        ways = options(self._problem, request, self._opening_prices)
        return Described(request, Route(request, ways[0], ways), 1 / SETTINGS.most_routes)

    def _outlay(self, request: R, way: Items, prices: Prices) -> float:
        return float(prices[list(way)].sum()) + self._problem.service_cost(request, way)

    def _shared(self, request: R, prices: Prices) -> Items:
        """The cheapest way at what each item would add to the cost of the plan."""
        load = self._load.copy()
        own_way, rate, count = self._own.get(request, ((), 0.0, 0.0))
        load[list(own_way)] -= rate
        # Its own repeats share every item alike, but each of them pays for service again.
        left = self._pool.outlook.remaining(self._pool.served) / self._horizon
        net = prices * np.maximum(np.exp(-load * left) / (1 + count * left), SETTINGS.least_share)
        net = np.maximum(net - self._regret.credit(slice(None), prices), net * SETTINGS.least_share)
        return tuple(self._problem.cheapest(request, net))

    def _best_now(
        self, request: R, way: Items, rivals: Sequence[Items], forecast: Forecast, prices: Prices
    ) -> Items:
        """The planned `way`, or one of `rivals` that costs less now and later together."""
        best, least = way, self._outlay(request, way, prices)
        for rival in rivals:
            put_off = {item for item in way if prices[item]}.difference(rival)
            if (outlay := self._outlay(request, rival, prices)) >= least or not put_off:
                continue
            routes = self._pool.rows
            users = np.flatnonzero([not put_off.isdisjoint(route.way) for route in routes])
            users = users[forecast.counts[users] > 0]
            losses = np.array([[self._loss(routes[row], put_off, rival, prices) for row in users]])
            self._allowance.spend(len(users))
            price = float(prices[list(put_off)].sum())
            later = later_costs(price, losses, forecast.counts[users], forecast, users)[0]
            if outlay + later < least:
                best, least = rival, outlay + later
        return best

    def _loss(self, route: Route[R], put_off: set[int], bought: Items, prices: Prices) -> float:
        """What more `route` would pay with the items `bought` in place of those `put_off`."""
        problem, request, net = self._problem, route.request, np.array(prices)
        net[[*set(route.way).difference(put_off), *bought]] = 0.0
        way = tuple(problem.cheapest(request, net))
        return max(self._outlay(request, way, net) - problem.service_cost(request, route.way), 0.0)

    def _replan(
        self,
        forecast: Forecast,
        prices: Prices,
        markup: float,
        present: int | None,
        *,
        afresh: bool,
    ) -> None:
        """Route the rows that may come, and the `present` one, which is certain."""
        pool = self._pool
        chances, counts = forecast.chances(), forecast.counts.copy()
        if present is not None:
            chances[present], counts[present] = 1.0, counts[present] + 1
        rows = np.flatnonzero(chances > 0)
        rates: Floats = -np.log1p(-np.minimum(chances[rows], SETTINGS.surest))
        routes, counts = [pool.rows[row] for row in rows], counts[rows]
        found = Routes(self._problem, prices, markup, routes, counts, rates)
        found.improve(SETTINGS.later_calls if pool.served else SETTINGS.first_calls, afresh=afresh)
        self._allowance.spend(found.calls + 1)
        self._load = found.load
        self._own = {
            route.request: (route.way, rate, count)
            for route, rate, count in zip(routes, rates, forecast.counts[rows], strict=True)
        }
        self._horizon = max(pool.outlook.remaining(pool.served), 1.0)
