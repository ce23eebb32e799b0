"""What the set cover baselines share."""

from typing import Any

import numpy as np

import wideshut as ws

CHEAPEST_WAY = ws.Decision()


def set_cover_objection(problem: ws.Problem[Any]) -> str | None:
    if isinstance(problem, ws.Covering) and problem.max_need <= 1:
        return None
    return "it is for set cover, where any one item that holds a request serves it at no cost"


def is_covered(holders: ws.Indices, prices: ws.Prices) -> bool:
    return int(np.count_nonzero(prices[holders])) < len(holders)
