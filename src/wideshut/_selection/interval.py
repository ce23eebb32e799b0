"""95% intervals for a score on held-out periods.

Rows of one period share its weather and its events, so the periods are the observations. A few
periods can agree by chance. So an interval is the widest of three: Student's on the held-out
periods, Student's with the spread of the earlier periods, and the one that independent rows give.
"""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from wideshut._model.types import Floats, Indices

Interval: TypeAlias = tuple[float, float]

_TAIL = 0.025


class Rows(NamedTuple):
    """A value, a weight above 0, and a period for each row."""

    values: Floats
    weights: Floats
    periods: Indices

    def by_period(self) -> tuple[Floats, Floats]:
        """The weighted sum and the weight of each period that has rows."""
        weights = np.bincount(self.periods, self.weights)
        sums = np.bincount(self.periods, self.weights * self.values)
        return sums[weights > 0].astype(np.float64), weights[weights > 0].astype(np.float64)

    @property
    def mean(self) -> float:
        return float(self.weights @ self.values / self.weights.sum())

    @property
    def effective_count(self) -> float:
        """How many rows of equal weight would say as much (Kish, 1965)."""
        return float(1 / np.square(self.weights / self.weights.sum()).sum())


def share_interval(held: Rows, fit: Rows) -> Interval | None:
    """For values of 0 and 1. The interval of independent rows is Clopper and Pearson's."""
    from scipy.special import betaincinv

    if (margin := _margin(held, fit)) is None:
        return None
    share, count = min(held.mean, 1.0), held.effective_count
    hits, misses = share * count, (1 - share) * count
    low = float(betaincinv(hits, misses + 1, _TAIL)) if hits else 0.0
    high = float(betaincinv(hits + 1, misses, 1 - _TAIL)) if misses else 1.0
    return max(min(low, share - margin), 0.0), min(max(high, share + margin), 1.0)


def mean_interval(held: Rows, fit: Rows) -> Interval | None:
    if (margin := _margin(held, fit)) is None:
        return None
    mean, freedom = held.mean, max(held.effective_count - 1, 1)
    variance = np.average(np.square(held.values - mean), weights=held.weights) / freedom
    margin = max(margin, _student(freedom) * math.sqrt(variance))
    return max(mean - margin, 0.0), mean + margin


def worst_interval(held: Rows, fit: Rows) -> Interval | None:
    """Where the worst value of one more period falls. It takes in the worst that was seen."""
    worst, earlier = _worst_by_period(held), _worst_by_period(fit)
    if len(worst) < 2:
        return None
    margin = max(_spread(worst), _spread(earlier)) * math.sqrt(1 + 1 / len(worst))
    centre = float(worst.mean())
    return max(centre - margin, 0.0), max(centre + margin, float(worst.max()))


def _margin(held: Rows, fit: Rows) -> float | None:
    """Half the width that the periods call for. The jackknife allows for their unequal sizes."""
    sums, weights = held.by_period()
    if len(sums) < 2:
        return None
    count = len(sums)
    others = [_sums_of_others(each) for each in (sums, weights)]
    own = _spread(others[0] / others[1]) * (count - 1) / math.sqrt(count)
    return max(own, _spread(np.divide(*fit.by_period())) / math.sqrt(count))


def _sums_of_others(values: Floats) -> Floats:
    """With no subtraction, which would lose small periods beside a huge one."""
    before, after = values.cumsum(), values[::-1].cumsum()[::-1]
    others: Floats = np.append(0.0, before[:-1]) + np.append(after[1:], 0.0)
    return others


def _spread(values: Floats) -> float:
    """The standard deviation, times Student's factor for so many values."""
    return _student(len(values) - 1) * float(values.std(ddof=1)) if len(values) > 1 else 0.0


def _student(freedom: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 1 - _TAIL))


def _worst_by_period(rows: Rows) -> Floats:
    worst = np.full(rows.periods.max(initial=-1) + 1, -np.inf)
    np.maximum.at(worst, rows.periods, rows.values)
    return worst[worst > -np.inf]
