"""Universal set cover: every element is mapped to a set before any request comes."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from statistics import fmean
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_baselines._greedy import greedy_order
from wideshut_baselines._set_cover import CHEAPEST_WAY, set_cover_objection

if TYPE_CHECKING:
    from numpy.random import Generator

_OPTIMA_IN_BUDGET = 64
# The estimate is multiplied by 64, so a rough one will do.
_RUNS_IN_ESTIMATE = 3


@frozen
class Jia:
    """Universal set cover with no samples: a fixed map from each element to a set.

    Repeatedly take the set of least price/√(its unmapped elements), and map those to it. A request
    buys the set it is mapped to, whatever else is owned.

    The guarantee is O(√(N log N)) on every run, where N counts all the elements there are. After
    Jia, Lin, Noubir, Rajaraman and Sundaram (2005).
    """

    def objection(self, problem: ws.Problem[Any], advice: ws.Advice[Any], /) -> str | None:
        """It needs set cover, with a list of all the elements."""
        return _universal_objection(problem)

    def start(
        self,
        problem: ws.Covering[Any],
        prices: ws.Prices,
        advice: ws.Advice[Any],
        rng: Generator,
        /,
    ) -> ws.Opening[Any]:
        """Build the map, and buy nothing yet."""
        order = greedy_order(problem, _universe(problem) or (), prices, by_root=True)
        return ws.Opening(_MapPolicy(problem, order), planned=order)

    def guarantee(
        self, problem: ws.Covering[Any], prices: ws.Prices, advice: ws.Advice[Any], /
    ) -> ws.Guarantee | None:
        """O(√(N log N)) in any order. None with a markup above 1, since it buys everything late."""
        if advice.markup > 1 or self.objection(problem, advice):
            return None
        return ws.Guarantee(growth="√(N log N)", setting="any-order")

    def why_no_guarantee(
        self, problem: ws.Problem[Any], prices: ws.Prices, advice: ws.Advice[Any], /
    ) -> str:
        """The reason that results show."""
        return "jia buys everything late, and its proof has no markup"


@frozen
class Grandoni:
    """Universal set cover for uniform demand: a fixed map from each element to a set.

    Repeatedly take the set of least price/(its unmapped elements), and map those to it. With
    unequal prices, where that exceeds 64·E[OPT]/(all unmapped elements), take the cheapest set that
    maps something. E[OPT] is estimated by greedy covers of the latest three past runs. A request
    buys the set it is mapped to, whatever else is owned.

    Its O(log mN) holds only for uniform demand, which a run cannot confirm, so it shows no
    guarantee. After Grandoni, Gupta, Leonardi, Miettinen, Sankowski and Singh (2013).
    """

    def objection(self, problem: ws.Problem[Any], advice: ws.Advice[Any], /) -> str | None:
        """It needs set cover with a list of all the elements, and a past run if prices differ."""
        if objection := _universal_objection(problem):
            return objection
        if _unequal(problem.costs) and not any(map(len, advice.runs)):
            return "with unequal prices it needs a past run, to estimate the optimum from"
        return None

    def start(
        self,
        problem: ws.Covering[Any],
        prices: ws.Prices,
        advice: ws.Advice[Any],
        rng: Generator,
        /,
    ) -> ws.Opening[Any]:
        """Build the map, and buy nothing yet."""
        budget = math.inf
        if _unequal(prices) and (runs := [past for past in advice.runs if len(past)]):
            covers = [greedy_order(problem, past, prices) for past in runs[-_RUNS_IN_ESTIMATE:]]
            # A whole run is 1/α such parts, and costs no more than they do one by one.
            optimum = fmean(prices[list(cover)].sum() for cover in covers) / advice.fraction
            budget = _OPTIMA_IN_BUDGET * optimum
        order = greedy_order(problem, _universe(problem) or (), prices, budget=budget)
        return ws.Opening(_MapPolicy(problem, order), planned=order)

    def guarantee(
        self, problem: ws.Covering[Any], prices: ws.Prices, advice: ws.Advice[Any], /
    ) -> ws.Guarantee | None:
        """None: nothing says that demand is uniform."""
        return None

    def why_no_guarantee(
        self, problem: ws.Problem[Any], prices: ws.Prices, advice: ws.Advice[Any], /
    ) -> str:
        """The reason that results show."""
        return "the proof of grandoni needs uniform demand, which a run cannot confirm"


def _universe(problem: ws.Problem[Any]) -> Sequence[Hashable] | None:
    return problem.universe() if isinstance(problem, ws.Finite) else None


def _universal_objection(problem: ws.Problem[Any]) -> str | None:
    objection = set_cover_objection(problem)
    if objection is None and _universe(problem) is None:
        return "it maps every possible request beforehand, and this instance cannot list them"
    return objection


def _unequal(prices: ws.Prices) -> bool:
    positive = prices[(prices > 0) & (prices < math.inf)]
    return bool((positive != positive[:1]).any())


class _MapPolicy:
    """An element is mapped to the earliest set of `order` that holds it."""

    def __init__(self, problem: ws.Covering[Any], order: ws.Items) -> None:
        self._problem = problem
        self._order = order
        self._places = np.full(len(problem.costs), len(order))
        self._places[list(order)] = np.arange(len(order))

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        place = int(self._places[self._problem.holders(request)].min())
        return ws.Decision((self._order[place],)) if place < len(self._order) else CHEAPEST_WAY
