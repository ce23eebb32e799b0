"""The `set-cover` problem."""

from wideshut_set_cover._problem import SetCover
from wideshut_set_cover._radius import RadiusCover

__all__ = ["RadiusCover", "SetCover"]
