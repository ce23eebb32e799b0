"""What a run has earned. `run` and `serve` both withdraw a guarantee here."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from wideshut._model.blame import blame, name_of
from wideshut._model.claims import Claims, always_of, has_lapsed, in_any_order, provided, why_none
from wideshut._model.errors import PluginError, counted, warn
from wideshut._model.problem import P
from wideshut._model.strategy import Strategy
from wideshut._model.timetable import timetable_of
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee
from wideshut._wrappers.clock import clock_of

_STANDARD_DEVIATIONS = 3
_ROUNDING = 1e-9
_FROM_PAST_RUNS = ("prophet", "two-stage")
_KNOWN_DEMAND = "if each request comes from the known distribution of its step"
_SAME_TIMES = "if that holds of each request together with its time"
_MOVED = "a late request was counted at a later time"
_NO_SUCH_RULE = (
    "that takes an algorithm with a bound in any order on this problem, run directly or as the "
    "guard of the guided mode"
)


class Review:
    """A strategy's claims, held against the requests as they come.

    `sampled` says that the past runs were drawn from known demand which `advice` does not hold.
    """

    def __init__(
        self,
        strategy: Strategy[P],
        problem: P,
        prices: Prices,
        advice: Advice[Any],
        *,
        sampled: bool = False,
    ) -> None:
        try:
            claim: object = strategy.guarantee(problem, prices, advice)
            if not isinstance(claim, Guarantee | None):
                raise PluginError(f"{name_of(strategy)} gave {claim!r}, not a Guarantee or None")
            self._always = always_of(strategy, problem, prices, advice)
            self._why_none = None if claim else why_none(strategy, problem, prices, advice)
        except PluginError:
            raise
        except Exception as error:
            raise blame(strategy, error) from error
        if claim and (why := _flaw_of_clock(problem, claim.setting)):
            claim, self._why_none = None, why
        self._claim, self._advice = claim, advice
        self._is_timed = clock_of(problem) is not None
        self._is_known = sampled or advice.demand is not None
        self._steps: Sequence[Mapping[Any, float]] = ()
        # How often each request must come, if it is of a sample, or else how often it can.
        self._told: Counter[Any] = Counter()
        if claim and claim.setting == "with-sample":
            self._told.update(advice.runs[-1] if len(advice.runs) else ())
        elif claim and claim.setting in _FROM_PAST_RUNS and advice.demand is not None:
            self._steps = advice.demand.steps or ()
            self._told = _chances(self._steps)
        self._seen: Counter[Any] = Counter()
        self._count = 0
        self._has_warned = False

    def see(self, requests: Sequence[Any]) -> None:
        self._count += len(requests)
        if self._told:
            self._seen.update(filter(self._told.__contains__, requests))

    def see_late(self) -> None:
        """A request was served as if it had come at another time, which no setting allows for."""
        if not in_any_order(self._claim):
            self._claim, self._why_none = None, self._why_none or _MOVED

    def claims(self, policy: object = None, *, is_over: bool = False) -> Claims:
        """What holds so far. Until the run `is_over`, requests that are missing may yet come."""
        guarantee, why = self._claim, self._why_none
        if guarantee and (why := self._flaw(guarantee.setting, is_over)):
            if not self._has_warned:
                self._has_warned = True
                warn(f"the {guarantee.setting} guarantee does not hold: {why}")
            guarantee = None
        guarantee = guarantee and provided(guarantee, self._condition(guarantee.setting))
        if guarantee and self._is_timed and guarantee.setting in _FROM_PAST_RUNS:
            guarantee = provided(guarantee, _SAME_TIMES)
        always, why_not = self._always, _NO_SUCH_RULE
        if always and has_lapsed(policy):
            always, why_not = None, "the any-order guard was dropped after an error"
        elif self._advice.markup > 1:
            why_not = "no bound in any order is proven under a markup above 1"
        always = always or in_any_order(guarantee)
        return Claims(
            guarantee=guarantee,
            always=always,
            why_no_guarantee=why,
            why_no_always=None if always else why_not,
        )

    def _condition(self, setting: str) -> str | None:
        """What the factor rests on, beyond the usual assumption of `setting`."""
        fraction = self._advice.fraction
        if setting == "with-sample" and self._shortfall > 0:
            return f"if each request is revealed independently with chance {fraction:g}"
        if setting in _FROM_PAST_RUNS and fraction < 1:
            return f"if each past request is shown independently with chance {fraction:g}"
        return _KNOWN_DEMAND if setting in _FROM_PAST_RUNS and self._is_known else None

    @property
    def _shortfall(self) -> float:
        """By how many requests the sample is too small for a uniformly random part of the run."""
        return self._advice.fraction * self._count * (1 - _ROUNDING) - self._told.total()

    def _flaw(self, setting: str, is_over: bool) -> str | None:
        if setting == "with-sample":
            return self._flaw_of_sample(is_over)
        return self._flaw_of_steps(is_over) if self._steps else None

    def _flaw_of_sample(self, is_over: bool) -> str | None:
        if is_over and self._told - self._seen:
            return "the sample is not a part of the requests"
        fraction, size, count = self._advice.fraction, self._told.total(), self._count
        # A sample that takes each request independently may fall somewhat short.
        margin = _STANDARD_DEVIATIONS * math.sqrt(fraction * count * (1 - fraction))
        if self._shortfall <= margin + 0.5:
            return None
        return (
            f"the sample is {size:,} of {count:,} requests, a fraction of {size / count:.3g} "
            f"and not {fraction:g}"
        )

    def _flaw_of_steps(self, is_over: bool) -> str | None:
        """The proofs allow the draws to arrive in any order, so only their counts refute them."""
        steps, count = len(self._steps), self._count
        if count > steps or (is_over and count < steps):
            return (
                f"the demand has {counted(steps, 'step')}, and the run has "
                f"{counted(count, 'request')}"
            )
        if strangers := count - self._seen.total():
            return f"the demand gives no weight to {counted(strangers, 'request')}"
        if surplus := self._seen - self._told:
            return f"{counted(len(surplus), 'request')} came more often than the steps allow"
        return None


def _flaw_of_clock(problem: object, setting: str) -> str | None:
    if setting == "random-order" and clock_of(problem):
        return "requests come in order of time, which is not a random order"
    if (
        setting in _FROM_PAST_RUNS
        and (table := timetable_of(problem))
        and not table.calendar.length
    ):
        return "months differ in length, so they are not draws of the same demand"
    return None


def _chances(steps: Iterable[Mapping[Any, float]]) -> Counter[Any]:
    """For each request, how many steps can bring it."""
    # Many steps may share one large mapping, which is then read once.
    repeats = Counter(map(id, steps))
    chances: Counter[Any] = Counter()
    for key, step in {id(step): step for step in steps}.items():
        chances.update(dict.fromkeys(step, repeats[key]))
    return chances
