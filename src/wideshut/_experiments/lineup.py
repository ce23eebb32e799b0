"""Which settings, parameters and strategies an experiment tries."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from attrs import evolve, field, frozen

from wideshut._experiments.sweeps import Option, options_in, swept
from wideshut._model.checks import check_count, check_names, check_positive
from wideshut._model.distributions import usual_samples
from wideshut._model.errors import InputError
from wideshut._model.strategy import Setting
from wideshut._registry.choice import (
    Choice,
    check_fits,
    create_setting,
    fits,
    has_planner,
    reductions_for,
)
from wideshut._registry.entry import split_spec
from wideshut._registry.hooks import Kind
from wideshut._registry.registry import Registry
from wideshut._strategies.modes import USUAL_MODES, check_mode
from wideshut._strategies.setting_traits import SettingTraits
from wideshut._strategies.settings import default_setting

Names: TypeAlias = str | Sequence[str] | None


def listed(value: Any) -> tuple[Any, ...]:
    """One value, several or none, as a tuple without repeats."""
    if value is None:
        return ()
    values = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return tuple(dict.fromkeys(values))


def _specs(names: Names) -> tuple[str, ...]:
    check_names(*listed(names))
    return listed(spec for name in listed(names) for spec in swept(name))


@frozen
class Stage:
    """A setting with one value of each parameter, and the strategies to try in it."""

    rule: Setting
    setting: SettingTraits
    samples: int
    # Those of the setting that have no field of their own in a row.
    options: Mapping[str, Option]
    choices: Sequence[Choice] = ()
    default_algorithm: str | None = None


@frozen
class Lineup:
    """The user's filters and parameter lists. An empty one is left to the defaults."""

    settings: tuple[str, ...] = field(converter=_specs)
    reductions: tuple[str, ...] = field(converter=_specs)
    algorithms: tuple[str, ...] = field(converter=_specs)
    modes: tuple[str, ...] = field(converter=listed)
    strategies: tuple[str, ...] = field(converter=_specs)
    samples: tuple[int, ...] = field(converter=listed)
    markups: tuple[float, ...] = field(converter=listed)
    fractions: tuple[float, ...] = field(converter=listed)
    advisers: tuple[str, ...] = field(converter=_specs)
    gammas: tuple[float, ...] = field(converter=listed)
    forecasters: tuple[str, ...] = field(converter=_specs)

    def __attrs_post_init__(self) -> None:
        for count in self.samples:
            check_count("samples", count, 0)
        for mode in self.modes:
            check_mode(mode)
        for gamma in self.gammas:
            check_positive("gamma", gamma)

    def names(self, choice: Choice) -> bool:
        """Whether the user asked for this row by name."""
        is_filtered = bool(self.reductions or self.algorithms or self.modes or self.strategies)
        return is_filtered or (choice.adviser, choice.gamma, choice.forecaster) != (None,) * 3

    def check_used(self, choices: Sequence[Choice]) -> None:
        """An option that changes no row is refused."""
        given = {"adviser": self.advisers, "gamma": self.gammas, "forecaster": self.forecasters}
        for keyword, values in given.items():
            if values and all(getattr(choice, keyword) is None for choice in choices):
                home = "planner" if keyword == "forecaster" else "guided mode"
                raise InputError(f"{keyword} is for the {home}, which is in no row here")

    def most_samples(self, registry: Registry) -> int:
        """How many past runs a trial needs."""
        return max(stage.samples for stage in self.stages(registry, has_past=True))

    def stages(self, registry: Registry, has_past: bool) -> list[Stage]:
        """Each setting, built for every value of the parameters that reach it."""
        specs = self._settings(registry, has_past)
        settings = [create_setting(registry, spec)[1] for spec in specs]
        for reduction in self.reductions:
            check_fits(registry, reduction, settings)
        given = {"markup": self.markups, "fraction": self.fractions}
        unused = {key for key, values in given.items() if set(values) - {1}}
        stages: dict[object, Stage] = {}
        for spec, setting in zip(specs, settings, strict=True):
            takes = registry.entry("setting", setting.name).options
            options = {key: value for key, value in options_in(spec).items() if key not in given}
            sweep = {key: values for key, values in given.items() if values and key in takes}
            # Thinning past runs is rarely what is meant when a sample is revealed beside them.
            if "fraction" not in setting.parameters and any(s.reveals_sample for s in settings):
                sweep.pop("fraction", None)
            unused -= sweep.keys()
            for values in itertools.product(*sweep.values()):
                made = create_setting(registry, spec, **dict(zip(sweep, values, strict=True)))
                counts = self.samples or (usual_samples(made[1].markup),)
                for samples in counts if setting.uses_past else (0,):
                    stage = Stage(*made, samples, options)
                    stages.setdefault((stage.setting, samples, *options.items()), stage)
        if key := max(unused, default=None):
            names, home = ", ".join(s.name for s in settings), default_setting(0, **{key: 1})
            raise InputError(f"{names} has no {key}: that belongs to {home}")
        return list(stages.values())

    def choices(
        self, registry: Registry, setting: SettingTraits, past_runs: int, default_algorithm: str
    ) -> list[Choice]:
        """Naming only baselines leaves out the composed rows, and the other way round."""
        # These flags compare advice, so they hold the algorithm fixed unless some are named.
        compares_advice = self.advisers or self.gammas or self.forecasters
        usual = [default_algorithm] if compares_advice else _names(registry, "algorithm")
        composed_named = bool(self.reductions or self.algorithms or self.modes)
        choices = []
        if composed_named or self.advisers or self.gammas or not self.strategies:
            choices += [
                Choice(setting=setting.name, reduction=reduction, algorithm=algorithm, mode=mode)
                for reduction in self.reductions or reductions_for(registry, setting, past_runs)
                if fits(registry, reduction, setting)
                for algorithm in self.algorithms or usual
                for mode in self.modes or USUAL_MODES
                if setting.mode_objection(mode) is None
            ]
        baselines = self.strategies or (() if composed_named else _usual_baselines(registry))
        choices += [Choice(setting=setting.name, strategy=name) for name in baselines]
        return [advised for choice in choices for advised in self._with_advisers(choice)]

    def _with_advisers(self, choice: Choice) -> Iterator[Choice]:
        is_guided = choice.mode == "guided"
        for adviser in (self.advisers if is_guided else ()) or (None,):
            advised = evolve(choice, adviser=adviser)
            for forecaster in (self.forecasters if has_planner(advised) else ()) or (None,):
                for gamma in (self.gammas if is_guided else ()) or (None,):
                    yield evolve(advised, forecaster=forecaster, gamma=gamma)

    def _settings(self, registry: Registry, has_past: bool) -> Sequence[str]:
        if "all" in self.settings:
            named = [spec for spec in self.settings if spec != "all"]
            usual = [
                name
                for name in _names(registry, "setting")
                if not (traits := create_setting(registry, name)[1]).adversarial
                and not traits.gives_forecast
                and all(split_spec(spec)[0] != name for spec in named)
            ]
            return [*usual, *named]
        made_for = listed(registry.create("reduction", name).setting for name in self.reductions)
        past_runs = max(self.samples, default=1) if has_past else 0
        default = default_setting(past_runs, self.markups or None, self.fractions or None)
        return self.settings or made_for or (default,)


def _names(registry: Registry, kind: Kind) -> list[str]:
    return [entry.name for entry in registry.entries(kind)]


def needs_demand(strategy: object) -> bool:
    return bool(getattr(strategy, "needs_demand", False))


def _usual_baselines(registry: Registry) -> list[str]:
    """One that is told the demand knows more than the others, so it runs only when named."""
    return [e.name for e in registry.entries("strategy") if not needs_demand(e.create())]
