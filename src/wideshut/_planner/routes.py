"""A way to serve each request, improved with nothing but `cheapest` and `service_cost`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Generic

import numpy as np
from attrs import define

from wideshut._model.errors import Unservable
from wideshut._model.problem import Problem
from wideshut._model.types import Floats, Indices, Items, Prices, R
from wideshut._planner.settings import SETTINGS


@define(eq=False)
class Route(Generic[R]):
    """A request, the `way` that the latest plan gave it, and the `options` that it began with."""

    request: R
    way: Items
    options: Sequence[Items]


def options(
    problem: Problem[R], request: R, prices: Prices, most: int = SETTINGS.most_options
) -> list[Items]:
    """The cheapest way to serve `request`, then the best that shuns the ways before, and so on."""
    dearer, ways = np.array(prices), list[Items]()
    while len(ways) < most and (way := tuple(problem.cheapest(request, dearer))) not in ways:
        ways.append(way)
        dearer[list(way)] *= SETTINGS.shunning
    return ways


class Routes(Generic[R]):
    """Changes the way of each of `routes`, so as to lower the expected cost of them all.

    Route `i` pays for service `counts[i]` times, and is used with chance 1 - exp(-`rates[i]`).
    `load[j]` sums the rates of the routes whose way has item `j`. The item is then needed with
    chance 1 - exp(-load), and costs that share of `markup` times its price, or just its price if
    buying it early is cheaper.
    """

    def __init__(
        self,
        problem: Problem[R],
        prices: Prices,
        markup: float,
        routes: Sequence[Route[R]],
        counts: Floats,
        rates: Floats,
    ) -> None:
        self._problem, self._prices, self._markup = problem, prices, markup
        self._routes, self._counts, self._rates = routes, counts, rates
        self._finite = np.where(prices < math.inf, prices, 0.0)
        self._ways: list[Items] = [()] * len(routes)
        self._way_sets = [frozenset[int]()] * len(routes)
        self._service = np.zeros(len(routes))
        self._service_costs: dict[tuple[int, Items], float] = {}
        self.load = np.zeros(len(prices))
        self.calls = 0
        self._restore(enumerate(route.way for route in routes))

    def improve(self, calls: int, *, afresh: bool) -> None:
        """Search until about so many `calls` of `cheapest` are made, or nothing helps."""
        everyone = range(len(self._routes))
        if afresh:
            ways, cost = list(self._ways), self.cost
            self._share()
            self._respond(everyone)
            if cost < self.cost:
                self._restore(enumerate(ways))
        before = math.inf
        while self.cost < before * (1 - SETTINGS.least_gain):
            before = self.cost
            self._add_each()
            self._drop_each(calls)
            if self.calls >= calls:
                break
            self._respond(everyone)
        for route, way in zip(self._routes, self._ways, strict=True):
            route.way = way

    def try_swaps(self, swaps: Iterable[tuple[Indices, int]]) -> bool:
        """Put an unused item in place of several that it can stand for, wherever that pays."""
        has_changed = False
        for old, new in swaps:
            loads = self.load[old]
            before = self._finite[old] @ self._paid(loads)
            if self._finite[new] * self._paid(loads.sum()) < before * (1 - SETTINGS.least_gain):
                gone, has_changed = set(old.tolist()), True
                for row, route in enumerate(self._routes):
                    if not gone.isdisjoint(way := self._ways[row]):
                        route.way = tuple(dict.fromkeys(new if j in gone else j for j in way))
                        self._assign(row, route.way)
        return has_changed

    @property
    def cost(self) -> float:
        """What the ways are expected to cost, in purchases and service."""
        used = np.flatnonzero(self.load > 0)
        bought = self._finite[used] @ self._paid(self.load[used])
        return float(bought + self._counts @ self._service)

    def _paid(self, load: Floats | float) -> Floats:
        share: Floats = np.minimum(-self._markup * np.expm1(-load), 1.0)
        return share

    def _share(self) -> None:
        """Start from prices split among all who might use an item, which finds what is common."""
        hoped = np.zeros(len(self.load))
        total = float(self._counts.sum())
        for row, route in enumerate(self._routes):
            # Its two best ways, and its best if everyone were to split every price.
            hopes = set(route.way).union(*route.options[:2])
            if self._service[row]:
                hopes.update(self._cheapest(row, self._prices / max(total, 1.0)))
            hoped[list(hopes)] += self._rates[row]
        for _ in range(SETTINGS.sharing_rounds):
            for row, rate in enumerate(self._rates):
                load = np.maximum(hoped, rate)
                shares = self._paid(load) / load * (rate / self._counts[row])
                self._assign(row, self._cheapest(row, self._prices * shares))
            hoped = self.load

    def _respond(self, rows: Iterable[int], barred: Items = ()) -> None:
        """Give each row its best way, at what it would add to the cost of the others."""
        for row in rows:
            rate, count = self._rates[row], self._counts[row]
            # Among very many items few are used. The last of `others` stands for all the rest.
            used = (self.load > 0).nonzero()[0]
            others = np.append(self.load[used], 0.0)
            others[used.searchsorted(self._ways[row])] -= rate
            added = (self._paid(others + rate) - self._paid(others)) / count
            shares = np.maximum(added, SETTINGS.least_share / (1 + count))
            prices = self._prices * shares[-1]
            prices[used] = self._prices[used] * shares[:-1]
            prices[list(barred)] = math.inf
            self._assign(row, self._cheapest(row, prices))

    def _add_each(self) -> None:
        """Try each item for all who have it as an option, since none would move to it alone."""
        takers: defaultdict[int, dict[int, Items]] = defaultdict(dict)
        for row, route in enumerate(self._routes):
            if self._finite[list(self._ways[row])].any() or self._service[row]:
                for way in route.options:
                    for item in way:
                        takers[item].setdefault(row, way)
        unused = [item for item in takers if len(takers[item]) > 1 and not self.load[item]]
        for item in sorted(unused, key=lambda item: -len(takers[item]))[: SETTINGS.most_tried]:
            before, ways = self.cost, [(row, self._ways[row]) for row in takers[item]]
            self._restore(takers[item].items())
            if self.cost >= before:
                self._restore(ways)

    def _drop_each(self, calls: int) -> None:
        """Try to do without each item, since those who share one never leave it one by one."""
        tried = set()
        used = np.flatnonzero((self.load > 0) & (self._finite > 0))
        for item in used[np.argsort(self.load[used] / self._finite[used], kind="stable")].tolist():
            users = tuple(row for row, way in enumerate(self._way_sets) if item in way)
            if not 1 < len(users) <= calls - self.calls or users in tried:
                continue
            tried.add(users)
            before, ways = self.cost, [(row, self._ways[row]) for row in users]
            self._restore((row, ()) for row in users)
            try:
                self._respond(users, (item,))
            except Unservable:
                before = -math.inf
            if self.cost >= before:
                self._restore(ways)

    def _cheapest(self, row: int, prices: Prices) -> Items:
        self.calls += 1
        return tuple(self._problem.cheapest(self._routes[row].request, prices))

    def _restore(self, ways: Iterable[tuple[int, Items]]) -> None:
        for row, way in ways:
            self._assign(row, way)

    def _assign(self, row: int, way: Items) -> None:
        if way == self._ways[row] and way:
            return
        old, rate = list(self._ways[row]), self._rates[row]
        # What rounding leaves of a load must not count as a use.
        left = self.load[old] - rate
        self.load[old] = np.where(left > SETTINGS.least_gain * rate, left, 0.0)
        self.load[list(way)] += rate
        self._ways[row], self._way_sets[row] = way, frozenset(way)
        if (row, way) not in self._service_costs:
            service = self._problem.service_cost(self._routes[row].request, way)
            self._service_costs[row, way] = service if service < math.inf else 0.0
        self._service[row] = self._service_costs[row, way]
