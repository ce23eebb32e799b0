"""Rooted Steiner tree, as a plugin for wideshut."""

import wideshut as ws

from ._formulation import FormulatedSteiner
from ._greedy import Greedy
from ._loader import SteinerLoader
from ._problem import Steiner

__all__ = ["FormulatedSteiner", "Greedy", "Steiner", "SteinerLoader"]


@ws.hookimpl
def wideshut_problems() -> ws.Problems:
    """Register the loader."""
    return {"steiner": SteinerLoader}


@ws.hookimpl
def wideshut_algorithms() -> ws.Algorithms:
    """Register the algorithm."""
    return {"greedy": Greedy}
