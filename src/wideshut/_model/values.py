"""What strategies are told, what policies answer, and what is promised."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Generic, Literal

import numpy as np
from attrs import asdict, evolve, field, frozen

from wideshut._model.checks import check_runs, positive, share
from wideshut._model.distributions import Distributions, KnownDemand, draw_samples, expected_counts
from wideshut._model.errors import InputError
from wideshut._model.types import Items, R, R_co


@frozen
class Decision:
    """A policy's answer to one request. `Decision()` serves it the cheapest way.

    Attributes:
        use: The items that serve the request. The ledger buys those that are not owned. None means
            the cheapest way, once `extra` is bought.
        extra: Other items to buy now.
    """

    use: Items | None = None
    extra: Items = ()


CHEAPEST_WAY = Decision()
# Far from the first few streams, which a strategy gets if it spawns generators.
_SAMPLES_STREAM = 2**31


def _as_distributions(demand: KnownDemand[Any] | None) -> Distributions[Any] | None:
    return demand if isinstance(demand, Distributions | None) else Distributions(demand)


def _as_forecast(forecast: Mapping[Any, float] | None) -> Mapping[Any, float] | None:
    return None if forecast is None else expected_counts(forecast)


@frozen(kw_only=True)
class Advice(Generic[R_co]):
    """What a strategy knows before the first request.

    Attributes:
        runs: Past runs, oldest first. In with-sample, the revealed sample as one run.
        fraction: α, the random share of a whole run that each of `runs` holds.
        markup: λ, the factor by which prices are multiplied once requests arrive.
        demand: Known distributions, in any form that `Distributions` takes. If there are no `runs`,
            `run` draws them from it.
        forecast: How many times each request is expected in the coming run. The planner plans for
            it in place of `runs`. No guarantee rests on it.
    """

    runs: Sequence[Sequence[R_co]] = ()
    fraction: float = field(default=1.0, validator=share)
    markup: float = field(default=1.0, validator=positive)
    demand: Distributions[Any] | None = field(default=None, converter=_as_distributions)
    forecast: Mapping[Any, float] | None = field(default=None, converter=_as_forecast)

    def __attrs_post_init__(self) -> None:
        if self.demand is not None and self.fraction != 1:
            raise InputError("known demand gives whole runs, so it takes no fraction")
        check_runs("runs", self.runs)


def with_samples(advice: Advice[R], seed: int) -> Advice[R]:
    """`advice` with runs from its known demand, drawn independently of a strategy's draws."""
    if advice.demand is None or len(advice.runs):
        return advice
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_SAMPLES_STREAM,)))
    return evolve(advice, runs=draw_samples(advice.demand, advice.markup, rng))


def latest_runs(runs: Sequence[Sequence[R]], count: int | None) -> Sequence[Sequence[R]]:
    """The latest `count` of `runs`, or all of them for None."""
    return runs if count is None else runs[max(len(runs) - count, 0) :]


_INDEPENDENT = (
    "if all requests are independent draws, within a run as well as between runs, from "
    "distributions that every run shares"
)
_ASSUMPTIONS = {
    "any-order": "in whatever order requests come",
    "random-order": "if requests come in random order",
    "prophet": _INDEPENDENT,
    "two-stage": _INDEPENDENT,
    "with-sample": "if the sample is a uniformly random part of this run's requests, and is no "
    "smaller than its stated fraction or takes each request independently with that chance",
}


@frozen(kw_only=True)
class Guarantee:
    """A proven bound: E[cost] ≤ factor · growth · E[against], if arrivals follow `setting`.

    Attributes:
        factor: The numeric part of the bound. It is the whole bound if `growth` is None.
        growth: The asymptotic part, such as "log mn". It hides a constant.
        setting: The setting whose assumption the proof needs.
        against: What the cost is compared with: the optimum, or the best online policy.
        condition: What it assumes beyond the usual assumption of `setting`, as in "if prices are
            equal". Both must hold.
    """

    factor: float = field(default=1.0, validator=positive)
    growth: str | None = None
    setting: str = "random-order"
    against: Literal["optimum", "best-online"] = "optimum"
    condition: str | None = field(default=None, eq=False)

    @property
    def bound(self) -> str:
        """The ratio alone, such as "6" or "2·O(log mn)"."""
        # Rounded up, so that the text never promises more than the number.
        shown = round(self.factor, 2)
        factor = f"{shown + 0.01 if shown < self.factor - 1e-9 else shown:.10g}"
        if self.growth is None:
            return factor
        return f"O({self.growth})" if factor == "1" else f"{factor}·O({self.growth})"

    @property
    def yardstick(self) -> str:
        """What the cost is compared with, in words."""
        return "the optimum" if self.against == "optimum" else "the best online policy"

    @property
    def assumption(self) -> str:
        """When the guarantee holds, in words."""
        usual = _ASSUMPTIONS.get(self.setting, f"in the {self.setting} setting")
        return f"{usual}, and {self.condition}" if self.condition else usual

    def holds_in(self, setting: str) -> bool:
        """Whether the guarantee holds in a setting.

        Args:
            setting: The setting's name.
        """
        return self.setting in (setting, "any-order")

    def to_dict(self) -> dict[str, Any]:
        """The guarantee as JSON gives it, with `condition` only where there is one."""
        return asdict(self, filter=lambda field, value: field.name != "condition" or bool(value))

    def __str__(self) -> str:
        return f"on average at most {self.bound} times {self.yardstick}, {self.assumption}"
