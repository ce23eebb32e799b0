"""The `nmfl` problem: non-metric facility location."""

import wideshut as ws
from wideshut_nmfl._loader import FacilityLoader
from wideshut_nmfl._problem import FacilityLocation

__all__ = ["FacilityLoader", "FacilityLocation"]


@ws.hookimpl
def wideshut_problems() -> ws.Problems:
    return {"nmfl": FacilityLoader}
