"""A fractional set cover that grows online, and its rounding."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

import wideshut as ws

if TYPE_CHECKING:
    from numpy.random import Generator

_TOLERANCE = 1e-12


class FractionalCover:
    """x starts at 0 and only grows. Its price stays within O(log m) of the optimum."""

    def __init__(self, prices: ws.Prices, rng: Generator) -> None:
        self._costs = np.array(prices)
        self._x = np.zeros(len(prices))
        self._thresholds = rng.exponential(size=len(prices))

    def cover(self, holders: ws.Indices) -> None:
        """Raise x_j to (x_j + 1/|T|)·exp(τ/c_j) − 1/|T| on the holders T, until it sums to 1.

        None of `holders` was free at the start.
        """
        sets = holders[self._costs[holders] < math.inf]
        x = self._x[sets]
        if x.sum() < 1 - _TOLERANCE:
            costs, offset = self._costs[sets], 1 / len(sets)
            self._x[sets] = _grown_to_two(x + offset, costs.min() / costs) - offset

    def rounded(self, holders: ws.Indices, rate: float) -> ws.Items:
        """The holders with rate·x_j ≥ E_j, where each set drew its E_j ~ Exp(1) at the start."""
        return tuple(holders[rate * self._x[holders] > self._thresholds[holders]].tolist())


def _grown_to_two(start: ws.Floats, speeds: ws.Floats) -> ws.Floats:
    """start·exp(τ·speeds), for the τ at which that sums to 2. The greatest speed is 1."""
    # The sum's logarithm is convex in τ, so Newton's steps from above never overshoot or overflow.
    tau = 1 / float((speeds / np.log(2 / start)).max())
    while True:
        grown = start * np.exp(tau * speeds)
        total = float(grown.sum())
        if not total > 2 + _TOLERANCE / 2:
            return grown
        tau -= math.log(total / 2) * total / float(grown @ speeds)
