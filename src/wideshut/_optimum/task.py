"""What is to be solved, and the only judge of what a purchase costs."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from attrs import frozen

from wideshut._geometry.sites import purchase_listener
from wideshut._model.blame import name_of
from wideshut._model.checks import check_hashable
from wideshut._model.errors import PluginError, Unservable
from wideshut._model.instance import Instance, label
from wideshut._model.prices import with_owned
from wideshut._model.problem import Problem
from wideshut._model.types import Floats, Items, Prices
from wideshut._model.weights import merged, unweighted
from wideshut._wrappers.layers import refusal_item, without_weights


@frozen
class Purchase:
    """Items that serve every request, owned ones included. `cost` is their price plus `service`."""

    items: Items
    cost: float
    service: float


class Task:
    """Distinct `requests`, how often each comes, and the `prices` with what is owned at 0.

    A weight counts as so many repeats, so the `problem` has none, and keeps all its views.
    """

    def __init__(
        self, instance: Instance[Any, Any], requests: Iterable[Any], prices: Prices
    ) -> None:
        self._instance = instance
        self.problem: Problem[Any] = without_weights(instance.problem)
        self.prices = prices
        listed = list(requests)
        check_hashable(*listed[:1])
        self._repeats = Counter(listed)
        counted = merged(self._repeats)
        self.requests = list(counted)
        self.counts = list(counted.values())

    @property
    def demand(self) -> dict[Any, float]:
        return dict(zip(self.requests, self.counts, strict=True))

    @property
    def repeats(self) -> Floats:
        """How many times each request comes, whatever it weighs."""
        times: Counter[Any] = Counter()
        for request, count in self._repeats.items():
            times[unweighted(request)[0]] += count
        return np.array([times[request] for request in self.requests], dtype=np.float64)

    def owning(self, items: Iterable[int]) -> Task:
        """The same requests, with `items` owned too."""
        other = copy.copy(self)
        other.prices = with_owned(self.prices, items)
        return other

    def in_turn(self) -> tuple[Purchase, float]:
        """A first purchase in one pass, and the most that a request cost at its cheapest then.

        No optimum costs less than that. Raises `Unservable` at a request that nothing serves.
        """
        least_price = float(self.prices.min(initial=math.inf, where=self.prices > 0))
        return self._serve_in_turn(self.prices.copy(), least_price)

    def repair(self, kept: Iterable[int], barred: int) -> Purchase | None:
        """What the requests use and buy in turn, given `kept`, if they can do without `barred`."""
        prices = self.prices.copy()
        prices[list(kept)], prices[barred] = 0.0, math.inf
        try:
            return self._serve_in_turn(prices, math.inf)[0]
        except Unservable:
            return None

    def settle(self, items: Iterable[int]) -> Purchase | None:
        """What is used of `items` and of the free items, or None if a request goes unserved."""
        offered, used, services = self._offering(items), set[int](), []
        # The sites' index answers these prices quickly only while the listener is held.
        _quickens_sites = purchase_listener(self.problem, offered)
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

    def refused(self, items: Items) -> int | None:
        """How many requests pay the penalty once `items` are bought; None if there is none."""
        if (refusal := refusal_item(self.problem)) is None:
            return None
        offered = self._offering(items)
        refusing = {r for r in self.requests if refusal in self.problem.cheapest(r, offered)}
        return sum(count for r, count in self._repeats.items() if unweighted(r)[0] in refusing)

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

    def _offering(self, items: Iterable[int]) -> Prices:
        return with_owned(np.where(self.prices == 0, 0.0, math.inf), items)

    def _serve_in_turn(self, prices: Prices, least_rent: float) -> tuple[Purchase, float]:
        """Serve the cheapest way, or the nearest once service has cost as much as that does."""
        shown, free = prices.view(), np.zeros(len(prices))
        shown.flags.writeable = free.flags.writeable = False
        used, announce = set[int](), purchase_listener(self.problem, shown)
        services, dearest, rent = [], 0.0, 0.0
        for request, count in zip(self.requests, self.counts, strict=True):
            try:
                use = self.problem.cheapest(request, shown)
            except Unservable as error:
                raise Unservable(
                    f"nothing can serve request {self.name(request)}: {error}"
                ) from None
            service = self.service(request, use)
            dearest = max(dearest, min(count, 1) * (sum(map(prices.item, use)) + service))
            if (rent := rent + count * service) >= least_rent:
                nearest = self.problem.cheapest(request, free)
                if 0 < sum(map(prices.item, nearest)) <= rent:
                    use, service, rent = nearest, self.service(request, nearest), 0.0
            services.append(count * service)
            used.update(use)
            for item in use:
                if prices[item]:
                    prices[item] = 0.0
                    announce(item)
        return self._purchase(used, services), dearest

    def _purchase(self, items: set[int], services: list[float]) -> Purchase:
        service = math.fsum(services)
        return Purchase(tuple(sorted(map(int, items))), self.price(items) + service, service)
