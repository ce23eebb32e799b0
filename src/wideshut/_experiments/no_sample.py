"""Finding the rows whose reduction had no sample, and so never ran its algorithm."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from wideshut._experiments.lineup import Stage
from wideshut._experiments.side_by_side import Failure
from wideshut._experiments.trial import Job, staged, stream
from wideshut._model.values import Advice
from wideshut._registry.choice import Choice
from wideshut._strategies.cheapest import CheapestPolicy
from wideshut._strategies.random_order import RANDOM_ORDER


def advice_without_sample(job: Job, stage: Stage) -> Advice[Any] | None:
    """A stage's advice, if in every trial it holds no request."""
    if not any(map(_needs_sample, stage.choices)):
        return None
    advice = None
    try:
        for index in reversed(range(len(job.draws))):
            advice = staged(stage, job.draws[index], job.seed, job.forecast, job.problem).advice
            if any(map(len, advice.runs)):
                return None
    except (Exception, SystemExit):
        return None  # Its rows have failed, with the reason.
    return advice


def runs_as_cheapest(job: Job, choice: Choice, advice: Advice[Any]) -> bool:
    """Found by starting it, since a third party's reduction may run its algorithm online."""
    entrant = job.entrants[choice]
    if _needs_sample(choice) and not isinstance(entrant, Failure):
        with suppress(Exception, SystemExit):
            opening = entrant.strategy.start(
                job.problem, job.problem.costs, advice, stream(job.seed)
            )
            return isinstance(opening.policy, CheapestPolicy) and not opening.upfront
    return False


def _needs_sample(choice: Choice) -> bool:
    return choice.reduction not in (None, RANDOM_ORDER) and choice.algorithm != "cheapest"
