"""The `set-cover` problem."""

import wideshut as ws
from wideshut_set_cover._loader import SetCoverLoader
from wideshut_set_cover._problem import SetCover
from wideshut_set_cover._radius import RadiusCover

__all__ = ["RadiusCover", "SetCover", "SetCoverLoader"]


@ws.hookimpl
def wideshut_problems() -> ws.Problems:
    return {"set-cover": SetCoverLoader}
