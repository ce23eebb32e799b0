"""Making a plan from an instance and its history."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict, Unpack, overload

from attrs import evolve

from wideshut._geometry.instances import all_owned, as_instance, owned_ids
from wideshut._inputs.instances import (
    LoadedInstance,
    check_not_loading,
    landmarks_of,
    leased,
    load_instance,
)
from wideshut._inputs.log import Log, cut_behind, read_log
from wideshut._inputs.periods import Calendar
from wideshut._inputs.source import Source
from wideshut._ledger.uncapacitated import check_no_capacity_binds
from wideshut._model.checks import check_count, check_positive
from wideshut._model.distributions import KnownDemand
from wideshut._model.errors import InputError, keeps_warnings
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.timetable import timetable_of
from wideshut._model.types import R, Stages
from wideshut._model.values import with_samples
from wideshut._plans.estimate import MOST_TESTS
from wideshut._plans.outline import draw_up
from wideshut._plans.plan import Plan
from wideshut._plans.recipe import Recipe, choice_for_later
from wideshut._registry.choice import choose
from wideshut._registry.registry import Registry
from wideshut._registry.wrappers import Lease
from wideshut._roles.options import ReadOptions, names_keywords
from wideshut._wrappers.weights import weighted_for


class _Keywords(TypedDict, total=False):
    """Those of `make_plan`, so that its overloads need not repeat them."""

    demand: KnownDemand[Any] | None
    problem: str | None
    sites: Source | None
    zones: Source | None
    period: str | None
    options: ReadOptions | None
    setting: str | None
    reduction: str | None
    algorithm: str | None
    mode: str | None
    strategy: str | None
    samples: int | None
    markup: float | None
    fraction: float | None
    owned: Iterable[int | str]
    reach: float | None
    seed: int
    registry: Registry | None
    progress: Stages | None
    adviser: str | None
    gamma: float | None
    forecast: Mapping[Any, float] | None
    forecaster: str | None
    lease: Lease | None


@overload
def make_plan(
    instance: Problem[R] | Instance[Any, R],
    history: Sequence[Sequence[R]] = (),
    **keywords: Unpack[_Keywords],
) -> Plan[R]: ...
@overload
def make_plan(
    instance: object, history: object = (), **keywords: Unpack[_Keywords]
) -> Plan[Any]: ...
@names_keywords
@keeps_warnings
def make_plan(
    instance: Any,
    history: Any = (),
    *,
    demand: KnownDemand[Any] | None = None,
    problem: str | None = None,
    sites: Source | None = None,
    zones: Source | None = None,
    period: str | None = None,
    options: ReadOptions | None = None,
    setting: str | None = None,
    reduction: str | None = None,
    algorithm: str | None = None,
    mode: str | None = None,
    strategy: str | None = None,
    samples: int | None = None,
    markup: float | None = None,
    fraction: float | None = None,
    owned: Iterable[int | str] = (),
    reach: float | None = None,
    seed: int = 0,
    registry: Registry | None = None,
    progress: Stages | None = None,
    adviser: str | None = None,
    gamma: float | None = None,
    forecast: Mapping[Any, float] | None = None,
    forecaster: str | None = None,
    lease: Lease | None = None,
) -> Plan[Any]:
    """Work out what to buy, as a plan that can be saved and served.

    The other parameters are as in `choose`.

    Args:
        instance: An instance or a problem, or a path or frame to load.
        history: Past runs, oldest first: a list, a `Log`, a path or a frame. In with-sample it is
            the revealed sample, and `fraction` must say what share of the run that is.
        demand: Known distributions, in place of `history` in every period. A sampler cannot be
            stored, so the runs that are drawn from it become the history.
        problem: The problem to load a path or frame as, as in `load_instance`.
        sites: A table of the items, as in `load_instance`.
        zones: A table of the requests, as in `load_instance`.
        lease: The factor on the price for each length of lease, as in `load_instance`.
        period: How to cut a path or frame of history, as in `read_log`, and the period of `lease`.
        reach: Serving refuses a point farther than this from every site. The default follows from
            the sites and the history.
        progress: A function that is told how the work goes, as in `select`.
    """
    check_count("seed", seed, 0)
    registry = registry or Registry.installed()
    if not isinstance(instance, Instance | Problem):
        instance = load_instance(
            instance, problem, sites=sites, zones=zones, options=options, registry=registry,
            demand=history, anywhere=True, progress=progress,
        )  # fmt: skip
    else:
        check_not_loading(problem=problem, sites=sites, zones=zones)
    named = as_instance(instance)
    check_no_capacity_binds(named, None)
    if lease is not None:
        owned = owned_ids(named, owned)
        named = leased(named, lease, period, options, registry)
    if reach is not None:
        check_positive("reach", reach)
        if landmarks_of(named) is None:
            raise InputError("reach (--reach) needs sites or zones with coordinates")
    if isinstance(history, str) or not isinstance(history, Sequence | Log):
        history = read_log(named, history, period=period, options=options)
    runs = _past_runs(history, samples)
    if isinstance(history, Log):
        cut = cut_behind(history)
        period, options = cut.calendar.period if cut.calendar else period, cut.demand.table.options
    options = options or (named.options if isinstance(named, LoadedInstance) else ReadOptions())
    table = timetable_of(named.problem)
    if calendar := Calendar.agreed(period, options.day_start, table.calendar if table else None):
        period = calendar.period
        options = evolve(options, day_start=calendar.day_start) if table else options
    named = weighted_for(named, history)
    owned = all_owned(named, owned)
    setup = choose(
        named.problem, runs, setting=setting, reduction=reduction, algorithm=algorithm, mode=mode,
        strategy=strategy, samples=samples, markup=markup, fraction=fraction, owned=owned,
        demand=demand, registry=registry, adviser=adviser, gamma=gamma, forecast=forecast,
        forecaster=forecaster,
    )  # fmt: skip
    advice = with_samples(setup.advice, seed)
    if advice.demand is not None:
        runs = advice.runs
    sampled = advice.demand is not None and advice.demand.steps is None
    if setup._traits.reveals_sample and fraction is None and "=" not in (setting or ""):
        raise InputError(
            f"a plan cannot know how many requests will come, so {setup.choice.setting} needs "
            "--fraction: the share of them that the history shows"
        )
    awaits_history = setting is None and reduction is None and samples != 0
    recipe = Recipe(
        instance=named,
        choice=setup.choice,
        later_choice=choice_for_later(registry, setup.choice, awaits_history=awaits_history),
        advice=evolve(advice, demand=None) if sampled else advice,
        sampled=sampled,
        samples=samples,
        owned=tuple(map(int, owned)),
        seed=int(seed),
        registry=registry,
        period=period,
        time_options=options,
    )
    return Plan(
        recipe, draw_up(recipe, runs, progress or (lambda *_: None)), None, reach and float(reach)
    )


def _past_runs(history: Sequence[Any] | Log[R], samples: int | None) -> Sequence[Sequence[R]]:
    if not isinstance(history, Log):
        if any(isinstance(run, str) or not isinstance(run, Iterable) for run in history):
            raise InputError("history must be a list of past runs, each a list of requests")
        return [list(run) for run in history]
    # Beyond the samples, only the runs that the estimate plans from are wanted.
    wanted = len(history.labels) if samples is None else max(samples, 0) + MOST_TESTS
    runs: list[list[R]] = history.runs(max(len(history.labels) - wanted, 0))
    return runs
