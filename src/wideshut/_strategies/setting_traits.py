"""What a setting says of itself, with the defaults for one that has only `stage`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve, field, frozen

from wideshut._ledger.wrapper import Wrapper
from wideshut._model.distributions import Distributions, usual_samples
from wideshut._model.errors import InputError
from wideshut._model.types import Prices, R
from wideshut._model.values import Advice, Guarantee, latest_runs

# Each parameter of a setting, with the value at which it has no effect.
NEUTRAL = {"samples": 0, "markup": 1, "fraction": 1}
_DECLARED = (
    "uses_past",
    "reveals_sample",
    "followed_by",
    "shuffles",
    "adversarial",
    "allows_lazy",
    "gives_forecast",
)


@frozen
class SettingTraits:
    """A setting under its registered `name`. `Setting` describes the attributes."""

    name: str
    acts_as: str | None = None
    uses_past: bool = True
    reveals_sample: bool = False
    followed_by: str | None = None
    shuffles: bool = False
    adversarial: bool = False
    allows_lazy: bool = True
    gives_forecast: bool = False
    markup: float = field(default=1.0, converter=float)
    fraction: float = field(default=1.0, converter=float)
    # Those parameters that have an effect even when the user leaves them out.
    parameters: tuple[str, ...] = ()

    @classmethod
    def of(cls, name: str, rule: Any, defaults: Mapping[str, object]) -> SettingTraits:
        said = {
            key: getattr(rule, key)
            for key in (*_DECLARED, "markup", "fraction")
            if hasattr(rule, key)
        }
        own = [key for key in ("markup", "fraction") if defaults.get(key, 1) != 1]
        own += ["samples"] * said.get("uses_past", True)
        # A subclass that stages runs in its own way has not earned its parent's guarantees.
        kinds = (kind for kind in type(rule).__mro__ if {"stage", "acts_as"} & vars(kind).keys())
        acts_as = rule.acts_as if "acts_as" in vars(next(kinds, object)) else None
        return cls(name, acts_as, **said, parameters=tuple(own))

    @property
    def names(self) -> tuple[str, ...]:
        """The names by which a reduction or a guarantee can refer to it."""
        return (self.name,) if self.acts_as is None else (self.name, self.acts_as)

    @property
    def takes_history(self) -> bool:
        return self.uses_past or self.reveals_sample

    def earned(self, guarantee: Guarantee | None) -> Guarantee | None:
        """`guarantee`, unless it assumes another setting, and so says nothing of this one."""
        return guarantee if guarantee and any(map(guarantee.holds_in, self.names)) else None

    def why_not_earned(self, guarantee: Guarantee) -> str:
        return f"its proof is for the {guarantee.setting} setting, and this is {self.name}"

    def mode_objection(self, mode: str) -> str | None:
        if mode != "lazy" or self.allows_lazy:
            return None
        return f"the lazy mode buys late, so it does not apply in {self.name}: use guided or paper"

    def advice(
        self,
        history: Sequence[Sequence[R]],
        requests: Sequence[R] | None,
        markup: float | None,
        fraction: float | None,
        demand: Distributions[R] | None,
        samples: int | None,
        forecast: Mapping[R, float] | None,
    ) -> Advice[R]:
        """What a strategy is told. Where sample and run are both known, so is the fraction."""
        if self.reveals_sample and demand is not None:
            raise InputError(f"{self.name} reveals a part of the run, so it takes no known demand")
        if self.gives_forecast and forecast is None:
            raise InputError(f"outside an experiment, the setting {self.name} needs a forecast")
        if self.reveals_sample and len(history) > 1:
            history = [[request for part in history for request in part]]
        if self.reveals_sample and fraction is None and requests is not None:
            fraction = min(sum(map(len, history)) / max(len(requests), 1), 1.0) or None
        advice = Advice(
            runs=history if self.takes_history else (),
            markup=self.markup if markup is None else markup,
            fraction=self.fraction if fraction is None else fraction,
            demand=demand if self.uses_past else None,
            forecast=forecast,
        )
        if samples is not None:
            return advice
        return evolve(advice, runs=latest_runs(advice.runs, usual_samples(advice.markup)))


@frozen
class InSetting(Wrapper):
    """A strategy that claims only what holds in `setting`."""

    setting: SettingTraits

    def guarantee(self, problem: Any, prices: Prices, advice: Advice[Any], /) -> Guarantee | None:
        return self.setting.earned(self.strategy.guarantee(problem, prices, advice))

    def why_no_guarantee(self, problem: Any, prices: Prices, advice: Advice[Any], /) -> str:
        if claim := self.strategy.guarantee(problem, prices, advice):
            return self.setting.why_not_earned(claim)
        return super().why_no_guarantee(problem, prices, advice)
