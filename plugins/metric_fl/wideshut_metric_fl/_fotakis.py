"""Fotakis's deterministic rule for facility location in any order."""

from __future__ import annotations

import math
from array import array
from itertools import compress
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from attrs import frozen

import wideshut as ws
from wideshut_metric_fl._view import MetricAlgorithm, is_metric, nearest, only

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class Fotakis(MetricAlgorithm):
    """Open a site once it would have saved past requests more than its price: O(log n), any order.

    A site's potential is Σ max(0, d(u, open) - d(u, site)) over the requests u so far, this one
    included. Open the site whose potential exceeds its price most, if one does. With none open,
    open the site of least price plus distance. Always connect to the nearest open site.

    The guarantee holds on any metric, with any prices and requests anywhere. Each request updates
    every site. After Fotakis, "A Primal-Dual Algorithm for Online Non-Uniform Facility Location".
    """

    # Before `buchbinder-naor`, whose bound in any order has one more logarithm.
    rank: ClassVar[int] = 90

    def start(
        self, problem: ws.Metric[Any], prices: ws.Prices, rng: Generator, /
    ) -> ws.Policy[Any]:
        """Begin a run. It uses no randomness."""
        return _Potentials(problem, prices)

    def guarantee(self, problem: ws.Metric[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        """O(log n) in any order, on a metric."""
        return ws.Guarantee(growth="log n", setting="any-order") if is_metric(problem) else None


class _Potentials:
    def __init__(self, problem: ws.Metric[Any], prices: ws.Prices) -> None:
        self._problem = problem
        self._is_metric = is_metric(problem)
        self._open = only(prices == 0)
        self._any_open = bool((prices == 0).any())
        self._asking = np.where(prices == 0, math.inf, prices)
        self._potential = np.zeros(len(prices))
        # Each request that some site would serve better, with its facility and the distance to it.
        self._requests: list[Any] = []
        self._facilities = array("q")
        self._distances = array("d")

    def serve(self, request: Any, prices: ws.Prices, /) -> ws.Decision:
        if not self._any_open:
            self._open_site(self._problem.cheapest(request, prices)[0])
        facility, distance = nearest(self._problem, request, self._open)
        if self._move(request, 0.0, distance):
            self._requests.append(request)
            self._facilities.append(facility)
            self._distances.append(distance)
        excess = self._potential - self._asking
        best = int(excess.argmax())
        if excess[best] <= 0:
            return ws.Decision((facility,))
        self._open_site(best)
        return ws.Decision(self._problem.cheapest(request, self._open), extra=(best,))

    def _move(self, request: Any, before: float, after: float) -> bool:
        """Update the potentials as the request's distance changes. Could it still move nearer?"""
        sites, distances = self._problem.candidates(request)
        nearer = np.flatnonzero(distances < max(before, after))
        near = distances[nearer]
        self._potential[sites[nearer]] += np.maximum(after - near, 0) - np.maximum(before - near, 0)
        return bool((near < after).any())

    def _open_site(self, site: int) -> None:
        self._open[site], self._asking[site], self._any_open = 0.0, math.inf, True
        kept = np.ones(len(self._requests), dtype=bool)
        for past in self._may_prefer(site):
            request, before = self._requests[past], self._distances[past]
            after = self._problem.service_cost(request, (site,))
            if after < before:
                kept[past] = self._move(request, before, after)
                self._facilities[past], self._distances[past] = site, after
        if not kept.all():
            self._requests = list(compress(self._requests, kept.tolist()))
            self._facilities = array("q", np.array(self._facilities)[kept].tobytes())
            self._distances = array("d", np.array(self._distances)[kept].tobytes())

    def _may_prefer(self, site: int) -> list[int]:
        """The past requests that the triangle inequality does not keep where they are."""
        if not self._is_metric:
            return list(range(len(self._requests)))
        apart = self._problem.distances(site)[np.array(self._facilities)]
        return [*np.flatnonzero(apart < 2 * np.array(self._distances)).tolist()]
