"""The paper's main theorem in full: from free order to any fixed order."""

from __future__ import annotations

from numbers import Integral
from typing import TYPE_CHECKING, Any, Generic

from attrs import evolve, frozen

from wideshut._ledger.ledger import Ledger
from wideshut._model.blame import name_of
from wideshut._model.errors import PluginError
from wideshut._model.problem import P, P_contra, Problem
from wideshut._model.strategy import FreeOrderAlgorithm, Opening, Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee
from wideshut._strategies.composed import buying_early, markup_objection

if TYPE_CHECKING:
    from numpy.random import Generator


def free_order(algorithm: FreeOrderAlgorithm[P]) -> Strategy[P]:
    """Build a prophet strategy from an algorithm that picks its own order. The guarantee is 2Δ.

    The algorithm trains on k past runs. It then picks, step by step, which request of run k + 1 to
    see next. The items that it buys there are bought early. The strategy needs k + 1 whole runs of
    one length.

    Args:
        algorithm: The free-order algorithm, whose own guarantee is Δ.
    """
    return _FreeOrder(algorithm)


@frozen
class _FreeOrder(Generic[P_contra]):
    algorithm: FreeOrderAlgorithm[P_contra]

    @property
    def _display_name(self) -> str:
        return f"free_order({name_of(self.algorithm)})"

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        needed = self.algorithm.samples + 1
        if len(advice.runs) < needed:
            return f"it needs {needed} past runs, and there are {len(advice.runs)}"
        if advice.fraction < 1 or len({len(past) for past in advice.runs[-needed:]}) > 1:
            return "it needs whole past runs of one length, with one request for each step"
        return self.algorithm.objection(problem) or markup_objection(advice)

    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        *training, mock = advice.runs[-self.algorithm.samples - 1 :]
        ledger = Ledger(problem, prices)
        policy = self.algorithm.train(problem, ledger.prices, training, len(mock), rng)
        unseen = set(range(len(mock)))
        while unseen:
            step = policy.pick(ledger.prices)
            if not isinstance(step, Integral) or step not in unseen:
                raise PluginError(
                    f"{name_of(policy)} picked step {step!r}; it must pick each of "
                    f"0 to {len(mock) - 1} once"
                )
            unseen.remove(step)
            ledger.serve(policy, mock[step])
        return buying_early(tuple(ledger.bought))

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        if self.objection(problem, advice) is not None or not len(advice.runs[-1]):
            return None
        delta = self.algorithm.guarantee(problem, prices)
        return delta and evolve(delta, factor=2 * delta.factor, setting="prophet")
