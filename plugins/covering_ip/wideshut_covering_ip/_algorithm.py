"""LearnOrCover for covering integer programs."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_covering_ip._need import ENOUGH
from wideshut_covering_ip._problem import CoveringIp
from wideshut_learn_or_cover import LearnOrCoverPolicy, LearnOrCoverWeighted

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class LearnOrCoverCip:
    """Covering integer programs in random order, with real amounts and whole copies.

    It keeps a guess β at the optimum, and a fractional solution x of price β. Let b be what a
    request needs beyond the copies owned at the start, and cut each amount a_j at b. Let ρ be the
    least c_j/a_j. If the request is not served yet:

    1. Buy a Poisson number of further copies of each item j, with mean ρ·b·x_j/β.
    2. If Σ a_j·x_j < b, multiply each x_j by exp(ρ·a_j/c_j), and scale x back to price β.
    3. Serve the request the cheapest way.

    β doubles whenever the run proves it is below the optimum. The guarantee is O(log mn), for m
    items and n requests in random order, unless limits bind. Where every amount is 0 or 1 it runs
    `LearnOrCoverWeighted` on the copies, which has that guarantee at any limits. After Gupta,
    Kehne and Levin (2021).
    """

    rank: ClassVar[int] = 45

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """It needs `problem` to be a `CoveringIp`, with or without weights."""
        is_program = isinstance(_without_weights(problem), CoveringIp)
        return None if is_program else "it needs the problem covering-ip"

    def start(
        self, problem: CoveringIp[Any], prices: ws.Prices, rng: Generator, /
    ) -> LearnOrCoverPolicy:
        """Begin a run at these prices."""
        problem = _without_weights(problem)
        if problem.is_zero_one:
            return LearnOrCoverWeighted().start(_AsMulticover(problem), prices, rng)
        return _CipPolicy(problem, prices, rng)

    def guarantee(self, problem: CoveringIp[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """O(log mn) in random order, if the copies of `problem` never run out.

        The copies of an item that are not owned must also have one price in `prices`.
        """
        if self.objection(problem):
            return None
        problem = _without_weights(problem)
        least = _next_prices(problem, prices).repeat(np.diff(problem.first_copies))
        earned = problem.is_zero_one or not (problem.limits_bind or (prices > least).any())
        return ws.Guarantee(growth="log mn") if earned else None

    def why_no_guarantee(self, problem: CoveringIp[Any], prices: ws.Prices, /) -> str:
        """The condition of its proof that fails here."""
        if _without_weights(problem).limits_bind:
            return "the proof of learn-or-cover-cip needs enough copies, and here limits bind"
        return "the proof of learn-or-cover-cip needs one price for the copies of an item"


def _without_weights(problem: ws.Problem[Any]) -> Any:
    """A weight multiplies a service cost, and here there is none, so weights can be ignored."""
    if isinstance(problem, ws.Copied) and isinstance(problem, ws.Narrowable):
        return problem.narrowed(())
    return problem


def _unweighted(request: Hashable) -> Hashable:
    return request.request if isinstance(request, ws.Weighted) else request


def _next_prices(problem: CoveringIp[Any], prices: ws.Prices) -> ws.Floats:
    """For each item, the least price of a copy that is not owned, or inf if there is none."""
    least = np.full(len(problem.names), math.inf)
    items = np.arange(len(least)).repeat(np.diff(problem.first_copies))
    np.minimum.at(least, items[prices > 0], prices[prices > 0])
    return least


class _CipPolicy(LearnOrCoverPolicy):
    """One weight for each item, which its copies share."""

    def __init__(self, problem: CoveringIp[Any], prices: ws.Prices, rng: Generator) -> None:
        self._item_prices = _next_prices(problem, prices)
        super().__init__(self._item_prices, rng, copies=True)
        self._problem = problem
        self._starting_prices = np.array(prices)
        # 0 once an item is found to be sold out, which takes it out of the draw.
        self._in_stock = np.ones(len(problem.names))
        self._served: set[Hashable] = set()

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        request = _unweighted(request)
        if request in self._served:
            return ws.Decision()
        problem, starting_prices = self._problem, self._starting_prices
        need, (copies, given) = problem.need(request), problem.copies(request)
        if given[prices[copies] == 0].sum() >= ENOUGH * need:
            self._served.add(request)
            return ws.Decision()
        alone = problem.cheapest(request, starting_prices)
        self.raise_beta(float(starting_prices[list(alone)].sum()))
        need -= float(given[starting_prices[copies] == 0].sum())
        items, amounts = problem.amounts(request)
        amounts = np.minimum(amounts, need)
        rho = float((self._item_prices[items] / amounts).min())
        kappa = rho * need
        drawn = self.play_round(items, rho * amounts, self._in_stock, goal=kappa, rate=kappa)
        extra = [self._further_copies(item, count, prices) for item, count in drawn.items()]
        return ws.Decision(extra=tuple(copy for copies in extra for copy in copies))

    def _further_copies(self, item: int, count: int, prices: ws.Prices) -> list[int]:
        first, end = self._problem.first_copies[item : item + 2].tolist()
        asked = prices[first:end]
        for_sale = np.flatnonzero((asked > 0) & (asked < math.inf))
        if count >= len(for_sale):
            self._in_stock[item] = 0.0
        chosen: list[int] = (first + for_sale[:count]).tolist()
        return chosen


@frozen
class _AsMulticover:
    """The `Covering` view of a program whose amounts are all 0 or 1."""

    program: CoveringIp[Any]

    @property
    def costs(self) -> ws.Prices:
        return self.program.costs

    @property
    def max_need(self) -> int:
        return len(self.costs)

    def holders(self, request: Hashable, /) -> ws.Indices:
        return self.program.copies(_unweighted(request))[0]

    def need(self, request: Hashable, /) -> int:
        return math.ceil(ENOUGH * self.program.need(_unweighted(request)))

    def cheapest(self, request: Hashable, prices: ws.Prices, /) -> ws.Items:
        return self.program.cheapest(_unweighted(request), prices)

    def service_cost(self, request: Hashable, items: ws.Items, /) -> float:
        return self.program.service_cost(_unweighted(request), items)
