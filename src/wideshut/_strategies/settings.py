"""The settings: what advice an experiment gives, and in what order requests come."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from attrs import field, frozen

from wideshut._model.checks import positive, share
from wideshut._model.errors import InputError
from wideshut._model.types import R
from wideshut._model.values import Advice

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class RandomOrderSetting:
    """No advice; the requests come shuffled."""

    rank: ClassVar[int] = 1
    acts_as: ClassVar[str] = "random-order"
    uses_past: ClassVar[bool] = False
    shuffles: ClassVar[bool] = True

    def stage(
        self, past: Sequence[Sequence[R]], actual: Sequence[R], rng: Generator, /
    ) -> tuple[Advice[R], Sequence[R]]:
        """Shuffle `actual`, and ignore `past`."""
        return Advice(), [actual[position] for position in rng.permutation(len(actual)).tolist()]


@frozen(kw_only=True)
class ProphetSetting:
    """Past runs of the same demand are known, or a random `fraction` of each.

    Attributes:
        fraction: α, the chance that each past request is shown.
    """

    rank: ClassVar[int] = 2
    acts_as: ClassVar[str] = "prophet"
    fraction: float = field(default=1.0, validator=share)

    def stage(
        self, past: Sequence[Sequence[R]], actual: Sequence[R], rng: Generator, /
    ) -> tuple[Advice[R], Sequence[R]]:
        """Give `past` as advice, and keep the order of `actual`."""
        return Advice(runs=_thinned(past, self.fraction, rng), fraction=self.fraction), actual


@frozen(kw_only=True)
class TwoStageSetting:
    """Past runs are known, and prices are multiplied by `markup` once requests come.

    Attributes:
        markup: λ, the factor on prices.
        fraction: α, the chance that each past request is shown.
    """

    rank: ClassVar[int] = 3
    acts_as: ClassVar[str] = "two-stage"
    allows_lazy: ClassVar[bool] = False
    markup: float = field(default=3.0, validator=positive)
    fraction: float = field(default=1.0, validator=share)

    def stage(
        self, past: Sequence[Sequence[R]], actual: Sequence[R], rng: Generator, /
    ) -> tuple[Advice[R], Sequence[R]]:
        """Give `past` and the markup as advice, and keep the order of `actual`."""
        runs = _thinned(past, self.fraction, rng)
        return Advice(runs=runs, fraction=self.fraction, markup=self.markup), actual


@frozen(kw_only=True)
class WithSampleSetting:
    """A random `fraction` of the run is revealed first, and then the whole run arrives.

    Attributes:
        fraction: α, the share of the requests to reveal.
    """

    rank: ClassVar[int] = 4
    acts_as: ClassVar[str] = "with-sample"
    uses_past: ClassVar[bool] = False
    reveals_sample: ClassVar[bool] = True
    # A sample is of one run only. The periods that were served then become past runs.
    followed_by: ClassVar[str] = ProphetSetting.acts_as
    fraction: float = field(default=0.25, validator=share)

    def stage(
        self, past: Sequence[Sequence[R]], actual: Sequence[R], rng: Generator, /
    ) -> tuple[Advice[R], Sequence[R]]:
        """Reveal s of the n requests: α·n rounded, and at least 1. The advice's fraction is s/n."""
        if not len(actual):
            return Advice(fraction=self.fraction), actual
        size = max(round(self.fraction * len(actual)), 1)
        sample = [actual[position] for position in rng.permutation(len(actual))[:size].tolist()]
        return Advice(runs=[sample], fraction=size / len(actual)), actual


@frozen
class AnyOrderSetting:
    """No advice; the requests come in the order given, which an adversary may have chosen."""

    rank: ClassVar[int] = 5
    acts_as: ClassVar[str] = "any-order"
    uses_past: ClassVar[bool] = False
    adversarial: ClassVar[bool] = True

    def stage(
        self, past: Sequence[Sequence[R]], actual: Sequence[R], rng: Generator, /
    ) -> tuple[Advice[R], Sequence[R]]:
        """Keep the order of `actual`, and use neither `past` nor `rng`."""
        return Advice(), actual


@frozen(kw_only=True)
class PredictedSetting:
    """Past runs are known, and so is a forecast of this run, of which a share `error` is wrong.

    The forecast is for the adviser. Guarantees rest on the past runs, as in `prophet`.

    Attributes:
        error: The share of the run's requests that the forecast has drawn afresh, from 0 to 1.
    """

    rank: ClassVar[int] = 6
    acts_as: ClassVar[str] = ProphetSetting.acts_as
    gives_forecast: ClassVar[bool] = True
    # A forecast is of one run only.
    followed_by: ClassVar[str] = ProphetSetting.acts_as
    error: float = field(default=0.25)

    @error.validator
    def _check_error(self, _: object, error: float) -> None:
        if not 0 <= error <= 1:
            raise InputError(f"error must be from 0 to 1, not {error!r}")

    def stage(
        self, past: Sequence[Sequence[R]], actual: Sequence[R], rng: Generator, /
    ) -> tuple[Advice[R], Sequence[R]]:
        """Put requests drawn from `past` in place of a share of `actual`, or with none, drop it."""
        # The draws do not depend on the error, so that a larger one only adds to the mistakes.
        order, draws = rng.permutation(len(actual)).tolist(), rng.random(len(actual)).tolist()
        wrong, pool = round(self.error * len(actual)), [each for run in past for each in run]
        forecast = Counter(actual[position] for position in sorted(order[wrong:]))
        forecast.update(pool[int(draw * len(pool))] for draw in draws[:wrong] if pool)
        return Advice(runs=past, forecast=forecast), actual


SETTINGS = {
    setting.acts_as: setting
    for setting in (
        RandomOrderSetting,
        ProphetSetting,
        TwoStageSetting,
        WithSampleSetting,
        AnyOrderSetting,
    )
} | {"predicted": PredictedSetting}


def default_setting(past_runs: int, markup: object = None, fraction: object = None) -> str:
    """The setting that goes with what the user gave."""
    if markup is not None:
        return TwoStageSetting.acts_as
    if fraction is not None:
        return WithSampleSetting.acts_as
    return ProphetSetting.acts_as if past_runs else RandomOrderSetting.acts_as


def _thinned(runs: Sequence[Sequence[R]], fraction: float, rng: Generator) -> Sequence[Sequence[R]]:
    if fraction == 1:
        return runs
    # Latest first, so that a run keeps the same part however many older ones are given.
    parts = [
        [
            request
            for request, draw in zip(past, rng.random(len(past)), strict=True)
            if draw < fraction
        ]
        for past in reversed(runs)
    ]
    return parts[::-1]
