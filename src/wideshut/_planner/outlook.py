"""What past runs say about the run to come: how long it is, and how evenly it is spread."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from wideshut._model.types import Floats, Indices
from wideshut._model.values import Advice
from wideshut._planner.history import History
from wideshut._planner.settings import SETTINGS


class Outlook:
    """The length of this run, as the past runs suggest."""

    def __init__(
        self, runs: Sequence[Sequence[Hashable]], history: History, advice: Advice[Any], kinds: int
    ) -> None:
        self._history, self._lengths = history, history.lengths / advice.fraction
        self._kinds = kinds
        # Advice does not name its setting, but only a revealed sample looks like this.
        self.is_revealed = (
            len(advice.runs) == len(runs) == 1 and advice.fraction < 1 and advice.markup == 1
        )
        self.regularity = _regularity(runs) if advice.fraction == 1 else 1.0

    def remaining(self, served: int, *, long_run: bool = False) -> float:
        """How many requests are still to come. `long_run` says which way to guess, if it must."""
        if not len(self._lengths):
            if long_run:
                return served + self._kinds
            listed = min(
                SETTINGS.listed_share * self._kinds, SETTINGS.listed_for_each * (served + 1)
            )
            return SETTINGS.served_share * served + listed
        weights = self._history.length_weights * (self._lengths >= served)
        if weights.any():
            return float(np.average(self._lengths - served, weights=weights))
        # One that has outlasted every other is taken to go on for as long as it has overrun.
        return served - float(self._lengths.max())


def _regularity(runs: Sequence[Sequence[Hashable]]) -> float:
    """Above 1 where a run repeats its requests less often than independent draws would."""
    runs = runs[-SETTINGS.least_runs :]
    if len(runs) < 2 or sum(map(len, runs)) > SETTINGS.most_compared:
        return 1.0
    sets = [set(past) for past in runs]
    repeats = sum(map(len, runs)) - sum(map(len, sets))
    shared = sum(len(first & second) for first, second in pairwise(sets))
    if repeats or shared < SETTINGS.least_shared:
        return 1.0
    share = min(shared / sum(map(len, sets[1:])), SETTINGS.surest)
    return -math.log1p(-share) / share


def smoothed(counts: Floats, listed: Indices) -> Floats:
    """Each row's share of the demand, drawn toward an even spread over the `listed` rows.

    The pull is that of a Dirichlet prior fitted by moments: strong where the counts vary no more
    than chance would make them, and weak where some requests are plainly more common. A list that
    lacks some of the history only stands in for the requests, and soon gives way to the counts.
    """
    total = float(counts.sum())
    if not len(listed):
        return counts / max(total, 1)
    even: Floats = np.bincount(listed, minlength=len(counts)) / len(listed)
    if not total:
        return even
    if counts[even == 0].any():
        trust = total / (total + SETTINGS.stand_in_weight)
    else:
        spread = ((counts - total * even) ** 2).sum()
        trust = 1 - total / spread if spread > total else 0.0
    return trust * counts / total + (1 - trust) * even
