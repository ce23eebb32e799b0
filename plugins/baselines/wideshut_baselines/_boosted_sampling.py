"""Two-stage by solving past runs offline."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import field, frozen

import wideshut as ws
from wideshut_baselines._repriced import is_solvable, repriced

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen(kw_only=True)
class BoostedSampling:
    """Two-stage: buy early the optimum of the latest ⌈λ⌉ past runs at the marked-up prices.

    Real requests are then served the cheapest way. It shows no guarantee, because the known ones
    need a cost-sharing scheme for each problem. After Gupta, Pál, Ravi and Sinha (2004).

    Attributes:
        time_limit: The seconds allowed for the solve. After that it takes the best solution so far,
            and warns that the result depends on the machine.
    """

    time_limit: float = field(default=10.0)

    @time_limit.validator
    def _check_time_limit(self, _: object, seconds: float) -> None:
        if not 0 < seconds < math.inf:
            raise ws.InputError(f"time_limit must be a finite number above 0, not {seconds!r}")

    def objection(self, problem: ws.Problem[Any], advice: ws.Advice[Any], /) -> str | None:
        """It needs a markup above 1, a past run, and a problem that `solve` can solve."""
        if advice.markup <= 1:
            return "it buys early, which pays only in two-stage, with a markup above 1"
        if not len(advice.runs):
            return "it needs a past run to solve"
        if not is_solvable(problem):
            return "it solves past runs offline, and this problem has no formulation"
        return None

    def start(
        self, problem: ws.Problem[Any], prices: ws.Prices, advice: ws.Advice[Any], rng: Generator, /
    ) -> ws.Opening[Any]:
        """Solve the past runs, and buy that solution."""
        late_prices = prices * advice.markup
        runs = advice.runs[-math.ceil(advice.markup) :]
        sample = [request for past in runs for request in past]
        alone = _costs_alone(problem, sample, late_prices)
        sample = [request for request in sample if request in alone]
        # `solve` takes only finite prices, and no optimum pays this one.
        prohibitive = 2 * sum(alone[request] for request in sample) or 1.0
        costs = np.where(late_prices < math.inf, late_prices, prohibitive)
        solution = ws.solve(repriced(problem, costs), sample, time_limit=self.time_limit)
        if solution.status == "time-limit":
            ws.warn(
                f"boosted-sampling stopped solving after {self.time_limit:g} s, so what it buys "
                "may differ from run to run; boosted-sampling:time_limit=SECONDS allows more"
            )
        return ws.Opening(ws.CheapestPolicy(), upfront=solution.items)

    def guarantee(
        self, problem: ws.Problem[Any], prices: ws.Prices, advice: ws.Advice[Any], /
    ) -> ws.Guarantee | None:
        """None."""
        return None

    def why_no_guarantee(
        self, problem: ws.Problem[Any], prices: ws.Prices, advice: ws.Advice[Any], /
    ) -> str:
        """The reason that results show."""
        return "the proofs for boosted-sampling need a cost-sharing scheme for each problem"


def _costs_alone(
    problem: ws.Problem[Any], requests: Sequence[Hashable], prices: ws.Prices
) -> dict[Hashable, float]:
    """What each request costs by itself. Stale history, which nothing serves, is left out."""
    costs = {}
    for request in dict.fromkeys(requests):
        with suppress(ws.Unservable):
            way = problem.cheapest(request, prices)
            costs[request] = sum(map(prices.item, way)) + problem.service_cost(request, way)
    return costs
