"""Which settings, parameters and strategies an experiment tries."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias, TypeVar

from attrs import frozen

from wideshut._model.checks import check_count, check_names
from wideshut._model.errors import InputError
from wideshut._model.problem import Problem
from wideshut._model.strategy import Setting
from wideshut._registry.choice import Choice, check_applies, default_setting, reductions_for
from wideshut._registry.entry import split_spec
from wideshut._registry.registry import Registry
from wideshut._strategies.modes import MODES, check_mode, mode_objection

T = TypeVar("T")
Names: TypeAlias = str | Sequence[str] | None


def listed(value: T | Sequence[T] | None) -> tuple[T, ...]:
    """One value, several or none, as a tuple without repeats."""
    if value is None:
        return ()
    values: Any = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return tuple(dict.fromkeys(values))


@frozen(kw_only=True)
class Stage:
    """A setting with one value of each parameter, and the strategies to try in it."""

    setting: str
    rule: Setting
    samples: int
    choices: Sequence[Choice]

    @property
    def markup(self) -> float:
        return float(getattr(self.rule, "markup", 1.0))

    @property
    def fraction(self) -> float:
        return float(getattr(self.rule, "fraction", 1.0))


@frozen(kw_only=True)
class Lineup:
    """The user's filters and parameter lists. An empty one is left to the defaults."""

    settings: tuple[str, ...]
    reductions: tuple[str, ...]
    algorithms: tuple[str, ...]
    modes: tuple[str, ...]
    strategies: tuple[str, ...]
    samples: tuple[int, ...]
    markups: tuple[float, ...]
    fractions: tuple[float, ...]

    def __attrs_post_init__(self) -> None:
        check_names(*self.settings, *self.reductions, *self.algorithms, *self.strategies)
        if not self.samples:
            raise InputError("samples needs at least one value")
        for count in self.samples:
            check_count("samples", count, 0)
        for mode in self.modes:
            check_mode(mode)

    def stages(self, registry: Registry, problem: Problem[Any], has_past: bool) -> list[Stage]:
        for algorithm in self.algorithms:
            check_applies(registry, algorithm, problem)
        settings = self._settings(registry, has_past)
        stages = []
        for spec, rules in zip(settings, self._rules(registry, settings), strict=True):
            name = split_spec(spec)[0]
            choices = self._choices(registry, name)
            for rule in rules:
                for samples in self.samples if getattr(rule, "uses_past", True) else (0,):
                    stages.append(Stage(setting=name, rule=rule, samples=samples, choices=choices))
        return stages

    def _settings(self, registry: Registry, has_past: bool) -> Sequence[str]:
        made_for = {name: registry.create("reduction", name).setting for name in self.reductions}
        if "all" in self.settings:
            return [entry.name for entry in registry.entries("setting")]
        if self.settings:
            names = [registry.entry("setting", split_spec(spec)[0]).name for spec in self.settings]
            for reduction, setting in made_for.items():
                if not any(_fits(registry, reduction, name) for name in names):
                    raise InputError(
                        f"the reduction {reduction} is for the {setting} setting, "
                        f"not {', '.join(names)}"
                    )
            return self.settings
        past_runs = max(self.samples) if has_past else 0
        default = default_setting(past_runs, self.markups or None, self.fractions or None)
        return listed(list(made_for.values())) or (default,)

    def _rules(self, registry: Registry, settings: Sequence[str]) -> list[list[Setting]]:
        """Each setting, built for every value of the parameters that reach it."""
        unused = {"markup": set(self.markups) - {1}, "fraction": set(self.fractions) - {1}}
        names = [split_spec(spec)[0] for spec in settings]
        rules = []
        for spec in settings:
            name, options = split_spec(spec)
            entry = registry.entry("setting", name)
            sweep = {"markup": self.markups}
            # Thinning past runs is rarely what is meant when with-sample runs beside them.
            if name not in ("prophet", "two-stage") or "with-sample" not in names:
                sweep["fraction"] = self.fractions
            sweep = {
                key: values for key, values in sweep.items() if values and key in entry.options
            }
            for key in sweep:
                unused[key].clear()
            rules.append(
                [
                    entry.create(options | dict(zip(sweep, map(str, values), strict=True)))
                    for values in itertools.product(*sweep.values())
                ]
            )
        for key, home in (("markup", "two-stage"), ("fraction", "with-sample")):
            if unused[key]:
                raise InputError(f"{', '.join(names)} has no {key}: that belongs to {home}")
        return rules

    def _choices(self, registry: Registry, setting: str) -> list[Choice]:
        """Naming only baselines leaves out the composed rows, and the other way round."""
        composed_named = bool(self.reductions or self.algorithms or self.modes)
        choices = []
        if composed_named or not self.strategies:
            named = [name for name in self.reductions if _fits(registry, name, setting)]
            choices += [
                Choice(setting=setting, reduction=reduction, algorithm=algorithm, mode=mode)
                for reduction in (named if self.reductions else reductions_for(registry, setting))
                for algorithm in self.algorithms or _names(registry, "algorithm")
                for mode in self.modes or MODES
                if mode_objection(mode, setting) is None
            ]
        baselines = self.strategies if composed_named else self.strategies or None
        for strategy in _names(registry, "strategy") if baselines is None else baselines:
            choices.append(Choice(setting=setting, strategy=strategy))
        return choices


def _fits(registry: Registry, reduction: str, setting: str) -> bool:
    return split_spec(reduction)[0] in reductions_for(registry, setting)


def _names(registry: Registry, kind: Any) -> list[str]:
    return [entry.name for entry in registry.entries(kind)]
