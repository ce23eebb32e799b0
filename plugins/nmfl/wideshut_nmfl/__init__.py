"""The `nmfl` problem: non-metric facility location."""

from wideshut_nmfl._problem import FacilityLocation

__all__ = ["FacilityLocation"]
