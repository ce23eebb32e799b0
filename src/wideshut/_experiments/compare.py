"""Simulation: every strategy that applies, on the same draws, against the optimum."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, TypedDict, Unpack, cast, overload

from attrs import evolve, frozen

from wideshut._experiments.demand import SimulatedDemand, StepDemand, model_demand, weighted_demand
from wideshut._experiments.experiment import DEFAULT_TIME_LIMIT, Experiment, Progress
from wideshut._experiments.lineup import DEFAULT_SAMPLES, Lineup, Names, listed
from wideshut._experiments.results import Comparison, joined
from wideshut._experiments.rows import shuffling_settings
from wideshut._experiments.sweeps import Option
from wideshut._experiments.trial import Draw, stream
from wideshut._geometry.instances import as_instance
from wideshut._model.checks import check_count
from wideshut._model.distributions import Distributions, KnownDemand
from wideshut._model.errors import InputError, Unservable
from wideshut._model.instance import Instance, all_owned
from wideshut._model.problem import Problem
from wideshut._model.servable import servable
from wideshut._model.views import narrow
from wideshut._registry.registry import Registry

# Requests drawn for one trial, past runs included. Beyond it, memory would run out.
_MOST_REQUESTS = 200_000_000


class _Keywords(TypedDict, total=False):
    """Those of `compare`, so that its overloads need not repeat them."""

    setting: Names
    reduction: Names
    algorithm: Names
    mode: Names
    strategy: Names
    arrivals: int | Sequence[int] | None
    order: Literal["random", "given"] | None
    trials: int
    samples: int | Sequence[int]
    markup: float | Sequence[float] | None
    fraction: float | Sequence[float] | None
    unservable: Literal["fail", "skip"]
    owned: Iterable[int]
    seed: int
    time_limit: float | None
    jobs: int
    scheduler: str | None
    registry: Registry | None
    name: str | None
    progress: Progress | None
    problem_options: Mapping[str, Option] | None


@overload
def compare(
    instance: Instance[Any, Any] | Problem[Any],
    *,
    demand: str | Mapping[Any, float] = "uniform",
    **keywords: Unpack[_Keywords],
) -> Comparison: ...
@overload
def compare(
    instance: Instance[Any, Any] | Problem[Any],
    *,
    demand: KnownDemand[Any],
    **keywords: Unpack[_Keywords],
) -> Comparison: ...
def compare(  # type: ignore[misc]  # The released annotation of `demand` stays as it is.
    instance: Instance[Any, Any] | Problem[Any],
    *,
    setting: Names = None,
    reduction: Names = None,
    algorithm: Names = None,
    mode: Names = None,
    strategy: Names = None,
    demand: str | Mapping[Any, float] = "uniform",
    arrivals: int | Sequence[int] | None = None,
    order: Literal["random", "given"] | None = None,
    trials: int = 20,
    samples: int | Sequence[int] = DEFAULT_SAMPLES,
    markup: float | Sequence[float] | None = None,
    fraction: float | Sequence[float] | None = None,
    unservable: Literal["fail", "skip"] = "fail",
    owned: Iterable[int] = (),
    seed: int = 0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    jobs: int = 1,
    scheduler: str | None = None,
    registry: Registry | None = None,
    name: str | None = None,
    progress: Progress | None = None,
    problem_options: Mapping[str, Option] | None = None,
) -> Comparison:
    """Simulate demand, and score every strategy that applies against each trial's optimum.

    `setting`, `reduction`, `algorithm`, `mode` and `strategy` each take one name or a list. The
    last four are filters: with none, everything that applies runs. A name such as "mine:rate=1,2,4"
    is tried with each value. So is a list of `samples`, `markup`, `fraction` or `arrivals`. All
    rows see the same draws. A plugin that raises fails only its own rows, which `Comparison.failed`
    lists.

    Args:
        setting: The settings to run, or "all".
        reduction: The reductions to run.
        algorithm: The algorithms to run.
        mode: The modes to run.
        strategy: The baselines to run.
        demand: "uniform", "zipf", "drift", "all", or a mapping of weights. It may also be known
            distributions, in any form that `Distributions` takes, which supply the past runs too.
        arrivals: The number of requests in a run. The default is the number of distinct requests.
        order: "random" or "given". The default is random, except for "drift", known distributions
            and the any-order setting.
        trials: The number of trials.
        samples: How many past runs a strategy gets.
        markup: λ, the factor by which prices are multiplied once requests arrive.
        fraction: α, the share of a run that the advice shows.
        time_limit: The seconds allowed for each optimum, or None for no limit.
        jobs: The number of worker processes. It does not change the result.
        scheduler: The address of a Dask scheduler to run on. It does not change the result.
        name: The instance's name in the rows.
        progress: A function that is called with (done, total).
        problem_options: The problem's options as labels for the rows, such as `{"radius": 2}`. To
            sweep one, run a comparison for each value and add them with `+`.
    """
    named = as_instance(instance)
    lineup = Lineup(setting, reduction, algorithm, mode, strategy, samples, markup, fraction)
    registry, owned = registry or Registry.installed(), all_owned(named, owned)
    experiment = Experiment(
        named, name, lineup, registry, owned, seed, time_limit, jobs, scheduler, problem_options
    )
    check_count("trials", trials, 1)
    if order not in (None, "random", "given"):
        raise InputError(f"order must be random or given, not {order!r}")
    model: SimulatedDemand | StepDemand
    if isinstance(demand, str) or hasattr(demand, "items"):
        model = _demand(named, demand, unservable, seed)
        requests, in_order = model.requests, model.drifts
        fixed = len(requests) if model.cumulative is None else None
        lengths = _lengths(listed(arrivals) or (len(requests),), fixed, "the demand 'all'")
    else:
        model = _known_demand(named, Distributions(cast("Any", demand)), unservable)
        requests, in_order = model.distributions.support or (), True
        fixed = len(model.draw(0, False, stream(seed, "model")))
        if arrivals is not None and model.distributions.steps is None:
            raise InputError("a sampler decides how long a run is, so it takes no arrivals")
        lengths = _lengths(listed(arrivals) or (fixed or 1,), fixed or 1, "the known demand")
    _check_size(max(lengths), max(lineup.samples))
    shuffled = order == "random" if order else not in_order
    problem = narrow(named.problem, requests) if requests else named.problem
    parts: list[Comparison] = []

    def report(done: int, _: int) -> None:
        if progress:
            progress(len(parts) * trials + done, len(lengths) * trials)

    for length in lengths:
        draws = _Simulation(
            model, length, shuffled, max(lineup.samples), trials, seed, order is None
        )
        parts.append(experiment.conduct(problem, draws, report, simulated=True))
    found = joined(parts)
    shuffling = shuffling_settings(found.rows) if order == "given" else ()
    notes = [f"The {setting} setting shuffles every run." for setting in shuffling]
    if isinstance(model, SimulatedDemand) and model.is_one_distribution and order != "random":
        notes += [
            f"In {setting}, these requests are independent draws, so their order is random. For "
            "an order of your own, give --demand a table of step and request."
            for setting in dict.fromkeys(
                row.setting for row in found.rows if row._traits.adversarial
            )
        ]
    return evolve(found, notes=(*found.notes, *notes))


@frozen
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
        if not (self.shuffled and self.by_default):
            return Draw(index, None, past, actual)
        unshuffled = self.demand.draw(self.arrivals, False, stream(self.seed, "demand", index, 0))
        return Draw(index, None, past, actual, unshuffled)


def _demand(
    instance: Instance[Any, Any], demand: Any, unservable: str, seed: int
) -> SimulatedDemand:
    if isinstance(demand, str):
        universe = instance.universe()
        if not universe:
            raise InputError("the instance lists no requests, so give --demand a table of weights")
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
