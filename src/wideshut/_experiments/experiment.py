"""What `compare` and `backtest` share: build the rows, run the trials, sum up."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any, TypeAlias

from attrs import evolve, field, frozen

from wideshut._experiments.cases import Case
from wideshut._experiments.lineup import Lineup, Stage
from wideshut._experiments.results import Comparison
from wideshut._experiments.side_by_side import Entrant, Failure
from wideshut._experiments.summary import summarise
from wideshut._experiments.trial import Draws, Job, Staged, staged
from wideshut._experiments.workers import run_trials
from wideshut._model.checks import check_count, check_positive
from wideshut._model.errors import InputError, explain, warn
from wideshut._model.prices import opening_prices
from wideshut._model.problem import Problem
from wideshut._model.solver import Solver
from wideshut._model.strategy import Strategy
from wideshut._registry.choice import (
    Choice,
    check_applies,
    check_forecast_is_read,
    default_algorithm,
    guards_of,
    unwrapped_strategy,
)
from wideshut._registry.guided import AnyOrder
from wideshut._registry.registry import Registry
from wideshut._wrappers.layers import unwrapped

Progress: TypeAlias = Callable[[int, int], None]

DEFAULT_TIME_LIMIT = 30.0


def part_of(progress: Progress | None, part: int, parts: int) -> Progress | None:
    """`progress` for one of several `parts` of equal size."""
    return progress and (lambda done, total: progress(part * total + done, parts * total))


@frozen
class Experiment:
    lineup: Lineup
    registry: Registry
    seed: int
    time_limit: float | None
    solver: Solver | str | None
    jobs: int
    scheduler: str | None
    within: float | None = None

    def __attrs_post_init__(self) -> None:
        check_count("seed", self.seed, 0)
        check_count("jobs", self.jobs, 1)
        if self.time_limit is not None:
            check_positive("time_limit", self.time_limit)

    def conduct(
        self,
        case: Case,
        problem: Problem[Any],
        draws: Draws,
        progress: Progress | None,
        *,
        simulated: bool,
        with_distances: bool = False,
    ) -> Comparison:
        job = self._job(case, problem, draws, with_distances)
        outcomes = []
        progress = progress or (lambda done, total: None)
        progress(0, len(draws))
        with contextlib.closing(run_trials(job, self.jobs, self.scheduler)) as finished:
            for outcome in finished:
                outcomes.append(outcome)
                progress(len(outcomes), len(draws))
        outcomes.sort(key=lambda outcome: outcome.index)
        for message in dict.fromkeys(text for outcome in outcomes for text in outcome.warnings):
            warn(message)
        name = case.name or getattr(case.instance, "name", type(unwrapped(problem)).__name__)
        # A backtest's periods have lengths of their own. A sampler's runs may vary too.
        arrivals = round(fmean(outcome.requests for outcome in outcomes)) if simulated else None
        return summarise(
            job,
            outcomes,
            str(name),
            arrivals,
            case.options,
            self.lineup,
        )

    def _job(self, case: Case, problem: Problem[Any], draws: Draws, with_distances: bool) -> Job:
        for algorithm in self.lineup.algorithms:
            check_applies(self.registry, algorithm, problem)
        latest, stages = draws[len(draws) - 1], []
        prices = opening_prices(problem.costs, case.owned)
        builder = _Builder(self.registry, AnyOrder.of(self.registry).rule_for(problem, prices))
        objections: dict[Choice, str] = {}
        entrants = {}
        for stage in self.lineup.stages(self.registry, has_past=bool(latest.past)):
            given = None
            # A setting that raises keeps its rows, which then fail with the reason.
            with contextlib.suppress(Exception, SystemExit):
                given = staged(stage, latest, self.seed, case.forecast, problem)
            if given and case.forecast is not None and given.advice.forecast != case.forecast:
                raise InputError(f"{stage.setting.name} makes its own forecast, so it takes none")
            past_runs = stage.samples if given is None else len(given.advice.runs)
            usual = default_algorithm(self.registry, problem, prices, stage.setting)
            willing = []
            for choice in self.lineup.choices(self.registry, stage.setting, past_runs, usual):
                entrant = builder.entrant(choice)
                if (objection := _objection(entrant, problem, given)) is None:
                    willing.append(choice)
                    entrants[choice] = entrant
                else:
                    objections[choice] = objection
            stages.append(evolve(stage, choices=willing, default_algorithm=usual))
        self._check_named_rows_run(stages, objections)
        if case.forecast is not None and not self.lineup.reductions:
            check_forecast_is_read(choice for stage in stages for choice in stage.choices)
        return Job(
            instance=case.instance,
            problem=problem,
            draws=draws,
            stages=stages,
            entrants=entrants,
            forecast=case.forecast,
            owned=case.owned,
            seed=int(self.seed),
            time_limit=self.time_limit,
            solver=self.registry.create("solver", self.solver)
            if isinstance(self.solver, str)
            else self.solver,
            with_distances=with_distances,
            within=self.within,
        )

    def _check_named_rows_run(self, stages: Sequence[Stage], objections: dict[Choice, str]) -> None:
        kept = [choice for stage in stages for choice in stage.choices]
        named = {
            "strategy": self.lineup.strategies,
            "reduction": self.lineup.reductions,
            "adviser": self.lineup.advisers,
        }
        for kind, names in named.items():
            for choice, objection in objections.items():
                name = getattr(choice, kind)
                if name in names and all(getattr(other, kind) != name for other in kept):
                    raise InputError(f"{name} cannot run here: {objection}")
        if not kept:
            modes = [s.setting.mode_objection(mode) for mode in self.lineup.modes for s in stages]
            # The default algorithm applies, so what stops it is what stops every row.
            default = stages[0].default_algorithm
            usual = [why for choice, why in objections.items() if choice.algorithm == default]
            reasons = [*modes, *usual, *objections.values()]
            reason = next(filter(None, reasons), "no strategy applies")
            raise InputError(f"there is nothing to compare: {reason}")
        self.lineup.check_used(kept)


@frozen
class _Builder:
    """Builds each strategy and adviser once, so that the rows of a trial can share their steps."""

    registry: Registry
    any_order: Strategy[Any]
    _built: dict[Choice, Strategy[Any]] = field(factory=dict)

    def entrant(self, choice: Choice) -> Entrant | Failure:
        try:
            if choice.mode is None:
                return Entrant(self._strategy(evolve(choice, setting="")), None, None)
            bare = evolve(choice, mode="paper", adviser=None, gamma=None, forecaster=None)
            guards = guards_of(choice, self._strategy, self.any_order)
            return Entrant(self._strategy(bare), choice.mode, guards)
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            return Failure(explain(error))

    def _strategy(self, choice: Choice) -> Strategy[Any]:
        if choice not in self._built:
            self._built[choice] = unwrapped_strategy(self.registry, choice)
        return self._built[choice]


def _objection(
    entrant: Entrant | Failure, problem: Problem[Any], given: Staged | None
) -> str | None:
    """A strategy that raises has none: it stays, and fails its row."""
    if given is not None and not isinstance(entrant, Failure):
        with contextlib.suppress(Exception, SystemExit):
            advice = given.with_demand() if entrant.needs_demand else given.advice
            return entrant.whole().objection(problem, advice)
    return None
