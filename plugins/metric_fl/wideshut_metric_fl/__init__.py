"""The `metric-fl` problem, and the algorithms for any `Metric` problem."""

from wideshut_metric_fl._matrix import MatrixLocation
from wideshut_metric_fl._points import PointLocation

__all__ = ["MatrixLocation", "PointLocation"]
