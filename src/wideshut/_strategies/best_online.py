"""The best online policy for known distributions, found exactly."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar
from weakref import WeakKeyDictionary

import numpy as np
from attrs import define, frozen

from wideshut._model.distributions import Distributions
from wideshut._model.errors import InputError
from wideshut._model.prices import opening_prices
from wideshut._model.problem import Problem
from wideshut._model.strategy import Opening
from wideshut._model.subsets import Subsets
from wideshut._model.types import Floats, Items, Prices
from wideshut._model.values import Advice, Decision, Guarantee
from wideshut._model.views import Additive, Covering, Locating, inequality_of

if TYPE_CHECKING:
    from numpy.random import Generator

_MOST_ITEMS = 16
# Numbers that the tables hold, which is 256 MB, and that the steps work out in all.
_MOST_HELD, _MOST_WORKED_OUT = 2**25, 2**29


@frozen
class BestOnline:
    """The policy of least expected cost for known distributions: exact, for up to 16 items.

    It works backwards through the steps, for every set S of owned items:

        V_t(S) = mean over step t's requests v of min over W of
                 λ·price(W − S) + service(v, W) + V_t+1(S ∪ W)

    Under a markup λ above 1 it first buys the S with the least price(S) + V_1(S). It is the
    yardstick of the two-stage guarantees, and needs the steps to arrive in their listed order.
    """

    needs_demand: ClassVar[bool] = True

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        """It needs known distributions, and an instance that is small enough."""
        if advice.demand is None or (steps := advice.demand.steps) is None:
            return (
                "it needs known demand: independent steps that arrive in their listed order, and "
                "not a history or a sampler"
            )
        if (items := int(np.count_nonzero(problem.costs))) > _MOST_ITEMS:
            return f"it tries every set of items, so it takes at most {_MOST_ITEMS}, not {items:,}"
        held = len(steps) + len(advice.demand.support or ())
        if held << items > _MOST_HELD or sum(map(len, steps)) << items > _MOST_WORKED_OUT:
            return f"{len(steps):,} steps of this demand are too many for {items} items"
        return None

    def start(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        """Work out the policy, and what to buy early."""
        values = self._values(problem, prices, advice)
        return Opening(_BestPolicy(values), upfront=values.early)

    def guarantee(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        """None: other strategies' guarantees are measured against it."""
        return None

    def why_no_guarantee(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], /
    ) -> str:
        """It is the yardstick."""
        return "best-online is itself the yardstick: no online policy costs less on average"

    def expected_cost(self, problem: Problem[Any], advice: Advice[Any]) -> float:
        """Its exact mean cost, at the list prices and for the demand and markup of `advice`."""
        return self._values(problem, opening_prices(problem.costs, ()), advice).expected_cost

    def _values(self, problem: Problem[Any], prices: Prices, advice: Advice[Any]) -> OnlineValues:
        if (objection := self.objection(problem, advice)) or advice.demand is None:
            raise InputError(f"best-online cannot run here: {objection}")
        known = _WORKED_OUT.setdefault(advice.demand, {})
        # The values hold the problem, so no other can have its id.
        if (key := (id(problem), prices.tobytes(), advice.markup)) not in known:
            known[key] = OnlineValues(problem, prices, advice.demand.steps or (), advice.markup)
        return known[key]


class OnlineValues:
    """`to_go[t][s]` is the least expected cost of the steps from `t` on, with subset `s` owned."""

    def __init__(
        self,
        problem: Problem[Any],
        prices: Prices,
        steps: Sequence[Mapping[Any, float]],
        markup: float,
    ) -> None:
        self.problem, self.late_prices = problem, prices * markup
        self.subsets = Subsets(np.flatnonzero((prices > 0) & (prices < math.inf)).tolist())
        self._free = np.flatnonzero(prices == 0)
        self._service: dict[Hashable, Floats] = {}
        self.to_go = [np.zeros(len(self.subsets))]
        for step in reversed(steps):
            total, expected = math.fsum(step.values()), np.zeros(len(self.subsets))
            for request, weight in step.items():
                self.problem.cheapest(request, prices)  # Raises if nothing can serve it.
                after = self._service.setdefault(request, self.service(request)) + self.to_go[-1]
                expected += weight / total * self.subsets.best_after_buying(after, self.late_prices)
            self.to_go.append(expected)
        self.to_go.reverse()
        totals = self.subsets.price(prices) + self.to_go[0]
        # Buying before need helps only if waiting raises prices.
        best = int(totals.argmin()) if markup > 1 else 0
        self.early: Items = self.subsets[best]
        self.expected_cost = float(totals[best])

    def service(self, request: Hashable) -> Floats:
        """For each subset, the least service cost of `request` with it and the free items."""
        if request in self._service:
            return self._service[request]
        problem, subsets, free = self.problem, self.subsets, self._free
        if isinstance(problem, Covering | Additive):
            items, amounts, need, penalty = inequality_of(problem, request)
            given = np.bincount(items, amounts, len(self.late_prices)).astype(np.float64)
            return np.where(subsets.folded(np.add, given, given[free].sum()) >= need, 0.0, penalty)
        if isinstance(problem, Locating):
            items, costs = problem.candidates(request)
            service = np.full(len(self.late_prices), math.inf)
            np.minimum.at(service, items, costs)
            return subsets.folded(np.minimum, service, service[free].min(initial=math.inf))
        owned = tuple(free.tolist())
        each = [problem.service_cost(request, owned + subsets[at]) for at in range(len(subsets))]
        return subsets.best_within(np.array(each, dtype=np.float64))


# The trials of an experiment share one demand, and so one table.
_WORKED_OUT: WeakKeyDictionary[Distributions[Any], dict[Hashable, OnlineValues]] = (
    WeakKeyDictionary()
)


@define
class _BestPolicy:
    values: OnlineValues
    served: int = 0

    def serve(self, request: Hashable, prices: Prices, /) -> Decision:
        values, self.served = self.values, self.served + 1
        later = values.to_go[min(self.served, len(values.to_go) - 1)]
        totals = values.subsets.price(prices) + values.service(request) + later
        allowed = np.where(prices == 0, 0.0, math.inf)
        allowed[list(values.subsets[int(totals.argmin())])] = 0.0
        # What this request does not use can be bought later, at the same price.
        return Decision(values.problem.cheapest(request, allowed))
