"""Summing up trials."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

import numpy as np
from attrs import evolve

from wideshut._model.claims import Claims
from wideshut._model.values import Guarantee


def ratio_of_means(
    costs: Sequence[float], optima: Sequence[float], floor: float
) -> tuple[float | None, tuple[float, float] | None]:
    """Mean cost over mean optimum, and its 95% interval, which is cut off at `floor`.

    A guarantee bounds this ratio, not the mean of ratios. The interval is Student's, on the
    paired residuals cost − ratio·optimum (the delta method), so it needs two trials that are
    not empty.
    """
    count, scale = len(costs), math.fsum(optima) / len(costs)
    if scale == 0:
        return (None, None) if any(costs) else (1.0, (1.0, 1.0) if count > 1 else None)
    ratio = math.fsum(costs) / math.fsum(optima)
    if sum(map(any, zip(costs, optima, strict=True))) == 1:
        return ratio, None
    from scipy.special import stdtrit

    residuals = (np.array(costs) - ratio * np.array(optima)) / scale
    margin = float(stdtrit(count - 1, 0.975) * residuals.std(ddof=1)) / math.sqrt(count)
    return ratio, (max(ratio - margin, min(floor, ratio)), ratio + margin)


def is_surely_less(costs: Sequence[float], others: Sequence[float], contenders: int) -> bool:
    """Whether `costs` are below `others`, trial for trial, by more than chance explains.

    It is Student's paired test at 95%, with the risk divided among the `contenders` for the lead.
    """
    if len(costs) < 2:
        return False
    from scipy.special import stdtrit

    savings = (np.array(others) - np.array(costs)) / (max(*costs, *others) or 1.0)
    error = savings.std(ddof=1) / math.sqrt(len(savings))
    return bool(savings.mean() > stdtrit(len(savings) - 1, 1 - 0.025 / contenders) * error)


def weighted_mean(weighed: Iterable[tuple[float | None, float]]) -> float | None:
    """The mean of (value, weight) pairs, leaving out values of None. None if no value is left."""
    values, weights = [], []
    for value, weight in weighed:
        if value is not None:
            values.append(value)
            weights.append(weight)
    return fmean(values, weights) if values else None


def weakest(guarantees: Sequence[Guarantee | None]) -> Guarantee | None:
    """What every one of the trials earned."""
    earned = [guarantee for guarantee in guarantees if guarantee is not None]
    if len(earned) < len(guarantees) or len({evolve(each, factor=1) for each in earned}) != 1:
        return None
    return max(earned, key=lambda guarantee: (guarantee.factor, bool(guarantee.condition)))


def weakest_claims(trials: Sequence[Claims]) -> Claims:
    def why(reasons: Sequence[str | None]) -> str:
        reason = next(filter(None, reasons), "the trials earned bounds of different kinds")
        return reason if all(reasons) or not any(reasons) else f"in some trials, {reason}"

    guarantee = weakest([each.guarantee for each in trials])
    always = weakest([each.always for each in trials])
    return Claims(
        guarantee=guarantee,
        always=always,
        why_no_guarantee=None if guarantee else why([each.why_no_guarantee for each in trials]),
        why_no_always=None if always else why([each.why_no_always for each in trials]),
    )
