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
from wideshut._strategies.random_order import AS_IT_IS


def advice_without_sample(job: Job, stage: Stage) -> Advice[Any] | None:
    """A stage's advice, if in every trial it holds no request."""
    if not any(map(_needs_sample, stage.choices)):
        return None
    advice = None
    try:
        for index in reversed(range(len(job.draws))):
            advice, _ = staged(stage, job.draws[index], job.seed)
            if any(map(len, advice.runs)):
                return None
    except (Exception, SystemExit):
        return None  # Its rows have failed, with the reason.
    return advice


def runs_as_cheapest(job: Job, choice: Choice, advice: Advice[Any]) -> bool:
    """It is asked, since a third party's reduction may run its algorithm online instead."""
    strategy = job.strategies[choice]
    if not _needs_sample(choice):
        return False
    with suppress(Exception, SystemExit):
        if not isinstance(strategy, Failure):
            opening = strategy.start(job.problem, job.problem.costs, advice, stream(job.seed))
            return isinstance(opening.policy, CheapestPolicy) and not opening.upfront
    return False


def _needs_sample(choice: Choice) -> bool:
    return choice.reduction not in (None, AS_IT_IS) and choice.algorithm != "cheapest"
