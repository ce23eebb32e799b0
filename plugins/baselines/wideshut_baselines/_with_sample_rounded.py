"""A with-a-sample reduction whose cost grows with log 1/α."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar, overload

import numpy as np
from attrs import define, evolve, field, frozen

import wideshut as ws
from wideshut_baselines._fractional import TOLERANCE, raised
from wideshut_baselines._set_cover import CHEAPEST_WAY, is_covered, set_cover_objection

if TYPE_CHECKING:
    from numpy.random import Generator

C = TypeVar("C", bound="ws.Covering[Any]")
P_contra = TypeVar("P_contra", bound="ws.Problem[Any]", contravariant=True)


class CoveringAndLocating(ws.Covering[Any], ws.Locating[Any], Protocol):
    """A problem with both views, as set cover has."""


@frozen
class WithSampleRounded:
    """Like `with-sample`, but it rounds a fractional cover of what the sample missed.

    Buy what the algorithm buys on the revealed α of the requests. For each request that those
    sets miss, raise a fractional cover until it holds it. If the request is uncovered, round at
    the fixed rate ln(1/α), and back up with its cheapest set.

    A request reaches the backup with chance at most α, which cancels the 1/α of `WithSample`.
    The guarantee is O(Δ + log m·log 1/α), within the O(log mn·log 1/α) that the paper conjectures.
    It is for set cover only, must be told α, and gives no universal map.
    """

    @property
    def setting(self) -> str:
        """The setting it is made for."""
        return "with-sample"

    @overload
    def compose(self, algorithm: ws.RandomOrderAlgorithm[C], /) -> ws.Strategy[C]: ...
    @overload
    def compose(
        self, algorithm: ws.RandomOrderAlgorithm[CoveringAndLocating], /
    ) -> ws.Strategy[CoveringAndLocating]: ...
    def compose(self, algorithm: ws.RandomOrderAlgorithm[Any], /) -> ws.Strategy[Any]:
        """The strategy built on `algorithm`. It objects to anything but set cover."""
        return WithSampleRoundedStrategy(algorithm)


@frozen
class WithSampleRoundedStrategy(Generic[P_contra]):
    algorithm: ws.RandomOrderAlgorithm[P_contra]

    @property
    def _plain(self) -> ws.Strategy[P_contra]:
        return ws.WithSample().compose(self.algorithm)

    def objection(self, problem: ws.Problem[Any], advice: ws.Advice[Any], /) -> str | None:
        return set_cover_objection(problem) or self._plain.objection(problem, advice)

    def start(
        self, problem: Any, prices: ws.Prices, advice: ws.Advice[Any], rng: Generator, /
    ) -> ws.Opening[Any]:
        upfront = self._plain.start(problem, prices, advice, rng).upfront
        after_sample = np.array(prices)
        after_sample[list(upfront)] = 0.0
        thresholds, rate = rng.exponential(size=len(prices)), -math.log(advice.fraction)
        policy = _RoundingPolicy(problem, after_sample, np.zeros(len(prices)), thresholds, rate)
        return ws.Opening(policy, upfront=upfront)

    def guarantee(
        self, problem: P_contra, prices: ws.Prices, advice: ws.Advice[Any], /
    ) -> ws.Guarantee | None:
        # Told that the sample is everything, `WithSample` gives Δ itself, where that is earned.
        delta = self._plain.guarantee(problem, prices, evolve(advice, fraction=1.0))
        if delta is None or self.objection(problem, advice):
            return None
        return evolve(delta, growth=f"{delta.growth or 1} + log m·log 1/α")

    def why_no_guarantee(
        self, problem: P_contra, prices: ws.Prices, advice: ws.Advice[Any], /
    ) -> str:
        plain: Any = self._plain
        return str(plain.why_no_guarantee(problem, prices, advice))


@define
class _RoundingPolicy:
    problem: ws.Covering[Any]
    after_sample: ws.Prices
    x: ws.Floats
    thresholds: ws.Floats
    rate: float
    seen: set[Hashable] = field(factory=set)

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        if request in self.seen:
            return CHEAPEST_WAY
        self.seen.add(request)
        holders = self.problem.holders(request)
        if is_covered(holders, self.after_sample):
            return CHEAPEST_WAY
        # Also when a later purchase covers it, so that x does not depend on the rounding.
        sets = holders[self.after_sample[holders] < math.inf]
        if self.x[sets].sum() < 1 - 2 * TOLERANCE:
            self.x[sets] = raised(self.x[sets], 1.0, self.after_sample[sets], 1 / len(sets), 1.0)
        if is_covered(holders, prices):
            return CHEAPEST_WAY
        return ws.Decision(
            extra=tuple(sets[self.rate * self.x[sets] > self.thresholds[sets]].tolist())
        )
