"""From names and defaults to one strategy and its advice."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Generic, cast

from attrs import field, frozen

from wideshut._model.checks import check_count, check_names, check_runs, opening_prices
from wideshut._model.conformity import located
from wideshut._model.errors import InputError, PluginError, warn
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.strategy import Strategy
from wideshut._model.types import Prices, R, R_co
from wideshut._model.values import Advice, Guarantee
from wideshut._registry.entry import Entry, split_spec
from wideshut._registry.registry import Registry
from wideshut._strategies.modes import check_mode, in_mode, mode_objection


@frozen(kw_only=True)
class Choice:
    """A strategy by name: a baseline in `strategy`, or a `reduction`, `algorithm` and `mode`."""

    setting: str
    strategy: str | None = None
    reduction: str | None = None
    algorithm: str | None = None
    mode: str | None = None

    def build(self, registry: Registry) -> Strategy[Any]:
        """The strategy that these names stand for."""
        if self.strategy is not None:
            baseline: Strategy[Any] = registry.create("strategy", self.strategy)
            return baseline
        if self.reduction is None or self.algorithm is None or self.mode is None:
            raise InputError("a choice needs a strategy, or a reduction, an algorithm and a mode")
        algorithm = registry.create("algorithm", self.algorithm)
        return in_mode(registry.create("reduction", self.reduction).compose(algorithm), self.mode)

    def __str__(self) -> str:
        return self.strategy or f"{self.reduction} × {self.algorithm}, {self.mode}"


@frozen
class Setup(Generic[R_co]):
    """What `choose` settles: the names, and the `strategy` and `advice` to hand to `run`."""

    choice: Choice
    strategy: Strategy[Any]
    advice: Advice[R_co] = field(repr=False)


def choose(
    problem: Problem[R] | Instance[Any, R],
    history: Sequence[Sequence[R]] = (),
    *,
    setting: str | None = None,
    reduction: str | None = None,
    algorithm: str | None = None,
    mode: str | None = None,
    strategy: str | None = None,
    samples: int | None = None,
    markup: float | None = None,
    fraction: float | None = None,
    owned: Iterable[int] = (),
    registry: Registry | None = None,
) -> Setup[R]:
    """Pick one strategy by name, filling in the defaults of `wideshut run`.

    `history` is the past runs, oldest first, of which the latest `samples` are used. In
    with-sample it is the revealed sample. Raises `InputError`, with what would work instead, if
    the choice does not apply.
    """
    check_runs("history", history)
    names = setting, reduction, algorithm, mode, strategy
    check_names(*(name for name in names if name is not None))
    if isinstance(problem, Instance):
        problem = cast("Problem[R]", problem.problem)
    registry = registry or Registry.installed()
    if samples is not None:
        check_count("samples", samples, 0)
        history = history[max(len(history) - samples, 0) :]
    made_for = None if reduction is None else registry.create("reduction", reduction).setting
    setting = setting or made_for or default_setting(len(history), markup, fraction)
    if made_for not in (None, split_spec(setting)[0]):
        raise InputError(f"the reduction {reduction} is for the {made_for} setting, not {setting}")
    rule = registry.create("setting", setting)
    setting = split_spec(setting)[0]
    advice = _advice(setting, rule, history, markup, fraction)
    if strategy is not None:
        if (reduction, algorithm, mode) != (None, None, None):
            raise InputError(f"the baseline {strategy} takes no reduction, algorithm or mode")
        choice = Choice(setting=setting, strategy=strategy)
    else:
        mode = mode or "guided"
        check_mode(mode)
        if objection := mode_objection(mode, setting):
            raise InputError(objection)
        if algorithm is not None:
            check_applies(registry, algorithm, problem)
        prices = opening_prices(problem.costs, owned)
        choice = Choice(
            setting=setting,
            reduction=reduction or reductions_for(registry, setting)[0],
            algorithm=algorithm or default_algorithm(registry, problem, prices),
            mode=mode,
        )
    built = choice.build(registry)
    if (objection := built.objection(problem, advice)) is not None:
        raise InputError(f"{choice} cannot run here: {objection}")
    return Setup(choice, built, advice)


def default_setting(past_runs: int, markup: object, fraction: object) -> str:
    if markup is not None:
        return "two-stage"
    if fraction is not None:
        return "with-sample"
    return "prophet" if past_runs else "random-order"


def reductions_for(registry: Registry, setting: str) -> list[str]:
    """The reductions made for a setting, its namesake first. A setting with none gets prophet."""
    names = [e.name for e in registry.entries("reduction") if e.create().setting == setting]
    return sorted(names, key=lambda name: name != setting) or ["prophet"]


def applicable_algorithms(registry: Registry, problem: Problem[Any]) -> list[str]:
    """Those that do not object. One that raises instead is left out, with a warning."""
    names = []
    for entry in registry.entries("algorithm"):
        with _passing_over(entry):
            if entry.create().objection(problem) is None:
                names.append(entry.name)
    return names


def default_algorithm(registry: Registry, problem: Problem[Any], prices: Prices) -> str:
    for name in applicable_algorithms(registry, problem):
        entry = registry.entry("algorithm", name)
        with _passing_over(entry):
            claim = entry.create().guarantee(problem, prices)
            if isinstance(claim, Guarantee):
                return name
            if claim is not None:
                raise PluginError(f"it gave {claim!r}, not a Guarantee or None")
    return "cheapest"


@contextmanager
def _passing_over(entry: Entry) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        warn(f"passed over the algorithm {entry.name} of plugin {entry.owner!r}: {located(error)}")


def check_applies(registry: Registry, algorithm: str, problem: Problem[Any]) -> None:
    if (objection := registry.create("algorithm", algorithm).objection(problem)) is not None:
        raise InputError(
            f"{algorithm} does not apply here: {objection}. "
            f"These do: {', '.join(applicable_algorithms(registry, problem))}."
        )


def _advice(
    setting: str,
    rule: object,
    history: Sequence[Sequence[R]],
    markup: float | None,
    fraction: float | None,
) -> Advice[R]:
    if setting == "random-order":
        history = ()
    elif setting == "with-sample" and len(history) > 1:
        history = [[request for part in history for request in part]]
    return Advice(
        runs=history,
        markup=getattr(rule, "markup", 1.0) if markup is None else markup,
        fraction=getattr(rule, "fraction", 1.0) if fraction is None else fraction,
    )
