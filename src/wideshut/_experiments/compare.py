"""Simulation: every strategy that applies, on the same draws, against the optimum."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from attrs import evolve, frozen

from wideshut._experiments.demand import SimulatedDemand, model_demand, weighted_demand
from wideshut._experiments.experiment import DEFAULT_TIME_LIMIT, Experiment, Progress
from wideshut._experiments.lineup import DEFAULT_SAMPLES, Lineup, Names, listed
from wideshut._experiments.results import Comparison, joined
from wideshut._experiments.rows import shuffling_settings
from wideshut._experiments.trial import Draw, stream
from wideshut._geometry.instances import as_instance
from wideshut._model.checks import check_count
from wideshut._model.errors import InputError, Unservable
from wideshut._model.instance import Instance, servable
from wideshut._model.problem import Problem
from wideshut._model.views import narrow
from wideshut._registry.registry import Registry

# Requests drawn for one trial, past runs included. Beyond it, memory would run out.
_MOST_REQUESTS = 200_000_000


def compare(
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
) -> Comparison:
    """Simulate demand, and score every strategy that applies against each trial's optimum.

    `setting` may be "all". The other names are filters: with none, everything that applies runs.
    `demand` is "uniform", "zipf", "drift", "all" or a mapping of weights; a run has `arrivals`
    requests (default: as many as are distinct), in an `order` that is random except for "drift".
    `samples`, `markup`, `fraction` and `arrivals` take lists, all tried on the same trials.

    `time_limit` is in seconds, for each exact solve. Trials run on `jobs` processes or on the
    Dask `scheduler`, with the same result. `progress` is called with (done, total). A plugin that
    raises fails only its own rows: see `Comparison.failed`.
    """
    named = as_instance(instance)
    lineup = Lineup(setting, reduction, algorithm, mode, strategy, samples, markup, fraction)
    registry, owned = registry or Registry.installed(), tuple(owned)
    experiment = Experiment(named, name, lineup, registry, owned, seed, time_limit, jobs, scheduler)
    check_count("trials", trials, 1)
    if order not in (None, "random", "given"):
        raise InputError(f"order must be random or given, not {order!r}")
    model = _demand(named, demand, unservable, seed)
    shuffled = order == "random" if order else not model.drifts
    lengths = _lengths(model, listed(arrivals), max(lineup.samples))
    problem = narrow(named.problem, model.requests)
    parts: list[Comparison] = []

    def report(done: int, _: int) -> None:
        if progress:
            progress(len(parts) * trials + done, len(lengths) * trials)

    for length in lengths:
        draws = _Simulation(model, length, shuffled, max(lineup.samples), trials, seed)
        parts.append(experiment.conduct(problem, draws, length, report))
    found = joined(parts)
    shuffling = shuffling_settings(found.rows) if order == "given" else ()
    notes = [f"The {setting} setting shuffles every run." for setting in shuffling]
    return evolve(found, notes=(*found.notes, *notes))


@frozen
class _Simulation:
    demand: SimulatedDemand
    arrivals: int
    shuffled: bool
    past_runs: int
    trials: int
    seed: int

    def __len__(self) -> int:
        return self.trials

    def __getitem__(self, index: int, /) -> Draw:
        # Runs are keyed by age, so that asking for more history leaves the latest runs alone.
        *past, actual = (
            self.demand.draw(self.arrivals, self.shuffled, stream(self.seed, "demand", index, age))
            for age in range(self.past_runs, -1, -1)
        )
        return Draw(index, None, past, actual)


def _demand(
    instance: Instance[Any, Any], demand: str | Mapping[Any, float], unservable: str, seed: int
) -> SimulatedDemand:
    if isinstance(demand, str):
        universe = instance.universe()
        if not universe:
            raise InputError("the instance lists no requests, so give --demand a table of weights")
        if not (requests := servable(instance, universe, unservable)):
            raise Unservable("nothing can serve any request of the instance")
        return model_demand(demand, requests, stream(seed, "model"))
    if not hasattr(demand, "items"):
        raise InputError(
            f"demand must be a model's name or a mapping of weights, not a {type(demand).__name__}"
        )
    wanted = [request for request, weight in demand.items() if weight]
    return weighted_demand({each: demand[each] for each in servable(instance, wanted, unservable)})


def _lengths(demand: SimulatedDemand, arrivals: tuple[int, ...], past_runs: int) -> tuple[int, ...]:
    distinct = len(demand.requests)
    for length in arrivals or (distinct,):
        check_count("arrivals", length, 1)
        if demand.cumulative is None and length != distinct:
            raise InputError(f"the demand 'all' has {distinct} arrivals, not {length}")
        if length * (past_runs + 1) > _MOST_REQUESTS:
            raise InputError(
                f"{length:,} arrivals with {past_runs:,} past runs is past the limit of "
                f"{_MOST_REQUESTS:,} requests in a trial"
            )
    return arrivals or (distinct,)
