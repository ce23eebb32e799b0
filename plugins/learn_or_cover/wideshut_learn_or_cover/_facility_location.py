"""LearnOrCover for facility location with any connection costs."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, ClassVar

from attrs import frozen

import wideshut as ws
from wideshut_learn_or_cover._policy import CHEAPEST_WAY, GROWTH, LearnOrCoverPolicy, OneItemPolicy

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class LearnOrCoverNmfl:
    """Facility location in random order, with connection costs that need not be a metric.

    It keeps a guess β at the optimum, and a fractional solution x of price β. Let κ be the least
    price plus connection cost of the t-th client. If κ ≥ β/t:

    1. Open each facility j with chance 1 − exp(−κ·x_j/β).
    2. If x opens less than one of the facilities within κ/2 of the client, multiply their x_j by
       exp(κ/c_j), and scale x back to price β.

    Then the client is served the cheapest way. β doubles whenever the run proves it is below the
    LP value. The guarantee is O(log mn), for m facilities and n clients in random order (the
    paper's theorem on non-metric facility location).
    """

    rank: ClassVar[int] = 50

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """It needs the `Locating` view."""
        if isinstance(problem, ws.Locating):
            return None
        return "it needs a problem that lists the items that can each serve a request alone"

    def start(
        self, problem: ws.Locating[Any], prices: ws.Prices, rng: Generator, /
    ) -> LearnOrCoverPolicy:
        """Begin a run at these prices."""
        return _FacilityLocationPolicy(problem, prices, rng)

    def guarantee(self, problem: ws.Locating[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """O(log mn) in random order, at any prices."""
        return ws.Guarantee(growth=GROWTH)


class _FacilityLocationPolicy(OneItemPolicy):
    def __init__(self, problem: ws.Locating[Any], prices: ws.Prices, rng: Generator) -> None:
        super().__init__(prices, rng)
        self._problem = problem
        self._arrivals = 0
        # κ never rises, so these requests are settled for good.
        self._served_free: set[Hashable] = set()

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        self._arrivals += 1
        if request in self._served_free:
            return CHEAPEST_WAY
        facility, connection = self._cheapest(request, prices)
        kappa = prices.item(facility) + connection
        if not kappa:
            self._served_free.add(request)
            return CHEAPEST_WAY
        # This bounds what the request cost at the start, and mostly spares a second search.
        if self._costs.item(facility) + connection > self.beta:
            facility, connection = self._cheapest(request, self._costs)
            self.raise_beta(self._costs.item(facility) + connection)
        if kappa < self.beta / self._arrivals:
            return CHEAPEST_WAY
        facilities, connections = self._problem.candidates(request)
        return self._learn_or_cover(kappa, facilities[connections <= kappa / 2], prices)

    def _cheapest(self, request: Hashable, prices: ws.Prices) -> tuple[int, float]:
        way = self._problem.cheapest(request, prices)
        return way[0], self._problem.service_cost(request, way)
