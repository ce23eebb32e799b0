"""Meyerson's randomised rule for facility location, and its tuning by Kaplan, Naori and Raz."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_metric_fl._view import MetricAlgorithm, is_metric, nearest, only

if TYPE_CHECKING:
    from numpy.random import Generator

_CHEAPEST_WAY = ws.Decision()


@frozen
class KaplanNaoriRaz(MetricAlgorithm):
    """Open a facility at the request with probability d/(2f): 3-competitive in random order.

    Here d is the distance to the nearest open facility and f the opening price. With none open,
    open there. A request that is not a site runs the rule at its nearest site, and then connects
    to its own nearest open facility.

    Guarantee, with one opening price: 3 where a request can only be a site that is for sale, and
    7 elsewhere. With unequal prices f is that site's own price, and nothing is guaranteed.
    After Kaplan, Naori and Raz, "Almost Tight Bounds for Online Facility Location in the
    Random-Order Model".
    """

    rank: ClassVar[int] = 10

    def start(
        self, problem: ws.Metric[Any], prices: ws.Prices, rng: Generator, /
    ) -> ws.Policy[Any]:
        """Begin a run."""
        return _OpenAtRequest(problem, prices, rng, reluctance=2.0)

    def guarantee(self, problem: ws.Metric[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """3 or 7, on a metric where all sites that are not owned have one price."""
        if is_metric(problem) and _one_price(prices):
            return _earned(3, problem, prices)
        return None


@frozen
class Meyerson(MetricAlgorithm):
    """Open a facility at the request with probability d/f: 4-competitive in random order.

    With one opening price it is `KaplanNaoriRaz` with f in place of 2f, and earns 4 where a
    request can only be a site that is for sale, and 9 elsewhere.

    With unequal prices, round them down to powers of two, f_1 < f_2 < ... Let d_0 be the cost of
    the cheapest way to serve the request, and d_i the lesser of d_(i-1) and the distance to the
    nearest site of class i or below. Open that site with probability (d_(i-1) - d_i)/f_i, for each
    i, then serve the cheapest way. That earns O(1). After Meyerson, "Online Facility Location";
    the constant 4 is due to Kaplan, Naori and Raz.
    """

    rank: ClassVar[int] = 20

    def start(
        self, problem: ws.Metric[Any], prices: ws.Prices, rng: Generator, /
    ) -> ws.Policy[Any]:
        """Begin a run, with the rule that suits these prices."""
        if _one_price(prices):
            return _OpenAtRequest(problem, prices, rng, reluctance=1.0)
        return _OpenByClass(problem, prices, rng)

    def guarantee(self, problem: ws.Metric[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """On a metric: 4 or 9 if all sites that are not owned have one price, and else O(1)."""
        if not is_metric(problem):
            return None
        return _earned(4, problem, prices) if _one_price(prices) else ws.Guarantee(growth="1")


def _asked(prices: ws.Prices) -> ws.Prices:
    """The prices of the sites that are for sale and not owned."""
    return prices[(prices > 0) & (prices < math.inf)]


def _one_price(prices: ws.Prices) -> bool:
    asked = _asked(prices)
    return bool((asked == asked[:1]).all())


def _earned(constant: int, problem: ws.Metric[Any], prices: ws.Prices) -> ws.Guarantee:
    # A request at a site that is not for sale cannot open there, so it counts as any other point.
    at_sites = (
        isinstance(problem, ws.MetricTraits) and problem.sites_only and prices.max() < math.inf
    )
    return ws.Guarantee(factor=constant if at_sites else 2 * constant + 1)


class _OpenAtRequest:
    """Opens the request's nearest site if its distance to an open one beats a random threshold."""

    def __init__(
        self, problem: ws.Metric[Any], prices: ws.Prices, rng: Generator, reluctance: float
    ) -> None:
        self._problem = problem
        self._random = rng.random
        self._reluctance = reluctance
        self._least_price = float(_asked(prices).min(initial=math.inf))
        self._for_sale = only(prices < math.inf)
        self._open = only(prices == 0)
        self._any_open = bool((prices == 0).any())

    def serve(self, request: Any, prices: ws.Prices, /) -> ws.Decision:
        problem = self._problem
        if not self._any_open:
            return self._opening(problem.cheapest(request, self._for_sale)[0])
        threshold = self._random() * self._reluctance
        facility, distance = nearest(problem, request, prices)
        worth_opening = prices.item(facility) > 0
        if worth_opening:
            facility, distance = nearest(problem, request, self._open)
        # The nearest site is at most twice as far from `facility` as the request is, so most
        # draws are settled without finding that site.
        if 2 * distance > threshold * self._least_price:
            site, offset = nearest(problem, request, self._for_sale)
            price = prices.item(site)
            if price and self._farther_than(threshold * price, site, distance, offset):
                return self._opening(site)
        return ws.Decision((facility,)) if worth_opening else _CHEAPEST_WAY

    def _farther_than(self, limit: float, site: int, distance: float, offset: float) -> bool:
        """Whether no facility is within `limit` of `site`, which is `offset` from the request."""
        if not distance - offset <= limit < distance + offset:
            return distance > limit
        return bool((self._problem.distances(site) + self._open).min() > limit)

    def _opening(self, site: int) -> ws.Decision:
        self._open[site] = 0.0
        self._any_open = True
        return ws.Decision((site,))


class _OpenByClass:
    """Meyerson's rule for unequal prices."""

    def __init__(self, problem: ws.Metric[Any], prices: ws.Prices, rng: Generator) -> None:
        self._problem = problem
        self._rng = rng
        self._prices = prices.copy()
        _, exponents = np.frexp(_asked(prices))
        self._classes: list[float] = np.ldexp(0.5, np.unique(exponents)).tolist()
        self._up_to: dict[int, ws.Prices] = {}

    def serve(self, request: Any, prices: ws.Prices, /) -> ws.Decision:
        site, distance = nearest(self._problem, request, prices)
        cheapest = prices.item(site) + distance
        opened = []
        for level, draw in enumerate(self._rng.random(len(self._classes)).tolist()):
            threshold = draw * self._classes[level]
            # No class saves more than the whole cost, so most draws need no search.
            if threshold < cheapest:
                below = self._nearest(request, level - 1)[1] if level else math.inf
                site, distance = self._nearest(request, level)
                if threshold < min(cheapest, below) - distance:
                    opened.append(site)
        return ws.Decision(extra=tuple(opened)) if opened else _CHEAPEST_WAY

    def _nearest(self, request: Any, level: int) -> tuple[int, float]:
        if level not in self._up_to:
            self._up_to[level] = only(self._prices < 2 * self._classes[level])
        return nearest(self._problem, request, self._up_to[level])
