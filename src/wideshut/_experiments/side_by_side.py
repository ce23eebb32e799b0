"""The rows of one trial, run side by side so that they share their work.

Each row is shown a few requests before any goes on. What a problem remembers of its latest
requests, such as their distances to every site, is then worked out once for all rows.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from attrs import frozen

from wideshut._experiments.replay import Replayed
from wideshut._ledger.result import RunResult
from wideshut._ledger.run import Running
from wideshut._model.blame import located
from wideshut._model.errors import WideshutError
from wideshut._model.problem import Problem
from wideshut._model.strategy import Strategy
from wideshut._model.types import Items
from wideshut._model.values import Advice
from wideshut._planner.strategy import Planner
from wideshut._registry.choice import Choice
from wideshut._strategies.modes import in_mode

# `Sites` remembers at least this many places.
_REQUESTS_A_TURN = 4
# Rows that run together keep all their steps, so long runs go a few rows at a time.
_MOST_STEPS = 2_000_000


@frozen
class Failure:
    """Why a row has no result: its strategy `objected`, or else it broke."""

    reason: str
    objected: bool = False

    @classmethod
    def of(cls, error: BaseException) -> Failure:
        return cls(str(error) if isinstance(error, WideshutError) else located(error))


def run_side_by_side(
    problem: Problem[Any],
    strategies: Mapping[Choice, Strategy[Any]],
    arrivals: Sequence[Any],
    advice: Advice[Any],
    owned: Items,
    seed: int,
) -> Iterator[tuple[Choice, RunResult[Any] | Failure]]:
    """Each row's result, in no order. `strategies` are those before the mode's wrapper."""
    planner = Replayed(Planner())
    shared = {id(planner): planner}
    waiting = {}
    for choice, strategy in strategies.items():
        if strategy == planner.strategy:
            strategy = planner
        # The head start starts its fallback from other prices. A universal map never asks its
        # strategy's policy, and so would leave nothing to replay.
        elif advice.markup <= 1 and choice.mode != "universal":
            strategy = shared.setdefault(id(strategy), Replayed(strategy))
        try:
            strategy = in_mode(strategy, choice.mode or "paper", planner)
            objection = strategy.objection(problem, advice)
        except (Exception, SystemExit) as error:
            yield choice, Failure.of(error)
            continue
        if objection is None:
            waiting[choice] = strategy
        else:
            yield choice, Failure(objection, objected=True)
    while waiting:
        runs: dict[Choice, Running[Any]] = {}
        try:
            for choice in list(waiting)[: _MOST_STEPS // (len(arrivals) + 1) + 1]:
                runs[choice] = Running(problem, waiting[choice], advice, owned, seed)
            for start in range(0, len(arrivals), _REQUESTS_A_TURN):
                turn = arrivals[start : start + _REQUESTS_A_TURN]
                for choice in runs:
                    runs[choice].serve(turn)
            for choice in runs:
                yield choice, runs[choice].result()
                del waiting[choice]
        except (Exception, SystemExit) as error:
            # Other rows may be replaying what this one ran, so they start again without it.
            yield choice, Failure.of(error)
            del waiting[choice]
            for replayed in shared.values():
                replayed.forget()
