"""Run a strategy once in a trial, and replay it for the other rows that contain it.

A policy sees only prices that its own decisions change, so from the same start and on the same
requests it takes the same steps in every row. The planner sits in every guided row, and a composed
strategy in all three modes.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from attrs import define, evolve, field

from wideshut._ledger.ledger import Ledger, Playback, Step, name_of
from wideshut._model.problem import Problem
from wideshut._model.strategy import Opening, Policy, Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee

if TYPE_CHECKING:
    from numpy.random import Generator


@define
class Replayed:
    """`strategy`, for runs that all get the same requests."""

    strategy: Strategy[Any]
    _tapes: dict[Hashable, tuple[Opening[Any], _Tape]] = field(factory=dict, init=False)

    @property
    def _display_name(self) -> str:
        return name_of(self.strategy)

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        return self.strategy.objection(problem, advice)

    def start(
        self, problem: Any, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        key = (len(advice.runs), hash(prices.tobytes()), repr(rng.bit_generator.state))
        if key not in self._tapes:
            ledger: Ledger[Any] = Ledger(problem, prices)
            opening = ledger.open(self.strategy, advice, rng)
            self._tapes[key] = opening, _Tape(ledger, opening.policy)
        opening, tape = self._tapes[key]
        return evolve(opening, policy=Playback(tape.step))

    def guarantee(self, problem: Any, prices: Prices, advice: Advice[Any], /) -> Guarantee | None:
        return self.strategy.guarantee(problem, prices, advice)

    def forget(self) -> None:
        """After a run that was cut short, whose tapes are too."""
        self._tapes.clear()


@define
class _Tape:
    ledger: Ledger[Any]
    policy: Policy[Any]
    steps: list[Step[Any] | Exception] = field(factory=list)

    def step(self, position: int, request: Hashable) -> Step[Any]:
        if position == len(self.steps):
            try:
                self.steps.append(self.ledger.serve(self.policy, request))
            except Exception as error:
                self.steps.append(error)
        step = self.steps[position]
        if isinstance(step, Exception):
            raise step
        return step
