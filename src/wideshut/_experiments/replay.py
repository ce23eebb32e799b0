"""Run a strategy once in a trial, and replay it for the other rows that contain it.

A policy sees only prices that its own decisions change, so from the same start and on the same
requests it decides the same in every row. The planner sits in every guided row, and a composed
strategy in all three modes.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from attrs import define, evolve, field

from wideshut._ledger.ledger import name_of
from wideshut._model.problem import Problem
from wideshut._model.strategy import Opening, Policy, Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Decision, Guarantee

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
        if key in self._tapes:
            opening, tape = self._tapes[key]
            return evolve(opening, policy=_Player(tape))
        opening = self.strategy.start(problem, prices, advice, rng)
        if not isinstance(opening, Opening):
            return opening
        tape = _Tape(opening.policy)
        self._tapes[key] = opening, tape
        return evolve(opening, policy=tape)

    def guarantee(self, problem: Any, prices: Prices, advice: Advice[Any], /) -> Guarantee | None:
        return self.strategy.guarantee(problem, prices, advice)

    def forget(self) -> None:
        """After a run that was cut short, whose tapes are too."""
        self._tapes.clear()


@define
class _Tape:
    policy: Policy[Any]
    answers: list[Decision | Exception] = field(factory=list)

    @property
    def _display_name(self) -> str:
        return name_of(self.policy)

    def serve(self, request: Hashable, prices: Prices, /) -> Decision:
        try:
            decision = self.policy.serve(request, prices)
        except Exception as error:
            self.answers.append(error)
            raise
        self.answers.append(decision)
        return decision


@define
class _Player:
    tape: _Tape
    position: int = 0

    @property
    def _display_name(self) -> str:
        return name_of(self.tape)

    def serve(self, request: Hashable, prices: Prices, /) -> Decision:
        answer = self.tape.answers[self.position]
        self.position += 1
        if isinstance(answer, Exception):
            raise answer
        return answer
