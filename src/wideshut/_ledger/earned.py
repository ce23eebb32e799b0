"""The guarantee that a finished run has earned."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from wideshut._ledger.ledger import Step, blame, name_of
from wideshut._model.errors import PluginError, warn
from wideshut._model.problem import P
from wideshut._model.strategy import Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee

_STANDARD_DEVIATIONS = 3


def earned(
    strategy: Strategy[P],
    problem: P,
    prices: Prices,
    advice: Advice[Any],
    steps: Sequence[Step[Any]],
) -> Guarantee | None:
    """What `strategy` claims, unless the run itself shows that the assumption was false."""
    try:
        claim: object = strategy.guarantee(problem, prices, advice)
    except Exception as error:
        raise blame(strategy, error) from error
    if not isinstance(claim, Guarantee | None):
        raise PluginError(f"{name_of(strategy)} gave {claim!r}, not a Guarantee or None")
    if claim and claim.setting in _CHECKS and (flaw := _CHECKS[claim.setting](advice, steps)):
        warn(f"the {claim.setting} guarantee does not hold: {flaw}")
        return None
    return claim


def _flaw_of_sample(advice: Advice[Any], steps: Sequence[Step[Any]]) -> str | None:
    sample, count = advice.runs[-1] if len(advice.runs) else (), len(steps)
    if Counter(sample) - Counter(step.request for step in steps):
        return "the sample is not a part of the requests"
    # Each request may have been revealed independently, so the size may fall somewhat short.
    expected = advice.fraction * count
    doubt = _STANDARD_DEVIATIONS * math.sqrt(expected * (1 - advice.fraction))
    if len(sample) + 0.5 < expected - doubt:
        return (
            f"the sample is {len(sample):,} of {count:,} requests, a fraction of "
            f"{len(sample) / count:.3g} and not {advice.fraction:g}"
        )
    return None


# The assumptions that one run can refute.
_CHECKS = {"with-sample": _flaw_of_sample}
