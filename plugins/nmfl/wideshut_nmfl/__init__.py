"""The `nmfl` problem: non-metric facility location."""

import wideshut as ws
from wideshut_nmfl._loader import FacilityLoader
from wideshut_nmfl._problem import FacilityLocation
from wideshut_nmfl._sites import SiteConnections

__all__ = ["FacilityLoader", "FacilityLocation", "SiteConnections"]


@ws.hookimpl
def wideshut_problems() -> ws.Problems:
    return {"nmfl": FacilityLoader}
