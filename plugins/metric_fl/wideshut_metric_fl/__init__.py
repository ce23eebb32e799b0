"""The `metric-fl` problem, and the algorithms for any `Metric` problem."""

import wideshut as ws
from wideshut_metric_fl._fotakis import Fotakis
from wideshut_metric_fl._loader import MetricLoader
from wideshut_metric_fl._matrix import MatrixLocation
from wideshut_metric_fl._meyerson import KaplanNaoriRaz, Meyerson
from wideshut_metric_fl._points import PointLocation

__all__ = [
    "Fotakis",
    "KaplanNaoriRaz",
    "MatrixLocation",
    "MetricLoader",
    "Meyerson",
    "PointLocation",
]


@ws.hookimpl
def wideshut_problems() -> ws.Problems:
    return {"metric-fl": MetricLoader}


@ws.hookimpl
def wideshut_algorithms() -> ws.Algorithms:
    return {"kaplan-naori-raz": KaplanNaoriRaz, "meyerson": Meyerson, "fotakis": Fotakis}
