"""What `compare` and `backtest` share: build the rows, run the trials, sum up."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from attrs import evolve, frozen

from wideshut._experiments.lineup import Lineup, Stage
from wideshut._experiments.results import Comparison
from wideshut._experiments.summary import summarise
from wideshut._experiments.trial import Draws, Failure, Job
from wideshut._experiments.workers import run_trials
from wideshut._model.checks import check_count, check_positive
from wideshut._model.errors import InputError, explain, warn
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.strategy import Strategy
from wideshut._model.types import Items
from wideshut._registry.choice import Choice
from wideshut._registry.registry import Registry
from wideshut._strategies.modes import mode_objection

Progress: TypeAlias = Callable[[int, int], None]

DEFAULT_SAMPLES = 14
DEFAULT_TIME_LIMIT = 30.0


@frozen(kw_only=True)
class Experiment:
    instance: Instance[Any, Any]
    name: str | None
    lineup: Lineup
    registry: Registry
    owned: Items
    seed: int
    time_limit: float | None
    jobs: int
    scheduler: str | None

    def __attrs_post_init__(self) -> None:
        check_count("seed", self.seed, 0)
        check_count("jobs", self.jobs, 1)
        if self.time_limit is not None:
            check_positive("time limit", self.time_limit)

    def conduct(
        self, problem: Problem[Any], draws: Draws, arrivals: int | None, progress: Progress | None
    ) -> Comparison:
        """`arrivals` is None for a backtest, whose runs have lengths of their own."""
        job = self._job(problem, draws, with_distances=arrivals is None)
        outcomes = []
        if progress:
            progress(0, len(draws))
        for outcome in run_trials(job, self.jobs, self.scheduler):
            outcomes.append(outcome)
            if progress:
                progress(len(outcomes), len(draws))
        outcomes.sort(key=lambda outcome: outcome.index)
        for message in dict.fromkeys(text for outcome in outcomes for text in outcome.warnings):
            warn(message)
        name = self.name or getattr(self.instance, "name", type(problem).__name__)
        return summarise(job, outcomes, str(name), arrivals)

    def _job(self, problem: Problem[Any], draws: Draws, with_distances: bool) -> Job:
        latest = draws[len(draws) - 1]
        stages = self.lineup.stages(self.registry, problem, has_past=bool(latest.past))
        job = Job(
            instance=self.instance,
            problem=problem,
            draws=draws,
            stages=stages,
            strategies=self._build([choice for stage in stages for choice in stage.choices]),
            owned=self.owned,
            seed=int(self.seed),
            time_limit=self.time_limit,
            with_distances=with_distances,
        )
        objections: dict[Choice, str] = {}
        job.stages = [_willing(job, stage, objections) for stage in stages]
        self._check_named_rows_run(job.stages, objections)
        kept = {choice for stage in job.stages for choice in stage.choices}
        job.strategies = {
            choice: built for choice, built in job.strategies.items() if choice in kept
        }
        return job

    def _build(self, choices: Sequence[Choice]) -> dict[Choice, Strategy[Any] | Failure]:
        unwrapped = {choice: evolve(choice, mode=choice.mode and "paper") for choice in choices}
        built: dict[Choice, Strategy[Any] | Failure] = {}
        for choice in dict.fromkeys(unwrapped.values()):
            try:
                built[choice] = choice.build(self.registry)
            except InputError:
                raise
            except (Exception, SystemExit) as error:
                built[choice] = Failure(explain(error))
        return {choice: built[bare] for choice, bare in unwrapped.items()}

    def _check_named_rows_run(self, stages: Sequence[Stage], objections: dict[Choice, str]) -> None:
        kept = [choice for stage in stages for choice in stage.choices]
        named = {"strategy": self.lineup.strategies, "reduction": self.lineup.reductions}
        for kind, names in named.items():
            for choice, objection in objections.items():
                name = getattr(choice, kind)
                if name in names and all(getattr(other, kind) != name for other in kept):
                    raise InputError(f"{name} cannot run here: {objection}")
        if not kept:
            modes = [
                mode_objection(m, stage.setting) for m in self.lineup.modes for stage in stages
            ]
            reason = next(filter(None, [*modes, *objections.values()]), "no strategy applies")
            raise InputError(f"there is nothing to compare: {reason}")


def _willing(job: Job, stage: Stage, objections: dict[Choice, str]) -> Stage:
    """`stage` without the strategies that object. One that raises stays, and fails its row."""
    try:
        advice, _ = job.staged(stage, job.draws[len(job.draws) - 1])
    except (Exception, SystemExit):
        return stage
    choices = []
    for choice in stage.choices:
        strategy, objection = job.strategies[choice], None
        if not isinstance(strategy, Failure):
            with contextlib.suppress(Exception, SystemExit):
                objection = strategy.objection(job.problem, advice)
        if objection is None:
            choices.append(choice)
        else:
            objections[choice] = objection
    return evolve(stage, choices=choices)
