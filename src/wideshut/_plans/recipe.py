"""Everything that settles a plan's decisions, in its first period and in later ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Generic

import numpy as np
from attrs import evolve, field, frozen

from wideshut._ledger.earned import Review
from wideshut._model.distributions import usual_samples
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance
from wideshut._model.prices import opening_prices, with_owned
from wideshut._model.strategy import Strategy
from wideshut._model.types import Items, Prices, R
from wideshut._model.values import Advice, Guarantee, latest_runs
from wideshut._registry.choice import Choice, create_setting, reductions_for, traits_of
from wideshut._registry.registry import Registry
from wideshut._roles.options import ReadOptions
from wideshut._strategies.setting_traits import SettingTraits
from wideshut._strategies.settings import default_setting
from wideshut._strategies.shadow import Shadow


@frozen(kw_only=True, eq=False)
class Recipe(Generic[R]):
    """`later_choice` takes over once a period has finished, and `samples` bounds its history.

    `period` is the length of a period, if the history was cut by time, and `time_options` say how
    times were read. They change no decision unless the serving rolls. `sampled` says that the
    history was drawn from a sampler, which a plan cannot hold.
    """

    instance: Instance[Any, R]
    choice: Choice
    later_choice: Choice
    advice: Advice[R]
    samples: int | None
    owned: Items
    seed: int
    registry: Registry
    period: str | None
    time_options: ReadOptions
    sampled: bool
    strategy: Strategy[Any] = field(init=False)
    prices: Prices = field(init=False)

    def __attrs_post_init__(self) -> None:
        object.__setattr__(self, "strategy", self.choice.build(self.registry))
        object.__setattr__(self, "prices", opening_prices(self.instance.problem.costs, self.owned))

    @property
    def setting(self) -> SettingTraits:
        return traits_of(self.registry, self.choice)

    @property
    def past_runs(self) -> int:
        """How many a period uses. A stored plan that holds more than the default keeps as many."""
        if self.samples is not None:
            return self.samples
        return max(usual_samples(self.advice.markup), len(self.advice.runs))

    def late_prices(self, bought: Sequence[int]) -> Prices:
        """The prices once requests come, with `bought` owned."""
        return with_owned(self.prices * self.advice.markup, bought)

    def review(self) -> Review:
        problem = self.instance.problem
        return Review(self.strategy, problem, self.prices, self.advice, sampled=self.sampled)

    def guarantee(self) -> Guarantee | None:
        return self.review().claims().guarantee

    def objection(self) -> str | None:
        return self.strategy.objection(self.instance.problem, self.advice)

    def start(self) -> Shadow[R]:
        """Open the strategy on a ledger of its own, with the draws that `run` gives it."""
        if (objection := self.objection()) is not None:
            raise InputError(f"{self.choice} cannot run here: {objection}")
        rng = np.random.default_rng(self.seed)
        return Shadow(self.instance.problem, self.strategy, self.prices, self.advice, rng)

    def after(self, finished: Sequence[Sequence[R]]) -> Recipe[R]:
        """The recipe of the period that follows the `finished` ones. Known demand stays known."""
        if not finished:
            return self
        if self.advice.demand is not None:
            return evolve(self, advice=evolve(self.advice, forecast=None))
        # Parts of runs cannot share one `Advice` with whole ones.
        partial = self.advice.fraction < 1 or self.setting.reveals_sample
        runs = [*(() if partial else self.advice.runs), *finished]
        if not traits_of(self.registry, self.later_choice).takes_history:
            runs = []
        advice = Advice(runs=latest_runs(runs, self.past_runs), markup=self.advice.markup)
        return evolve(self, choice=self.later_choice, advice=advice, sampled=False)


def choice_for_later(registry: Registry, choice: Choice, *, awaits_history: bool) -> Choice:
    """The setting says what follows it. One that was a default follows the history there is."""
    setting = traits_of(registry, choice)
    name = default_setting(1) if awaits_history and not setting.uses_past else setting.followed_by
    if name is None:
        return choice
    later = create_setting(registry, name)[1]
    reduction = choice.reduction and reductions_for(registry, later, 1)[0]
    return evolve(choice, setting=later.name, reduction=reduction)
