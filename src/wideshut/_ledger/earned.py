"""The guarantee that a finished run has earned."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

from wideshut._ledger.ledger import Step
from wideshut._model.blame import blame, name_of
from wideshut._model.errors import PluginError, counted, warn
from wideshut._model.problem import P
from wideshut._model.strategy import Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee

_STANDARD_DEVIATIONS = 3
_ROUNDING = 1e-9
_KNOWN_DEMAND = "if each request is an independent draw from the known distribution of its step"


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
    return stated(claim, advice, [step.request for step in steps])


def stated(
    claim: Guarantee | None, advice: Advice[Any], requests: Sequence[Any] | None = None
) -> Guarantee | None:
    """`claim` with the assumption that its factor rests on, or None if `requests` refute it."""
    if claim is None or claim.setting not in _REVIEWS:
        return claim
    try:
        condition = _REVIEWS[claim.setting](claim, advice, requests)
    except _Refuted as flaw:
        warn(f"the {claim.setting} guarantee does not hold: {flaw}")
        return None
    return evolve(claim, condition=claim.condition or condition)


def on_known_demand(claim: Guarantee | None) -> Guarantee | None:
    """`claim` for advice whose runs were drawn from known demand that it does not hold."""
    if claim is None or _REVIEWS.get(claim.setting) is not _review_past:
        return claim
    return evolve(claim, condition=claim.condition or _KNOWN_DEMAND)


class _Refuted(Exception):
    pass


def _review_sample(_: Guarantee, advice: Advice[Any], requests: Sequence[Any] | None) -> str | None:
    if requests is None:
        return None
    sample, count = advice.runs[-1] if len(advice.runs) else (), len(requests)
    if Counter(sample) - Counter(requests):
        raise _Refuted("the sample is not a part of the requests")
    expected = advice.fraction * count
    if len(sample) >= expected * (1 - _ROUNDING):
        return None
    # Too small for a uniformly random part. Independent draws may fall somewhat short.
    margin = _STANDARD_DEVIATIONS * math.sqrt(expected * (1 - advice.fraction))
    if len(sample) + 0.5 < expected - margin:
        raise _Refuted(
            f"the sample is {len(sample):,} of {count:,} requests, a fraction of "
            f"{len(sample) / count:.3g} and not {advice.fraction:g}"
        )
    return f"if each request is revealed independently with chance {advice.fraction:g}"


def _review_past(
    claim: Guarantee, advice: Advice[Any], requests: Sequence[Any] | None
) -> str | None:
    if advice.fraction < 1:
        return (
            f"{claim.assumption}, and each past request is shown independently with chance "
            f"{advice.fraction:g}"
        )
    if advice.demand is None:
        return None
    if requests is not None and (steps := advice.demand.steps):
        _review_steps(steps, requests)
    return _KNOWN_DEMAND


def _review_steps(steps: Sequence[Mapping[Any, float]], requests: Sequence[Any]) -> None:
    """The proofs allow the draws to arrive in any order, so only their counts can refute them."""
    if len(steps) != len(requests):
        raise _Refuted(
            f"the demand has {counted(len(steps), 'step')}, and the run has "
            f"{counted(len(requests), 'request')}"
        )
    # Many steps may share one large mapping, which is then read once.
    repeats = Counter(map(id, steps))
    chances: Counter[Any] = Counter()
    for key, step in {id(step): step for step in steps}.items():
        chances.update(dict.fromkeys(step, repeats[key]))
    if strangers := set(requests).difference(chances):
        raise _Refuted(f"the demand gives no weight to {counted(len(strangers), 'request')}")
    if surplus := Counter(requests) - chances:
        raise _Refuted(f"{counted(len(surplus), 'request')} came more often than the steps allow")


# For each assumption that depends on the advice: how it is worded, and what refutes it.
_REVIEWS = {"with-sample": _review_sample, "prophet": _review_past, "two-stage": _review_past}
