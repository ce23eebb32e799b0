"""The ledger: it checks each decision, buys, and counts."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

import numpy as np
from attrs import define, frozen

from wideshut._geometry.sites import purchase_listener
from wideshut._model.blame import blame, checked_items, name_of
from wideshut._model.checks import check_hashable
from wideshut._model.claims import has_lapsed
from wideshut._model.errors import PluginError, WideshutError
from wideshut._model.problem import Problem
from wideshut._model.strategy import Opening, Policy, Strategy
from wideshut._model.types import Items, Prices, R, R_co
from wideshut._model.values import Advice, Decision

if TYPE_CHECKING:
    from numpy.random import Generator


class Step(NamedTuple, Generic[R_co]):
    """How one request was served.

    Attributes:
        request: The request.
        buy: The items bought at this request.
        use: The items that served it.
        service_cost: The cost of serving it, apart from prices.
        paid: The price of the items in `buy`.
    """

    request: R_co
    buy: Items
    use: Items
    service_cost: float
    paid: float


@frozen
class Cost:
    """The cost of a run, in three parts.

    Attributes:
        upfront: The price of the items bought before the first request.
        online: The price of the items bought as requests arrived.
        service: The service costs of all requests.
    """

    upfront: float = 0.0
    online: float = 0.0
    service: float = 0.0

    @property
    def total(self) -> float:
        """The sum of the three parts."""
        return self.upfront + self.online + self.service

    def to_dict(self) -> dict[str, float]:
        """The `cost` object of the JSON output."""
        parts = {"upfront": self.upfront, "online": self.online, "service": self.service}
        return parts | {"total": self.total}


@define
class Playback(Generic[R]):
    """A policy whose steps another ledger has checked already, from the same prices.

    `recorded` gives the step at a position of the run.
    """

    recorded: Callable[[int, R], Step[R]]
    # The policy that took the steps.
    source: object = None
    position: int = 0

    @property
    def any_order_lapsed(self) -> bool:
        return has_lapsed(self.source)

    def step(self, request: R) -> Step[R]:
        self.position += 1
        return self.recorded(self.position - 1, request)

    def serve(self, request: R, prices: Prices, /) -> Decision:
        step = self.step(request)
        return Decision(step.use, extra=step.buy)


class Ledger(Generic[R]):
    """The record of one run's purchases and costs. Only a ledger buys items.

    A policy proposes each decision. The ledger checks it with the problem's `service_cost`, so no
    plugin scores itself.

    Args:
        prices: The prices at the start. The attribute `prices` is a live, read-only view of them.

    Attributes:
        bought: Every item paid for, in order.
    """

    def __init__(self, problem: Problem[R], prices: Prices) -> None:
        self._problem = problem
        self._shown = np.array(prices, dtype=np.float64)
        # A read-only buffer, because the flag on an ordinary view can be switched back.
        self.prices: Prices = np.frombuffer(self._shown.data.toreadonly(), dtype=np.float64)
        self._announce = purchase_listener(problem, self.prices)
        # Charges come from a copy that no policy can reach.
        self._due: Any = self.prices.copy().data
        self.bought: list[int] = []
        self._upfront = self._online = self._service = 0.0
        # Requests that owned items serve best, with the service cost, until the prices change.
        self._settled: dict[R, tuple[Items, float]] = {}

    @property
    def cost(self) -> Cost:
        """What has been paid so far."""
        return Cost(self._upfront, self._online, self._service)

    @property
    def total(self) -> float:
        """The same as `cost.total`, and fast enough to read at every request."""
        return self._upfront + self._online + self._service

    def open(self, strategy: Strategy[Any], advice: Advice[R], rng: Generator) -> Opening[R]:
        """Start `strategy`, buy its early items, and then apply the markup.

        Args:
            strategy: The strategy to start.
        """
        try:
            opening = strategy.start(self._problem, self.prices, advice, rng)
        except WideshutError:
            raise
        except Exception as error:
            raise blame(strategy, error) from error
        if not isinstance(opening, Opening):
            raise PluginError(f"{name_of(strategy)} started with {opening!r}, not an Opening")
        self._upfront += self._buy(checked_items(opening.upfront, self._due, strategy))
        self._shown *= advice.markup
        np.asarray(self._due)[:] *= advice.markup
        self._announce = purchase_listener(self._problem, self.prices)
        self._settled.clear()
        return opening

    def serve(self, policy: Policy[R], request: R) -> Step[R]:
        """Ask `policy` about `request`, check its decision, and carry it out.

        A request that nothing can serve raises `Unservable` before the policy sees it, and changes
        nothing.

        Args:
            policy: The policy of this run.
        """
        if isinstance(policy, Playback):
            return self._repeat(policy.step(request))
        try:
            known = self._settled.get(request)
        except TypeError:
            check_hashable(request)
            raise
        use = known[0] if known else self._problem.cheapest(request, self.prices)
        try:
            decision = policy.serve(request, self.prices)
        except PluginError:
            raise
        except Exception as error:
            raise blame(policy, error) from error
        if not isinstance(decision, Decision):
            raise PluginError(f"{name_of(policy)} answered {decision!r}, not a Decision")
        if decision.use is None and type(use) is tuple and decision.extra is _NO_ITEMS:
            # Most requests are served by what is owned, and this path decides the speed of a run.
            if known:
                self._service += known[1]
                return _new_step(Step, (request, (), use, known[1], 0.0))
            due = self._due
            for item in use:
                if type(item) is not int or not 0 <= item < len(due) or due[item]:
                    break
            else:
                service = self._problem.service_cost(request, use)
                if 0 <= service < math.inf:
                    if len(self._settled) >= _MOST_SETTLED:
                        self._settled.clear()
                    self._settled[request] = use, service
                    self._service += service
                    return _new_step(Step, (request, (), use, service, 0.0))
        return self._settle(policy, request, decision, use)

    def _repeat(self, step: Step[R]) -> Step[R]:
        if step.buy:
            self._buy(step.buy)
            self._online += step.paid
        self._service += step.service_cost
        return step

    def _settle(self, policy: Policy[R], request: R, decision: Decision, use: Items) -> Step[R]:
        problem = self._problem
        extra = checked_items(decision.extra, self._due, policy)
        already, paid = len(self.bought), 0.0
        chooser: object = problem
        if decision.use is not None:
            use, chooser = decision.use, policy
        elif extra:
            paid = self._buy(extra)
            use = problem.cheapest(request, self.prices)
        use = checked_items(use, self._due, chooser)
        service = float(problem.service_cost(request, use))
        if service == math.inf:
            raise PluginError(
                f"{name_of(chooser)} chose items {list(use)}, which do not serve {request!r}"
            )
        if not service >= 0:
            raise PluginError(f"{name_of(problem)} gave {request!r} a service cost of {service}")
        paid += self._buy(extra + use)
        self._online += paid
        self._service += service
        return Step(request, tuple(self.bought[already:]), use, service, paid)

    def _buy(self, items: Items) -> float:
        paid = 0.0
        for item in items:
            if price := self._due[item]:
                paid += price
                self._due[item] = self._shown[item] = 0.0
                self._announce(item)
                self.bought.append(item)
                self._settled.clear()
        return paid


# Skips the Python-level constructor of the named tuple.
_new_step: Callable[..., Step[Any]] = tuple.__new__
_NO_ITEMS: Items = ()
_MOST_SETTLED = 10_000
