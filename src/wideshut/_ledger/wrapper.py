"""Strategies that pass their calls on to another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from attrs import field, frozen

from wideshut._model.blame import name_of
from wideshut._model.claims import always_of, why_none
from wideshut._model.strategy import Opening, Strategy
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class Wrapper:
    """Acts as `strategy` does, and goes by its name in errors."""

    strategy: Strategy[Any]

    @property
    def _display_name(self) -> str:
        return name_of(self.strategy)

    def objection(self, problem: Any, advice: Advice[Any], /) -> str | None:
        return self.strategy.objection(problem, advice)

    def start(
        self, problem: Any, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        return self.strategy.start(problem, prices, advice, rng)

    def guarantee(self, problem: Any, prices: Prices, advice: Advice[Any], /) -> Guarantee | None:
        return self.strategy.guarantee(problem, prices, advice)

    def why_no_guarantee(self, problem: Any, prices: Prices, advice: Advice[Any], /) -> str:
        return why_none(self.strategy, problem, prices, advice)

    def guarantee_in_any_order(
        self, problem: Any, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        return always_of(self.strategy, problem, prices, advice)


@frozen
class Chosen(Wrapper):
    """A strategy with the `names` that it was chosen by, which its results then show.

    If `requests` are known, `run` gives it the problem as it stands for them.
    """

    names: Mapping[str, Any] = field(repr=False, eq=False)
    requests: Sequence[Any] | None = field(repr=False, eq=False)
