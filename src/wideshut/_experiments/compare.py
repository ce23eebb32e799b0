"""Simulation: every strategy that applies, on the same draws, against the optimum."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from attrs import evolve, frozen

from wideshut._experiments.cases import Case, Loading, Subject
from wideshut._experiments.demand import (
    MODELS,
    SimulatedDemand,
    StepDemand,
    model_demand,
    weighted_demand,
)
from wideshut._experiments.experiment import DEFAULT_TIME_LIMIT, Experiment, Progress, part_of
from wideshut._experiments.lineup import Lineup, Names, listed
from wideshut._experiments.results import Comparison, joined
from wideshut._experiments.rows import shuffling_settings
from wideshut._experiments.sweeps import Option
from wideshut._experiments.trial import Draw, stream
from wideshut._inputs.demand import read_any_demand
from wideshut._inputs.source import Source
from wideshut._model.checks import check_count
from wideshut._model.distributions import Distributions, KnownDemand
from wideshut._model.errors import InputError, Unservable, keeps_warnings
from wideshut._model.instance import Instance
from wideshut._model.servable import servable
from wideshut._model.solver import Solver
from wideshut._model.timetable import timetable_of
from wideshut._model.views import narrow
from wideshut._registry.registry import Registry
from wideshut._registry.wrappers import Lease
from wideshut._roles.options import ReadOptions, names_keywords
from wideshut._wrappers.clock import clock_of

# Requests drawn for one trial, past runs included. Beyond it, memory would run out.
_MOST_REQUESTS = 200_000_000


@names_keywords
@keeps_warnings
def compare(
    instance: Subject | Sequence[Subject],
    *,
    setting: Names = None,
    reduction: Names = None,
    algorithm: Names = None,
    mode: Names = None,
    strategy: Names = None,
    demand: str | Source | Mapping[Any, float] | KnownDemand[Any] = "uniform",
    arrivals: int | Sequence[int] | None = None,
    order: Literal["random", "given"] | None = None,
    trials: int = 20,
    samples: int | Sequence[int] | None = None,
    markup: float | Sequence[float] | None = None,
    fraction: float | Sequence[float] | None = None,
    unservable: Literal["fail", "skip"] = "fail",
    owned: Iterable[int | str] = (),
    seed: int = 0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    jobs: int = 1,
    scheduler: str | None = None,
    registry: Registry | None = None,
    name: str | None = None,
    progress: Progress | None = None,
    problem_options: Mapping[str, Option] | None = None,
    problem: str | None = None,
    sites: Source | None = None,
    zones: Source | None = None,
    options: ReadOptions | None = None,
    solver: Solver | str | None = None,
    all_rows: bool = False,
    adviser: Names = None,
    gamma: float | Sequence[float] | None = None,
    forecast: Mapping[Any, float] | Source | None = None,
    forecaster: Names = None,
    lease: Lease | None = None,
    period: str | None = None,
) -> Comparison:
    """Simulate demand, and score every strategy that applies against each trial's optimum.

    `setting`, `reduction`, `algorithm`, `mode` and `strategy` each take one name or a list. The
    last four are filters: with none, everything that applies runs. A name such as "mine:rate=1,2,4"
    is tried with each value. So is a list of `samples`, `markup`, `fraction`, `gamma` or
    `arrivals`. All rows see the same draws. A plugin that raises fails only its own rows, which
    `Comparison.failed` lists.

    Args:
        instance: An instance or a problem, a path or frame to load, or a list of these.
        setting: The settings to run, or "all".
        reduction: The reductions to run.
        algorithm: The algorithms to run.
        mode: The modes to run.
        strategy: The baselines to run.
        demand: "uniform", "zipf", "drift", "all", a mapping of weights, or a path or frame of
            them. It may also be known distributions, in any form that `Distributions` takes or as a
            table with a `step` column. They supply the past runs too.
        arrivals: The number of requests in a run. The default is the number of distinct requests.
        order: "random" or "given". The default is random, except for "drift", known distributions
            and the any-order setting.
        trials: The number of trials.
        samples: How many past runs a strategy gets. The default is as in `choose`.
        markup: λ, the factor by which prices are multiplied once requests arrive.
        fraction: α, the share of a run that the advice shows.
        time_limit: The seconds allowed for each optimum, or None for no limit.
        jobs: The number of worker processes. It does not change the result.
        scheduler: The address of a Dask scheduler to run on. It does not change the result.
        name: The instance's name in the rows.
        progress: A function that is called with (done, total).
        problem_options: Labels for the rows of a problem built in Python, such as `{"radius": 2}`.
            To sweep one, run a comparison for each value and add them with `+`.
        problem: The problem to load a path or frame as. "metric-fl:cost=5,10" tries each value.
        sites: As in `load_instance`.
        zones: As in `load_instance`.
        solver: A `Solver`, or its name, for each optimum. The default is as in `solve`.
        all_rows: Whether tables and reports show every row.
        adviser: The strategies for the guided mode to follow, in place of the planner.
        gamma: The values of γ for the guided mode. The default is 1.
        forecast: How many times each request is expected in every run: a mapping, path or frame.
        forecaster: The forecasters for the planner to ask.
        lease: As in `load_instance`. The demand then needs times. Each keeps its place in its
            period, and a run's requests come in order of time.
        period: The period of the leases, as in `load_instance`.
    """
    registry = registry or Registry.installed()
    lineup = Lineup(
        setting,
        reduction,
        algorithm,
        mode,
        strategy,
        samples,
        markup,
        fraction,
        adviser,
        gamma,
        forecaster,
    )
    experiment = Experiment(lineup, registry, seed, time_limit, solver, jobs, scheduler)
    loading = Loading(
        registry=registry,
        problem=problem,
        sites=sites,
        zones=zones,
        options=options,
        owned=tuple(owned),
        name=name,
        problem_options=problem_options,
        forecast=forecast,
        lease=lease,
        period=period,
    )
    check_count("trials", trials, 1)
    if order not in (None, "random", "given"):
        raise InputError(f"order must be random or given, not {order!r}")
    cases = cases_with_demand(loading, instance, demand, unservable)
    parts = [
        _simulate(
            experiment, case, arrivals, order, trials, unservable, part_of(progress, at, len(cases))
        )
        for at, case in enumerate(cases)
    ]
    return evolve(joined(parts), all_rows=all_rows)


def cases_with_demand(loading: Loading, instance: Any, demand: Any, unservable: str) -> list[Case]:
    """Every file is read here, before any trial runs."""
    if isinstance(demand, str) and demand.partition(":")[0] not in MODELS:
        demand = Path(demand) if Path(demand).exists() or Path(demand).suffix else demand
    is_table = isinstance(demand, PathLike) or hasattr(demand, "columns")
    options = loading.options or ReadOptions()
    if loading.period is not None and loading.lease is None:
        raise InputError("period is what the lengths of leases divide, so it needs --lease")
    return loading.cases(
        instance,
        demand if is_table else (),
        lambda named: read_any_demand(named, demand, options, unservable) if is_table else demand,
    )


def _simulate(
    experiment: Experiment,
    case: Case,
    arrivals: int | Sequence[int] | None,
    order: str | None,
    trials: int,
    unservable: str,
    progress: Progress | None,
) -> Comparison:
    named, demand, seed = case.instance, case.requests, experiment.seed
    past_runs = experiment.lineup.most_samples(experiment.registry)
    model: SimulatedDemand | StepDemand
    if isinstance(demand, str) or hasattr(demand, "items"):
        model = _demand(named, demand, unservable, seed)
        requests, in_order = model.requests, model.drifts
        fixed = len(requests) if model.cumulative is None else None
        lengths = _lengths(listed(arrivals) or (len(requests),), fixed, "the demand 'all'")
    else:
        model = _known_demand(named, Distributions(demand), unservable)
        requests, in_order = model.distributions.support or (), True
        fixed = len(model.draw(0, False, stream(seed, "model")))
        if arrivals is not None and model.distributions.steps is None:
            raise InputError("a sampler decides how long a run is, so it takes no arrivals")
        lengths = _lengths(listed(arrivals) or (fixed or 1,), fixed or 1, "the known demand")
    _check_size(max(lengths), past_runs)
    shuffled = order == "random" if order else not in_order
    problem = narrow(named.problem, requests) if requests else named.problem
    parts = []
    for at, length in enumerate(lengths):
        draws = _Simulation(model, length, shuffled, past_runs, trials, seed, order is None)
        report = part_of(progress, at, len(lengths))
        parts.append(experiment.conduct(case, problem, draws, report, simulated=True))
    found = joined(parts)
    shuffling = shuffling_settings(found.rows) if order == "given" and not clock_of(problem) else ()
    notes = [f"The {setting} setting shuffles every run." for setting in shuffling]
    if (
        isinstance(model, SimulatedDemand)
        and model.is_one_distribution
        and order != "random"
        and not clock_of(problem)
    ):
        notes += [
            f"In {setting}, these requests are independent draws, so their order is random. For "
            "an order of your own, give --demand a table of step and request."
            for setting in dict.fromkeys(
                row.setting for row in found.rows if row._traits.adversarial
            )
        ]
    return evolve(found, notes=(*found.notes, *notes))


@frozen(slots=False)
class _Simulation:
    demand: SimulatedDemand | StepDemand
    arrivals: int
    shuffled: bool
    past_runs: int
    trials: int
    seed: int
    by_default: bool

    def __len__(self) -> int:
        return self.trials

    def __getitem__(self, index: int, /) -> Draw:
        # Runs are keyed by age, so that asking for more history leaves the latest runs alone.
        *past, actual = (
            self.demand.draw(self.arrivals, self.shuffled, stream(self.seed, "demand", index, age))
            for age in range(self.past_runs, -1, -1)
        )
        if isinstance(self.demand, StepDemand) and not self.shuffled:
            return Draw(index, None, past, actual, demand=self.demand.distributions)
        draw = Draw(index, None, past, actual)
        if isinstance(self.demand, SimulatedDemand):
            is_exchangeable = self.demand.is_one_distribution
            if is_exchangeable or not self.shuffled:
                draw = evolve(draw, model=lambda: self._steps, is_exchangeable=is_exchangeable)
        if not (self.shuffled and self.by_default):
            return draw
        unshuffled = self.demand.draw(self.arrivals, False, stream(self.seed, "demand", index, 0))
        return evolve(draw, unshuffled=unshuffled)

    @cached_property
    def _steps(self) -> Distributions[Any] | None:
        """Made once and only if a row needs them, since a long run of drift has many."""
        return (
            self.demand.steps(self.arrivals) if isinstance(self.demand, SimulatedDemand) else None
        )


def _demand(
    instance: Instance[Any, Any], demand: Any, unservable: str, seed: int
) -> SimulatedDemand:
    if isinstance(demand, str):
        if timetable_of(instance.problem):
            raise InputError(
                "leases need requests with times, so give --demand a table that has them"
            )
        universe = instance.universe()
        if not universe:
            raise InputError("the instance lists no requests, so give demand a table of weights")
        if not (requests := servable(instance, universe, unservable)):
            raise Unservable("nothing can serve any request of the instance")
        return model_demand(demand, requests, stream(seed, "model"))
    wanted = [request for request, weight in demand.items() if weight]
    return weighted_demand({each: demand[each] for each in servable(instance, wanted, unservable)})


def _known_demand(
    instance: Instance[Any, Any], demand: Distributions[Any], unservable: str
) -> StepDemand:
    sift = partial(servable, instance, unservable=unservable)
    if demand.steps and len(kept := set(sift(demand.support or ()))) < len(demand.support or ()):
        steps = [{each: step[each] for each in step if each in kept} for step in demand.steps]
        if not any(steps):
            raise Unservable("nothing can serve any request of the demand")
        demand = Distributions(list(filter(None, steps)))
    return StepDemand(demand, sift)


def _lengths(arrivals: tuple[int, ...], fixed: int | None, demand: str) -> tuple[int, ...]:
    for length in arrivals:
        check_count("arrivals", length, 1)
        if fixed not in (None, length):
            raise InputError(f"{demand} has {fixed} arrivals, not {length}")
    return arrivals


def _check_size(arrivals: int, past_runs: int) -> None:
    if arrivals * (past_runs + 1) > _MOST_REQUESTS:
        raise InputError(
            f"{arrivals:,} arrivals with {past_runs:,} past runs is past the limit of "
            f"{_MOST_REQUESTS:,} requests in a trial"
        )
