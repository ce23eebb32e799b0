"""What is to be solved, and the only judge of what a purchase costs."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from attrs import frozen

from wideshut._ledger.ledger import name_of
from wideshut._model.errors import PluginError, Unservable
from wideshut._model.instance import Instance, label
from wideshut._model.problem import Problem
from wideshut._model.types import Items, Prices


@frozen
class Purchase:
    """Items that serve every request, owned ones included, with their price plus service cost."""

    items: Items
    cost: float


@frozen
class Finding:
    """A purchase, and a lower bound on the optimum. With proof, the bound is its cost."""

    purchase: Purchase
    bound: float

    @property
    def proven(self) -> bool:
        return self.bound >= self.purchase.cost


class Task:
    """Distinct `requests`, how often each comes, and the `prices` with what is owned at 0."""

    def __init__(
        self, instance: Instance[Any, Any], requests: Iterable[Any], prices: Prices
    ) -> None:
        self._instance = instance
        self.problem: Problem[Any] = instance.problem
        self.prices = prices
        counted = Counter(iter(requests))
        self.requests = list(counted)
        self.counts = list(counted.values())

    def one_by_one(self) -> Finding:
        """Each request served its own cheapest way. The dearest of those ways is a bound."""
        bought: set[int] = set()
        services, dearest = [], 0.0
        for request, count in zip(self.requests, self.counts, strict=True):
            try:
                use = self.problem.cheapest(request, self.prices)
            except Unservable as error:
                raise Unservable(
                    f"request {self.name(request)} cannot be served: {error}"
                ) from None
            service = self.service(request, use)
            services.append(count * service)
            dearest = max(dearest, self.price(use) + service)
            bought.update(use)
        return Finding(self._purchase(bought, services), dearest)

    def settle(self, items: Iterable[int]) -> Purchase | None:
        """What is used of `items` and of the free items, or None if a request goes unserved."""
        offered = np.where(self.prices == 0, 0.0, math.inf)
        offered[list(items)] = 0.0
        offered.flags.writeable = False
        used: set[int] = set()
        services = []
        for request, count in zip(self.requests, self.counts, strict=True):
            try:
                use = self.problem.cheapest(request, offered)
            except Unservable:
                return None
            if any(offered.item(item) for item in use):
                return None
            services.append(count * self.service(request, use))
            used.update(use)
        return self._purchase(used, services)

    def service(self, request: Any, use: Items) -> float:
        """The service cost of `request` with `use`, which `cheapest` has chosen for it."""
        cost = float(self.problem.service_cost(request, use))
        if not 0 <= cost < math.inf:
            raise self.fault(
                f"chose items {list(use)} for request {self.name(request)}, "
                f"and gave them a service cost of {cost}"
            )
        return cost

    def price(self, items: Iterable[int]) -> float:
        return math.fsum(map(self.prices.item, items))

    def name(self, request: Any) -> str:
        try:
            return label(self._instance.row(request))
        except (ValueError, LookupError, TypeError):
            return repr(request)

    def fault(self, complaint: str) -> PluginError:
        return PluginError(f"{name_of(self.problem)} {complaint}")

    def _purchase(self, items: set[int], services: list[float]) -> Purchase:
        return Purchase(tuple(sorted(map(int, items))), self.price(items) + math.fsum(services))
