"""Run a strategy once in a trial, and replay it for the other rows that contain it.

A policy sees only prices that its own decisions change, so from the same start and on the same
requests it takes the same steps in every row. The planner sits in every guided row, and a composed
strategy in all three modes.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

from attrs import define, evolve, field, frozen

from wideshut._ledger.ledger import Ledger, Playback, Step
from wideshut._ledger.wrapper import Wrapper
from wideshut._model.strategy import Opening
from wideshut._model.types import Prices
from wideshut._model.values import Advice

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class Replayed(Wrapper):
    """`strategy`, for runs that all get the same requests."""

    _recordings: dict[Hashable, _Recording] = field(factory=dict, init=False, eq=False)

    def start(
        self, problem: Any, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        key = (len(advice.runs), hash(prices.tobytes()), repr(rng.bit_generator.state))
        if key not in self._recordings:
            ledger: Ledger[Any] = Ledger(problem, prices)
            opening = ledger.open(self.strategy, advice, rng)
            self._recordings[key] = _Recording(ledger, opening)
        recording = self._recordings[key]
        return evolve(recording.opening, policy=Playback(recording.step, recording.opening.policy))

    def forget(self) -> None:
        """Drop the recordings, which are incomplete after a run that failed."""
        self._recordings.clear()


@define
class _Recording:
    ledger: Ledger[Any]
    opening: Opening[Any]
    steps: list[Step[Any] | Exception] = field(factory=list)

    def step(self, position: int, request: Hashable) -> Step[Any]:
        if position == len(self.steps):
            try:
                self.steps.append(self.ledger.serve(self.opening.policy, request))
            except Exception as error:
                self.steps.append(error)
        step = self.steps[position]
        if isinstance(step, Exception):
            raise step
        return step
