"""A way to serve each request, improved with nothing but `cheapest` and `service_cost`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Generic

import numpy as np

from wideshut._model.errors import Unservable
from wideshut._model.problem import Problem
from wideshut._model.types import Floats, Items, Prices, R

_SHARING_ROUNDS = 2
_LEAST_GAIN = 1e-9
# So that an item that is owned always beats one that is merely sure to be bought.
LEAST_SHARE = 1e-6


class Routes(Generic[R]):
    """Gives each of `requests` a way, so as to lower the expected cost of them all.

    Request `i` comes `weights[i]` times on average, and `load[j]` sums that over the requests
    whose way has item `j`. The item is then needed with chance 1 - exp(-load), and costs that
    share of `markup` times its price, or just its price if buying it early is cheaper.
    `cheapest` is called about `calls` times, and at least twice for each request.
    """

    def __init__(
        self,
        problem: Problem[R],
        prices: Prices,
        markup: float,
        requests: Sequence[R],
        weights: Floats,
        calls: int,
    ) -> None:
        self._problem, self._prices, self._markup = problem, prices, markup
        self._requests, self._weights, self._calls = requests, weights, calls
        self._finite = np.where(prices < math.inf, prices, 0.0)
        self.ways: list[Items] = [()] * len(requests)
        self._way_sets = [frozenset[int]()] * len(requests)
        self._service = np.zeros(len(requests))
        self.load = np.zeros(len(prices))
        everyone = range(len(requests))
        for row in everyone:
            self._assign(row, self._cheapest(row, prices))
        alone, alone_cost = list(self.ways), self.cost
        self._share()
        self._respond(everyone)
        if alone_cost < self.cost:
            self._restore(enumerate(alone))
        before = math.inf
        while self._calls > 0 and self.cost < before * (1 - _LEAST_GAIN):
            before = self.cost
            self._drop_each()
            self._respond(everyone)

    @property
    def cost(self) -> float:
        """The expected cost of items and service."""
        return float(self._finite @ self._paid(self.load) + self._weights @ self._service)

    def _paid(self, load: Floats) -> Floats:
        share: Floats = np.minimum(-self._markup * np.expm1(-load), 1.0)
        return share

    def _share(self) -> None:
        """Start from prices split among all who might use an item, which finds what is common."""
        hoped = self.load.copy()
        total = float(self._weights.sum())
        for row, weight in enumerate(self._weights):
            # Its second-best way, and its best if everyone were to split every price.
            hopes = set(detour(self._problem, self._requests[row], self._prices, self.ways[row]))
            if self._service[row]:
                hopes.update(self._cheapest(row, self._prices / max(total, 1.0)))
            hoped[list(hopes.difference(self.ways[row]))] += weight
        self._calls -= len(self._weights)
        for _ in range(_SHARING_ROUNDS):
            for row, weight in enumerate(self._weights):
                load = np.maximum(hoped, weight)
                self._assign(row, self._cheapest(row, self._prices * self._paid(load) / load))
            hoped = self.load

    def _respond(self, rows: Iterable[int], barred: Items = ()) -> None:
        """Give each row its best way, at what it would add to the cost of the others."""
        for row in rows:
            weight = self._weights[row]
            others = self.load.copy()
            others[list(self.ways[row])] -= weight
            added = (self._paid(others + weight) - self._paid(others)) / weight
            prices = self._prices * np.maximum(added, LEAST_SHARE / (1 + weight))
            prices[list(barred)] = math.inf
            self._assign(row, self._cheapest(row, prices))

    def _drop_each(self) -> None:
        """Try to do without each item, since those who share one never leave it one by one."""
        tried = set()
        used = np.flatnonzero((self.load > 0) & (self._finite > 0))
        for item in used[np.argsort(self.load[used] / self._finite[used], kind="stable")].tolist():
            users = tuple(row for row, way in enumerate(self._way_sets) if item in way)
            if not 1 < len(users) <= self._calls or users in tried:
                continue
            tried.add(users)
            before, ways = self.cost, [(row, self.ways[row]) for row in users]
            for row in users:
                self._assign(row, ())
            try:
                self._respond(users, (item,))
            except Unservable:
                before = -math.inf
            if self.cost >= before:
                self._restore(ways)

    def _cheapest(self, row: int, prices: Prices) -> Items:
        self._calls -= 1
        return tuple(self._problem.cheapest(self._requests[row], prices))

    def _restore(self, ways: Iterable[tuple[int, Items]]) -> None:
        for row, way in ways:
            self._assign(row, way)

    def _assign(self, row: int, way: Items) -> None:
        old, weight = list(self.ways[row]), self._weights[row]
        # What rounding leaves of a load must not count as a use.
        left = self.load[old] - weight
        self.load[old] = np.where(left > _LEAST_GAIN * weight, left, 0.0)
        self.load[list(way)] += weight
        self.ways[row], self._way_sets[row] = way, frozenset(way)
        service = self._problem.service_cost(self._requests[row], way)
        self._service[row] = service if service < math.inf else 0.0


def detour(problem: Problem[R], request: R, prices: Prices, way: Items) -> Items:
    """The best way to serve `request` that shuns the items of `way` that are not owned."""
    dearer = np.array(prices)
    dearer[list(way)] *= 16
    return tuple(problem.cheapest(request, dearer))
