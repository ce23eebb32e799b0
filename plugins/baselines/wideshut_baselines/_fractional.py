"""The step by which a fractional solution grows online."""

from __future__ import annotations

import math

import numpy as np

import wideshut as ws

TOLERANCE = 1e-12


def raised(
    x: ws.Floats, shares: ws.Floats | float, costs: ws.Floats, offset: float, most: float
) -> ws.Floats:
    """`x` raised at the rates (s_j·x_j + offset)/c_j, until Σ s_j·x_j is 1 or some x_j is `most`.

    The s_j are the `shares`. Every x_j starts below `most`, and every c_j is above 0.
    """
    counted = shares * x
    lacking, start = 1 - float(counted.sum()), counted + offset
    # Time is in units of the least cost, so that no rate overflows.
    speeds = shares * (costs.min() / costs)
    haste = speeds / np.log1p(shares * (most - x) / start)
    time = 1 / float(haste.max())
    gains = start * np.expm1(time * speeds)
    if (excess := float(gains.sum()) - lacking) <= 0:
        return np.where(haste * time >= 1 - TOLERANCE, most, x + gains / shares)
    # The sum's logarithm is convex in time, so Newton's steps from above never overshoot.
    goal = float(start.sum()) + lacking
    while excess > TOLERANCE:
        time -= math.log1p(excess / goal) * (goal + excess) / float((start + gains) @ speeds)
        gains = start * np.expm1(time * speeds)
        excess = float(gains.sum()) - lacking
    return np.asarray(x + gains / shares)
