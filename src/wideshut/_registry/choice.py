"""From names and defaults to one strategy and its advice."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, Generic, cast

from attrs import asdict, evolve, field, frozen

from wideshut._geometry.instances import all_owned
from wideshut._ledger.wrapper import Chosen
from wideshut._model.blame import located
from wideshut._model.checks import check_count, check_names, check_positive, check_read, check_runs
from wideshut._model.distributions import Distributions, KnownDemand, expected_counts
from wideshut._model.errors import InputError, PluginError, warn
from wideshut._model.instance import Instance
from wideshut._model.prices import opening_prices
from wideshut._model.problem import Problem
from wideshut._model.strategy import Setting, Strategy
from wideshut._model.types import Prices, R, R_co
from wideshut._model.values import Advice, Guarantee, latest_runs, with_samples
from wideshut._model.views import Narrowable, narrow
from wideshut._planner.strategy import Planner
from wideshut._registry.entry import Entry, split_spec
from wideshut._registry.guided import AnyOrder
from wideshut._registry.registry import Registry
from wideshut._strategies.guided import Guards
from wideshut._strategies.modes import check_mode, in_mode
from wideshut._strategies.setting_traits import InSetting, SettingTraits
from wideshut._strategies.settings import default_setting
from wideshut._wrappers.weights import weighted_for

PLANNER = "planner"


@frozen(kw_only=True)
class Choice:
    """The names that identify a strategy: a baseline, or a reduction, algorithm and mode.

    Attributes:
        setting: The setting's name.
        strategy: The baseline's name, or None.
        reduction: The reduction's name, or None for a baseline.
        algorithm: The algorithm's name, or None for a baseline.
        mode: The mode's name, or None for a baseline.
        adviser: The name of the strategy that the guided mode follows, or None for the planner.
        gamma: The guided mode's γ, or None for 1.
        forecaster: The name of the planner's forecaster, or None for its own.
    """

    setting: str
    strategy: str | None = None
    reduction: str | None = None
    algorithm: str | None = None
    mode: str | None = None
    adviser: str | None = None
    gamma: float | None = None
    forecaster: str | None = None

    def build(self, registry: Registry) -> Strategy[Any]:
        """Build the strategy that these names stand for.

        Args:
            registry: The registry in which to look the names up.
        """
        build = partial(unwrapped_strategy, registry)
        built = in_mode(build(self), self.mode, guards_of(self, build, AnyOrder.of(registry)))
        setting = traits_of(registry, self)
        return InSetting(built, setting) if setting.adversarial else built

    def __str__(self) -> str:
        name = self.strategy or f"{self.reduction} × {self.algorithm}, {self.mode}"
        return name + guidance_in_words(self.adviser, self.gamma, self.forecaster)


def guidance_in_words(adviser: str | None, gamma: float | None, forecaster: str | None) -> str:
    """What follows a strategy's name if any of these was given."""
    parts = [adviser and f"adviser {adviser}", forecaster and f"forecaster {forecaster}"]
    parts.append(None if gamma is None else f"γ={gamma:g}")
    return f" ({', '.join(filter(None, parts))})" if any(parts) else ""


def unwrapped_strategy(registry: Registry, choice: Choice) -> Strategy[Any]:
    """The baseline, or the composed strategy before its mode wraps it."""
    if choice.strategy is not None:
        if choice.strategy == PLANNER and choice.forecaster is not None:
            return Planner(forecaster=registry.create("forecaster", choice.forecaster))
        baseline: Strategy[Any] = registry.create("strategy", choice.strategy)
        return baseline
    if choice.reduction is None or choice.algorithm is None or choice.mode is None:
        raise InputError("a choice needs a strategy, or a reduction, an algorithm and a mode")
    check_mode(choice.mode)
    algorithm = registry.create("algorithm", choice.algorithm)
    composed: Strategy[Any] = registry.create("reduction", choice.reduction).compose(algorithm)
    return composed


def guards_of(
    choice: Choice, build: Callable[[Choice], Strategy[Any]], any_order: Strategy[Any]
) -> Guards | None:
    """`build` makes the adviser, which is a baseline of no setting in particular."""
    if choice.mode != "guided":
        return None
    adviser = Choice(setting="", strategy=choice.adviser or PLANNER, forecaster=choice.forecaster)
    return Guards(build(adviser), any_order, 1.0 if choice.gamma is None else choice.gamma)


def has_planner(choice: Choice) -> bool:
    is_guided = choice.mode == "guided"
    return choice.strategy == PLANNER or (is_guided and choice.adviser in (None, PLANNER))


def check_advisers(choice: Choice) -> None:
    """An option that would change nothing is refused."""
    if choice.gamma is not None:
        check_positive("gamma", choice.gamma)
    for keyword in ("adviser", "gamma"):
        if getattr(choice, keyword) is not None and choice.mode != "guided":
            raise InputError(f"{keyword} is for the guided mode, not {choice.mode or 'a baseline'}")
    if choice.forecaster is not None and not has_planner(choice):
        raise InputError("forecaster is for the planner, which does not run here")


def check_forecast_is_read(choices: Iterable[Choice]) -> None:
    """Any plugin may read it, so callers skip this where the user names a reduction."""
    readers = {
        choice.adviser or PLANNER if choice.mode == "guided" else choice.strategy
        for choice in choices
    }
    if readers <= {None, "cheapest"}:
        raise InputError(
            "forecast is for the guided mode's adviser or the planner, and nothing here reads it"
        )


@frozen
class Setup(Generic[R_co]):
    """The result of `choose`.

    Attributes:
        choice: The names that were chosen.
        strategy: The strategy to pass to `run`.
        advice: The advice to pass to `run`.
    """

    choice: Choice
    strategy: Strategy[Any]
    advice: Advice[R_co] = field(repr=False)
    _traits: SettingTraits = field(default=SettingTraits(""), kw_only=True, repr=False, eq=False)


def choose(
    problem: Problem[R] | Instance[Any, R],
    history: Sequence[Sequence[R]] = (),
    *,
    requests: Iterable[R] | None = None,
    demand: KnownDemand[R] | None = None,
    setting: str | None = None,
    reduction: str | None = None,
    algorithm: str | None = None,
    mode: str | None = None,
    strategy: str | None = None,
    samples: int | None = None,
    markup: float | None = None,
    fraction: float | None = None,
    owned: Iterable[int | str] = (),
    registry: Registry | None = None,
    adviser: str | None = None,
    gamma: float | None = None,
    forecast: Mapping[R, float] | None = None,
    forecaster: str | None = None,
) -> Setup[R]:
    """Pick a strategy by name, with the defaults of `wideshut run`.

    If the choice does not apply, it raises `InputError` and says what would work.

    Args:
        problem: The problem, or an instance.
        history: Past runs, oldest first. In with-sample, the revealed sample as one run.
        requests: The requests that will arrive. With them it decides as the command does: it
            measures a sample's fraction, and restricts the strategy to requests of their kind,
            which can give a better guarantee.
        demand: Known distributions, in any form that `Distributions` takes, in place of `history`.
        setting: The setting's name. The default is the first that fits: the reduction's own,
            "two-stage" with a markup, "with-sample" with a fraction, "prophet" with past runs, and
            "random-order".
        reduction: The reduction's name. The default is the setting's own.
        algorithm: The algorithm's name. The default has a guarantee on this problem, if any has.
        mode: "guided" (the default), "lazy", "paper" or "universal".
        strategy: A baseline's name, in place of a reduction, algorithm and mode.
        samples: How many of the latest past runs to use, or how many to draw from `demand`. The
            default is 14, or 2⌈λ⌉ if that is more.
        markup: λ, the factor by which prices are multiplied once requests arrive.
        fraction: α, the random share of a whole run that each past run or the sample holds.
        adviser: The name of a strategy for the guided mode to follow, in place of the planner.
        gamma: γ, the guided mode's trust in its adviser. The default is 1.
        forecast: How many times each request is expected in the coming run, as `read_demand` gives
            it. The adviser gets it beside `history`, on which the guarantee still rests.
        forecaster: The name of a `Forecaster` for the planner to ask.
    """
    check_runs("history", history)
    names = setting, reduction, algorithm, mode, strategy, adviser, forecaster
    check_names(*(name for name in names if name is not None))
    owned, problem = all_owned(problem, owned), weighted_for(problem, history, requests)
    if isinstance(problem, Instance):
        problem = cast("Problem[R]", problem.problem)
    registry = registry or Registry.installed()
    if samples is not None:
        check_count("samples", samples, 0)
        history = latest_runs(history, samples)
    if requests is not None:
        check_read("requests", requests, "read_requests")
        requests = list(requests)
    if demand is not None and len(history):
        raise InputError(
            "known demand stands in for the history: give only one of them. "
            "A forecast can go beside a history"
        )
    demand = None if demand is None or samples == 0 else _with_sample_count(demand, samples)
    expected = _expected(requests, history, demand) if isinstance(problem, Narrowable) else None
    forecast = None if forecast is None else expected_counts(forecast)
    if expected is not None:
        expected += forecast or ()
        problem = narrow(problem, expected)
    past_runs = len(history) if demand is None else 1
    made_for = None if reduction is None else registry.create("reduction", reduction).setting
    spec = setting or made_for or default_setting(past_runs, markup, fraction)
    _, traits = create_setting(registry, spec)
    advice = traits.advice(history, requests, markup, fraction, demand, samples, forecast)
    sampled = with_samples(advice, 0)
    if reduction is not None:
        check_fits(registry, reduction, [traits])
    if strategy is not None:
        if (reduction, algorithm, mode) != (None, None, None):
            raise InputError(f"the baseline {strategy} takes no reduction, algorithm or mode")
        choice = Choice(setting=traits.name, strategy=strategy)
    else:
        mode = mode or "guided"
        check_mode(mode)
        if objection := traits.mode_objection(mode):
            raise InputError(objection)
        if algorithm is not None:
            check_applies(registry, algorithm, problem)
        prices = opening_prices(problem.costs, owned)
        choice = Choice(
            setting=traits.name,
            reduction=reduction or reductions_for(registry, traits, len(sampled.runs))[0],
            algorithm=algorithm or default_algorithm(registry, problem, prices, traits),
            mode=mode,
        )
    choice = evolve(choice, adviser=adviser, gamma=gamma, forecaster=forecaster)
    check_advisers(choice)
    if forecast is not None and not (reduction or traits.gives_forecast):
        check_forecast_is_read([choice])
    built = choice.build(registry)
    if (objection := built.objection(problem, sampled)) is not None:
        raise InputError(f"{choice} cannot run here: {objection}")
    return Setup(choice, Chosen(built, asdict(choice), expected), advice, traits=traits)


def _with_sample_count(demand: KnownDemand[R], samples: int | None) -> Distributions[R]:
    if samples is None and isinstance(demand, Distributions):
        return demand
    return Distributions(demand, samples)


def _expected(
    requests: Sequence[R] | None, history: Sequence[Sequence[R]], demand: Distributions[R] | None
) -> list[R] | None:
    """Every request that the strategy can meet, real or mock, if they are all known."""
    support = () if demand is None else demand.support
    if requests is None or support is None:
        return None
    return [*requests, *support, *(request for run in history for request in run)]


def traits_of(registry: Registry, choice: Choice) -> SettingTraits:
    # A stored plan need not ask for the plugin of its setting.
    if all(entry.name != choice.setting for entry in registry.entries("setting")):
        return SettingTraits(choice.setting)
    return create_setting(registry, choice.setting)[1]


def create_setting(registry: Registry, spec: str, **given: float) -> tuple[Setting, SettingTraits]:
    """The setting that `spec` names, with `given` among its options, and its traits."""
    name, options = split_spec(spec)
    entry = registry.entry("setting", name)
    rule = entry.create(options | {key: str(value) for key, value in given.items()})
    return rule, SettingTraits.of(name, rule, entry.options)


def reductions_for(registry: Registry, setting: SettingTraits, past_runs: int) -> list[str]:
    """The reductions made for a setting, its namesake first; or else the one for its advice."""
    made = [e.name for e in registry.entries("reduction") if e.create().setting in setting.names]
    return sorted(made, key=lambda name: name not in setting.names) or [default_setting(past_runs)]


def fits(registry: Registry, reduction: str, setting: SettingTraits) -> bool:
    name = split_spec(reduction)[0]
    return any(name in reductions_for(registry, setting, past_runs) for past_runs in (0, 1))


def check_fits(registry: Registry, reduction: str, settings: Sequence[SettingTraits]) -> None:
    if not any(fits(registry, reduction, setting) for setting in settings):
        made_for = registry.create("reduction", reduction).setting
        names = ", ".join(setting.name for setting in settings)
        raise InputError(f"the reduction {reduction} is for the {made_for} setting, not {names}")


def applicable_algorithms(registry: Registry, problem: Problem[Any]) -> list[str]:
    """Those that do not object. One that raises instead is left out, with a warning."""
    names = []
    for entry in registry.entries("algorithm"):
        with _passing_over(entry):
            if entry.create().objection(problem) is None:
                names.append(entry.name)
    return names


def default_algorithm(
    registry: Registry, problem: Problem[Any], prices: Prices, setting: SettingTraits
) -> str:
    """The first with a guarantee, unless one of the same plugin and rank has a smaller factor."""
    best: tuple[Entry, Guarantee] | None = None
    for name in applicable_algorithms(registry, problem):
        entry = registry.entry("algorithm", name)
        if best and (entry.owner, entry.rank) != (best[0].owner, best[0].rank):
            continue
        with _passing_over(entry):
            claim = entry.create().guarantee(problem, prices)
            if not isinstance(claim, Guarantee | None):
                raise PluginError(f"it gave {claim!r}, not a Guarantee or None")
            claim = setting.earned(claim) if setting.adversarial else claim
            if claim and (not best or _is_smaller(claim, best[1])):
                best = entry, claim
    return best[0].name if best else "cheapest"


def _is_smaller(claim: Guarantee, other: Guarantee) -> bool:
    return claim.growth == other.growth and claim.factor < other.factor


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
