"""The `multicover` problem."""

import wideshut as ws
from wideshut_multicover._loader import MulticoverLoader
from wideshut_multicover._need import WithNeed
from wideshut_multicover._problem import Multicover

__all__ = ["Multicover", "MulticoverLoader", "WithNeed"]


@ws.hookimpl
def wideshut_problems() -> ws.Problems:
    return {"multicover": MulticoverLoader}
