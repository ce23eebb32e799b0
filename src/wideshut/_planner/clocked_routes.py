"""The planner for any other `Clocked` problem, from `cheapest` and `service_cost` alone."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._model.errors import Unservable
from wideshut._model.leases import own_items
from wideshut._model.problem import Problem
from wideshut._model.types import Floats, Indices, Prices
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision
from wideshut._planner.effort import Allowance
from wideshut._planner.futures import Futures
from wideshut._planner.routes import Route, Routes, options
from wideshut._planner.settings import SETTINGS
from wideshut._planner.waiting import repays_buying_early
from wideshut._wrappers.clock import Clock

if TYPE_CHECKING:
    from numpy.random import Generator


class ClockedRoutePlanner:
    """As `GeneralPlanner`, but only requests that are still to come help to pay for an item."""

    def __init__(
        self,
        problem: Problem[Any],
        clock: Clock,
        prices: Prices,
        advice: Advice[Any],
        rng: Generator,
    ) -> None:
        self._problem, self._clock, self._markup, self._rng = problem, clock, advice.markup, rng
        self._futures = Futures(problem, clock, prices, advice, rng)
        self._allowance = Allowance(*SETTINGS.clock_route_allowance)
        self._routes: list[tuple[int, Route[Any]]] = []
        self._count, self._load = 1.0, np.zeros(len(prices))
        self._planned_in = self._drawn = 0
        self._first, self._end = clock.spans(np.arange(len(prices)))
        self._own_items = np.array(own_items(problem, range(len(prices))))

    def plan(self, prices: Prices) -> tuple[Indices, Indices]:
        """The items to buy early, and the rest that are likely to be needed; surest first."""
        self._replan(prices, max(self._markup, 1.0))
        items = np.flatnonzero((self._load > 0) & (prices > 0))
        items = items[np.argsort(-self._load[items], kind="stable")]
        needed = -np.expm1(-self._load[items])
        early = repays_buying_early(needed, self._markup)
        return items[early], items[~early & (needed >= 0.5)]

    def serve(self, request: Any, prices: Prices, /) -> Decision:
        """The cheapest way, at what each item would add to the cost of the plan."""
        problem, futures = self._problem, self._futures
        if (slot := self._clock.slot(request)) is None:
            return CHEAPEST_WAY
        futures.add(request, slot)
        way = problem.cheapest(request, prices)
        if not any(map(prices.item, way)) and not problem.service_cost(request, way):
            return CHEAPEST_WAY
        is_due = futures.are_stale or slot != self._planned_in
        if is_due and self._allowance.allows(futures.served):
            self._replan(prices, 1.0)
        elif slot != self._planned_in:
            self._route(prices, 1.0)
        net, planned = np.array(prices), (self._load > 0).nonzero()[0]
        net[planned] *= np.exp(-self._load[planned]).clip(SETTINGS.least_share)
        way = problem.cheapest(request, net)
        return Decision(tuple(way)) if any(map(prices.item, way)) else CHEAPEST_WAY

    def _replan(self, prices: Prices, markup: float) -> None:
        left = sum(slot >= self._futures.now for slot, _ in self._routes)
        if afresh := self._futures.are_stale or 2 * left < self._drawn:
            self._draw(prices)
        found = self._search(prices, markup, afresh=afresh)
        for _ in range(SETTINGS.long_starts if afresh else 0):
            kept, self._routes = self._routes, self._on_long_terms(found.load, prices)
            other = self._search(prices, markup, afresh=True)
            if other.cost < found.cost:
                found = other
            else:
                self._routes = kept
        self._load = found.load

    def _search(self, prices: Prices, markup: float, *, afresh: bool) -> Routes[Any]:
        found = self._route(prices, markup)
        found.improve(SETTINGS.first_calls if afresh else SETTINGS.later_calls, afresh=False)
        while afresh and found.try_swaps(self._lengthenings(found.load, prices)):
            found.improve(found.calls + SETTINGS.later_calls, afresh=False)
        self._allowance.spend(found.calls + 1)
        return found

    def _on_long_terms(self, load: Floats, prices: Prices) -> list[tuple[int, Route[Any]]]:
        """A start at prices by the slot, since no request would take a long term on its own."""
        left = np.maximum(self._end - np.maximum(self._first, self._futures.now), 1)
        offered = prices / left * self._rng.uniform(0.5, 1.0, len(prices))
        is_kept = (load > 0) & (left > 1) & (self._rng.random(len(prices)) < SETTINGS.kept_share)
        offered[is_kept] *= SETTINGS.least_share
        self._allowance.spend(len(self._routes))
        ways = (tuple(self._problem.cheapest(route.request, offered)) for _, route in self._routes)
        return [
            (slot, Route(route.request, way, [*route.options, way]))
            for (slot, route), way in zip(self._routes, ways, strict=True)
        ]

    def _lengthenings(self, load: Floats, prices: Prices) -> Iterator[tuple[Indices, int]]:
        """The planned leases that one longer lease of their item could stand for, longest first."""
        first, end, used = self._first, self._end, np.flatnonzero((load > 0) & (prices > 0))
        longer = np.flatnonzero(np.isin(self._own_items, self._own_items[used]) & (end > first + 1))
        longer = longer[(load[longer] == 0) & (prices[longer] < math.inf)]
        for item in longer[np.argsort((first - end)[longer], kind="stable")].tolist():
            held = used[self._own_items[used] == self._own_items[item]]
            held = held[(first[held] >= first[item]) & (end[held] <= end[item])]
            if len(held) > 1:
                yield held, item

    def _route(self, prices: Prices, markup: float) -> Routes[Any]:
        """The requests that are still to come, each by the way that it had."""
        self._planned_in = now = self._futures.now
        routes = [route for slot, route in self._routes if slot >= now]
        # This slot is partly over.
        counts = self._count * np.array([1 - (s == now) / 2 for s, _ in self._routes if s >= now])
        rates = -np.log1p(-np.minimum(counts, SETTINGS.surest))
        # The fewer futures the routes are of, the more their later leases profit from hindsight.
        luck = (1 + self._count) ** SETTINGS.route_hindsight
        prices = prices * np.where(self._first > now, luck, 1.0)
        found = Routes(self._problem, prices, markup, routes, counts, rates)
        self._load = found.load
        return found

    def _draw(self, prices: Prices) -> None:
        coming: list[tuple[int, Any]] = []
        futures, total = 0, 0.0
        for future in self._futures.draw():
            coming += zip(future.slots.tolist(), future.requests, strict=True)
            futures, total = futures + 1, total + future.weight * len(future.requests)
            if len(coming) >= SETTINGS.most_future_rows:
                break
        kept = np.sort(self._rng.permutation(len(coming))[: SETTINGS.most_routes]).tolist()
        self._count, self._routes, self._drawn = total / futures / max(len(kept), 1), [], len(kept)
        for slot, request in map(coming.__getitem__, kept):
            with suppress(Unservable):
                ways = options(self._problem, request, prices, SETTINGS.rival_options)
                self._routes.append((slot, Route(request, ways[0], ways)))
        self._allowance.spend(SETTINGS.rival_options * len(kept))
