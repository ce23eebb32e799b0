"""A strategy whose advice is optional: if it fails, the run goes on without it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic

from wideshut._ledger.ledger import Step
from wideshut._model.blame import name_of
from wideshut._model.errors import explain, warn
from wideshut._model.problem import Problem
from wideshut._model.strategy import Strategy
from wideshut._model.types import Items, Prices, R
from wideshut._model.values import Advice, Decision
from wideshut._strategies.shadow import Shadow

if TYPE_CHECKING:
    from numpy.random import Generator


def no_side_followed() -> dict[str, int]:
    """The `followed` of a guarded policy before its first request."""
    return {"adviser": 0, "guaranteed": 0}


class Adviser(Generic[R]):
    """`shadow` is None once the strategy has failed. `early` is what it would buy early."""

    def __init__(
        self,
        problem: Problem[R],
        strategy: Strategy[Any],
        prices: Prices,
        advice: Advice[R],
        rng: Generator,
    ) -> None:
        self._strategy = strategy
        self.shadow: Shadow[R] | None = None
        self.early: Items = ()
        try:
            self.shadow = Shadow(problem, strategy, prices, advice, rng)
            self.early = tuple(self.shadow.ledger.bought)
        except Exception as error:
            self._drop(error)

    def advise(self, request: R, prices: Prices) -> tuple[Step[R], Decision] | None:
        """Its step on paper, and the decision that follows it at the real `prices`."""
        if self.shadow is None:
            return None
        try:
            step = self.shadow.serve(request)
        except Exception as error:
            self._drop(error)
            return None
        return step, self.shadow.follow(step, prices)

    def _drop(self, error: Exception) -> None:
        self.shadow = None
        warn(
            f"the adviser {name_of(self._strategy)} was dropped, and the run goes on with the "
            f"guaranteed side: {explain(error)}"
        )
