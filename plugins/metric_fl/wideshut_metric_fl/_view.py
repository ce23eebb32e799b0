"""What the algorithms ask of a `Metric` problem."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

import wideshut as ws


class MetricAlgorithm:
    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """It needs a `problem` with the `Metric` view."""
        if isinstance(problem, ws.Metric):
            return None
        return "it needs distances between sites (the Metric view)"

    def why_no_guarantee(self, problem: ws.Metric[Any], prices: ws.Prices, /) -> str:
        """The condition of its proof that fails here."""
        if is_metric(problem):
            return "the algorithm's proof needs one price for all sites"
        return "the algorithm's proof needs a metric, and these distances are not one"


def is_metric(problem: ws.Metric[Any]) -> bool:
    return not isinstance(problem, ws.MetricTraits) or problem.is_metric


def only(allowed: np.ndarray[Any, np.dtype[np.bool_]]) -> ws.Prices:
    """Prices at which `cheapest` finds the nearest of the `allowed` sites."""
    return np.where(allowed, 0.0, math.inf)


def nearest(problem: ws.Metric[Any], request: Any, prices: ws.Prices) -> tuple[int, float]:
    """The site of least price plus distance, and that distance."""
    way = problem.cheapest(request, prices)
    return way[0], problem.service_cost(request, way)
