"""The rows of one trial, run side by side so that they share their work.

Each row is shown a few requests before any goes on. What a problem remembers of its latest
requests, such as their distances to every site, is then worked out once for all rows.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from attrs import evolve, frozen

from wideshut._experiments.lineup import needs_demand
from wideshut._experiments.replay import Replayed
from wideshut._ledger.result import RunResult
from wideshut._ledger.run import Running
from wideshut._model.blame import located
from wideshut._model.errors import WideshutError
from wideshut._model.problem import Problem
from wideshut._model.strategy import Strategy
from wideshut._model.types import Items
from wideshut._model.values import Advice
from wideshut._registry.choice import Choice
from wideshut._strategies.guided import Guards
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


@frozen
class Entrant:
    """A row's strategy in parts, since rows have parts in common."""

    strategy: Strategy[Any]
    mode: str | None
    guards: Guards | None

    @property
    def needs_demand(self) -> bool:
        return needs_demand(self.guards.adviser if self.guards else self.strategy)

    def whole(self) -> Strategy[Any]:
        return in_mode(self.strategy, self.mode, self.guards)


def run_side_by_side(
    problem: Problem[Any],
    entrants: Mapping[Choice, Entrant],
    arrivals: Sequence[Any],
    advice: Advice[Any],
    owned: Items,
    seed: int,
) -> Iterator[tuple[Choice, RunResult[Any] | Failure]]:
    """Each row's result, in no order."""
    shared: dict[int, Replayed] = {}

    def replayed(strategy: Strategy[Any]) -> Replayed:
        return shared.setdefault(id(strategy), Replayed(strategy))

    waiting = {}
    for choice, entrant in entrants.items():
        if guards := entrant.guards:
            adviser, any_order = replayed(guards.adviser), replayed(guards.any_order)
            entrant = evolve(entrant, guards=evolve(guards, adviser=adviser, any_order=any_order))
        # The head start starts its fallback from other prices. A universal map never asks its
        # strategy's policy, and so would leave nothing to replay.
        if entrant.mode is None or (advice.markup <= 1 and entrant.mode != "universal"):
            entrant = evolve(entrant, strategy=replayed(entrant.strategy))
        try:
            strategy = entrant.whole()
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
            for each in shared.values():
                each.forget()
