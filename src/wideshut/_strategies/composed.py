"""What the strategies that come out of the reductions share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal

from attrs import evolve, frozen

from wideshut._ledger.mock import mock_run
from wideshut._model.blame import name_of
from wideshut._model.claims import why_none
from wideshut._model.conformity import check_made
from wideshut._model.errors import Unservable
from wideshut._model.problem import P_contra, Problem
from wideshut._model.strategy import Opening, RandomOrderAlgorithm
from wideshut._model.types import Items, Prices
from wideshut._model.values import Advice, Guarantee, latest_runs
from wideshut._strategies.cheapest import CheapestPolicy

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class Composed(Generic[P_contra]):
    """A reduction applied to `algorithm`."""

    algorithm: RandomOrderAlgorithm[P_contra]

    def __attrs_post_init__(self) -> None:
        check_made(self.algorithm)

    @property
    def _display_name(self) -> str:
        return f"{type(self).__name__.removesuffix('Strategy')}({name_of(self.algorithm)})"

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        return self.algorithm.objection(problem) or markup_objection(advice)

    def _scaled(
        self,
        problem: P_contra,
        prices: Prices,
        factor: float,
        setting: str,
        against: Literal["optimum", "best-online"] = "optimum",
    ) -> Guarantee | None:
        """`factor` times Δ, if the algorithm has a Δ that holds for a shuffled mock run."""
        delta = self.algorithm.guarantee(problem, prices)
        if delta is None or delta.against != "optimum" or not delta.holds_in("random-order"):
            return None
        return evolve(delta, factor=delta.factor * factor, setting=setting, against=against)

    def _why_not_scaled(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], count: int
    ) -> str:
        """Why a mock run on the latest `count` past runs, at these `prices`, earns nothing."""
        if not has_sample(problem, prices, advice, count):
            which = f"{count} past runs are" if count > 1 else "past run or the sample is"
            return f"the latest {which} missing or empty"
        if self.algorithm.guarantee(problem, prices) is None:
            return why_none(self.algorithm, problem, prices)
        return f"the bound of {name_of(self.algorithm)} is not against the optimum in random order"


@frozen
class OneSampleStrategy(Composed[P_contra], ABC):
    """Buys what the algorithm buys on the latest past run, and then serves the cheapest way."""

    setting: ClassVar[str]

    @abstractmethod
    def factor(self, fraction: float) -> float:
        """What the reduction multiplies Δ by."""

    def start(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        return buying_early(mock_run(problem, self.algorithm, prices, latest(advice, 1), rng).items)

    def guarantee(
        self, problem: P_contra, prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        if not has_sample(problem, prices, advice, 1):
            return None
        return self._scaled(problem, prices, self.factor(advice.fraction), self.setting)

    def why_no_guarantee(self, problem: P_contra, prices: Prices, advice: Advice[Any], /) -> str:
        return self._why_not_scaled(problem, prices, advice, 1)


def buying_early(items: Items) -> Opening[Any]:
    """Buy `items` early, and serve every real request the cheapest way."""
    return Opening(CheapestPolicy(), upfront=items, core=items)


def latest(advice: Advice[Any], count: int) -> list[Any]:
    """The requests of the latest `count` past runs, as one multiset."""
    return [request for past in latest_runs(advice.runs, count) for request in past]


def has_sample(problem: Problem[Any], prices: Prices, advice: Advice[Any], count: int) -> bool:
    """Whether the latest `count` past runs hold a request that a mock run would not skip."""
    for request in latest(advice, count):
        with suppress(Unservable):
            problem.cheapest(request, prices)
            return True
    return False


def markup_objection(advice: Advice[Any]) -> str | None:
    if advice.markup <= 1:
        return None
    return f"waiting raises prices (markup {advice.markup:g}), which only two-stage allows for"
