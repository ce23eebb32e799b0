"""One trial: the same draws for every row, and one optimum for them all."""

from __future__ import annotations

import math
import warnings
import zlib
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from attrs import define, evolve, field, frozen

from wideshut._engine.deadline import Deadline
from wideshut._experiments.lengths import costs_with_one_length, leading
from wideshut._experiments.lineup import Stage
from wideshut._experiments.measure import Measurement, measure, service_distances
from wideshut._experiments.side_by_side import Entrant, Failure, run_side_by_side
from wideshut._geometry.instances import as_instance
from wideshut._ledger.uncapacitated import check_no_capacity_binds
from wideshut._model.claims import ANY_ORDER, Claims, provided
from wideshut._model.distributions import Distributions
from wideshut._model.errors import PluginError, WideshutWarning, counted
from wideshut._model.instance import Instance
from wideshut._model.prices import opening_prices
from wideshut._model.problem import Problem
from wideshut._model.solver import Solver
from wideshut._model.types import Items
from wideshut._model.values import Advice, latest_runs
from wideshut._optimum.solution import Solution
from wideshut._optimum.solve import solve_run
from wideshut._registry.choice import Choice
from wideshut._wrappers.clock import clock_of

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class Draw:
    """The runs of one trial. Its `key` alone sets its seeds, whatever other trials there are."""

    key: int
    period: str | None
    past: Sequence[Sequence[Any]]
    actual: Sequence[Any]
    # `actual` in the demand's own order, where that was shuffled unasked.
    unshuffled: Sequence[Any] | None = None
    # The known distributions that every run was drawn from, in the order of their steps.
    demand: Distributions[Any] | None = None
    # The same for a model of demand. Only a strategy that `needs_demand` is told it.
    model: Callable[[], Distributions[Any] | None] = lambda: None
    # Whether every step has one distribution, so that a shuffle changes nothing.
    is_exchangeable: bool = False


class Draws(Protocol):
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> Draw: ...


@frozen(kw_only=True)
class Outcome:
    index: int
    period: str | None
    seed: int
    requests: int
    optimum: Solution
    # For each stage, for each of its choices.
    results: Sequence[Sequence[Measurement | Failure]]
    warnings: Sequence[str]


@frozen
class Staged:
    """The advice that a stage gives on a draw, and the requests in their order of arrival."""

    advice: Advice[Any]
    arrivals: Sequence[Any]
    # The draw, if the arrivals still follow its steps, and the advice says no more of them.
    _draw: Draw | None

    def with_demand(self) -> Advice[Any]:
        demand = None if self._draw is None else self._draw.demand or self._draw.model()
        return self.advice if demand is None else evolve(self.advice, demand=demand)


def staged(
    stage: Stage, draw: Draw, seed: int, forecast: Mapping[Any, float] | None, problem: object
) -> Staged:
    name = stage.setting.name
    rng = stream(seed, "stage", draw.key, stage.setting.acts_as or name)
    actual = draw.unshuffled if stage.setting.adversarial and draw.unshuffled else draw.actual
    past = latest_runs(draw.past, stage.samples)
    advice, arrivals = stage.rule.stage(past, actual, rng)
    if arrivals is not actual and Counter(arrivals) != Counter(actual):
        raise PluginError(f"the setting {name} may reorder requests, not change them")
    if clock := clock_of(problem):
        arrivals = clock.in_order(arrivals)
    # A setting that hides or changes any of the past must not give away its source.
    if draw.demand and len(past) and advice.runs is past and advice.fraction == 1:
        advice = evolve(advice, demand=draw.demand)
    in_steps = arrivals is actual or (draw.is_exchangeable and stage.setting.shuffles and not clock)
    tells_more = stage.setting.reveals_sample or advice.forecast is not None
    if forecast is not None and advice.forecast is None:
        advice = evolve(advice, forecast=forecast)
    is_plain = in_steps and not tells_more and advice.fraction == 1
    return Staged(advice, arrivals, draw if is_plain else None)


def _in_stage(claims: Claims, stage: Stage, advice: Advice[Any]) -> Claims:
    """`claims` as they stand in the stage's setting."""
    setting, guarantee = stage.setting, claims.guarantee
    if guarantee is None or guarantee.setting == ANY_ORDER:
        return claims
    if setting.earned(guarantee) is None:
        return evolve(claims, guarantee=None, why_no_guarantee=setting.why_not_earned(guarantee))
    if not setting.reveals_sample or math.isclose(advice.fraction, setting.fraction):
        return claims
    # A sample has whole requests, so its factor may rest on another share than the row's.
    sample = len(advice.runs[-1]) if len(advice.runs) else 0
    share = f"{sample:,} of this run's {counted(round(sample / advice.fraction), 'request')}"
    return evolve(claims, guarantee=provided(guarantee, f"if the sample is {share}"))


def stream(seed: int, *purpose: int | str) -> Generator:
    """A generator of its own for each purpose, so that no draw depends on what else is run."""
    key = [zlib.crc32(part.encode()) if isinstance(part, str) else part for part in purpose]
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


@define(kw_only=True)
class Job:
    """All that a worker needs to run any trial of one experiment."""

    instance: Instance[Any, Any]
    problem: Problem[Any]
    draws: Draws
    stages: Sequence[Stage]
    entrants: Mapping[Choice, Entrant | Failure]
    forecast: Mapping[Any, float] | None
    owned: Items
    seed: int
    time_limit: float | None
    solver: Solver | None
    with_distances: bool
    within: float | None
    # Where trials have the same requests, as with the demand `all`, one solve serves them all.
    _solved: tuple[Counter[Hashable], Solution] | None = field(default=None, init=False)

    def run_trial(self, index: int) -> Outcome:
        from threadpoolctl import threadpool_limits

        draw = self.draws[index]
        check_no_capacity_binds(self.instance, draw.actual)
        seed = int(stream(self.seed, "run", draw.key).integers(2**31))
        # One thread, as in a worker: sums split over several round differently.
        with warnings.catch_warnings(record=True) as caught, threadpool_limits(1):
            warnings.simplefilter("always", WideshutWarning)
            optimum = self._optimum(draw.actual)
            last = index == len(self.draws) - 1
            results = [self._run_stage(stage, draw, seed, last) for stage in self.stages]
        return Outcome(
            index=index,
            period=draw.period,
            seed=seed,
            requests=len(draw.actual),
            optimum=optimum,
            results=results,
            warnings=list(dict.fromkeys(str(warning.message) for warning in caught)),
        )

    def _optimum(self, requests: Sequence[Any]) -> Solution:
        counts = Counter(requests)
        if self._solved is None or self._solved[0] != counts:
            # In one order, so that it does not matter which trial a worker met first.
            ordered = sorted(requests, key=repr)
            deadline = Deadline.after(self.time_limit)
            found = solve_run(as_instance(self.problem), ordered, self.owned, deadline, self.solver)
            self._solved = counts, found
        return self._solved[1]

    def _run_stage(
        self, stage: Stage, draw: Draw, seed: int, is_last: bool
    ) -> list[Measurement | Failure]:
        try:
            given = staged(stage, draw, self.seed, self.forecast, self.problem)
        except (Exception, SystemExit) as error:
            return [Failure.of(error)] * len(stage.choices)
        prices = opening_prices(self.problem.costs, self.owned)
        results: dict[Choice, Measurement | Failure] = {}
        by_need: dict[bool, dict[Choice, Entrant]] = {}
        for choice in stage.choices:
            if isinstance(entrant := self.entrants[choice], Failure):
                results[choice] = entrant
            else:
                by_need.setdefault(entrant.needs_demand, {})[choice] = entrant
        for needs_demand, entrants in by_need.items():
            advice = given.with_demand() if needs_demand else given.advice
            for choice, result in run_side_by_side(
                self.problem, entrants, given.arrivals, advice, self.owned, seed
            ):
                if isinstance(result, Failure):
                    results[choice] = result
                    continue
                distances = None
                if self.with_distances:
                    distances = service_distances(self.instance, prices, result)
                found = measure(result, distances, self.within, with_running_cost=is_last)
                if found.by_length and choice == leading(stage.choices, stage.default_algorithm):
                    given_too = prices, advice, given.arrivals, seed
                    costs = costs_with_one_length(
                        self.problem, entrants[choice].whole(), *given_too
                    )
                    found = evolve(found, one_length=costs)
                results[choice] = evolve(found, claims=_in_stage(found.claims, stage, advice))
        return [results[choice] for choice in stage.choices]
