"""The planner as a strategy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from attrs import evolve, field, frozen

from wideshut._geometry.sites import sites_of
from wideshut._model.conformity import check_made, mismatch
from wideshut._model.errors import InputError
from wideshut._model.problem import Problem
from wideshut._model.strategy import Forecaster, Opening
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee
from wideshut._model.views import Covering, Finite, Locating
from wideshut._planner.clocked import ClockedPlanner
from wideshut._planner.clocked_routes import ClockedRoutePlanner
from wideshut._planner.covering import CoveringPlanner
from wideshut._planner.forecasters import PooledForecaster, Replanning, as_runs
from wideshut._planner.general import GeneralPlanner
from wideshut._planner.locating import LocatingPlanner
from wideshut._planner.settings import SETTINGS
from wideshut._wrappers.clock import clock_of

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class Planner:
    """Forecasts demand from past runs and this run's arrivals, and plans for it. No guarantee.

    It looks for the items that minimise their price plus the cost of serving the expected requests.
    It buys each when a request first needs it, and plans again as the run goes on. Under a markup
    above 1 it buys early the items that are likely enough to be needed, most valuable first. It has
    fast paths for `Covering` and `Locating`. On other problems it needs only `cheapest` and
    `service_cost`. Counts bound its effort and memory, so one seed gives one result.

    If the advice has a forecast or known demand, it plans for that in place of the past runs. On a
    problem with a clock, such as one with leases, it expects each request at its time of the run.

    Attributes:
        forecaster: What it asks for the expected requests. The default is its own forecast.
    """

    forecaster: Forecaster | None = field(default=None, kw_only=True)

    @forecaster.validator
    def _check_forecaster(self, _: object, forecaster: object) -> None:
        check_made(forecaster)
        if forecaster is not None and (wrong := mismatch(forecaster, Forecaster)):
            raise InputError(wrong)

    def objection(self, problem: Problem[Any], advice: Advice[Any], /) -> str | None:
        """It runs on any problem, and plans for one forecast."""
        if self._has_other_forecaster and advice.forecast is not None:
            return "the planner follows either a forecast or a forecaster, and has both"
        return None

    def start(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], rng: Generator, /
    ) -> Opening[Any]:
        """Make the first plan."""
        if self.forecaster is None or not self._has_other_forecaster:
            return self._begin(problem, prices, as_runs(advice, rng), rng)

        def begin(prices: Prices, advice: Advice[Any]) -> Opening[Any]:
            return self._begin(problem, prices, as_runs(advice, rng), rng)

        policy = Replanning(self.forecaster, begin, prices, advice)
        return evolve(policy.opening, policy=policy)

    @property
    def _has_other_forecaster(self) -> bool:
        # The policies keep their own forecast up to date, which is quicker than asking afresh.
        return self.forecaster not in (None, PooledForecaster())

    def _begin(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], rng: Generator
    ) -> Opening[Any]:
        policy = _policy_for(problem, prices, advice, rng)
        early, later = policy.plan(prices)
        return Opening(policy, upfront=tuple(early.tolist()), planned=tuple(later.tolist()))

    def guarantee(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], /
    ) -> Guarantee | None:
        """None: `guided` gives it one."""
        return None

    def why_no_guarantee(
        self, problem: Problem[Any], prices: Prices, advice: Advice[Any], /
    ) -> str:
        """The reason that results show."""
        return "the planner trusts its forecast, and only the guided mode guards against that"


def _policy_for(problem: Problem[Any], prices: Prices, advice: Advice[Any], rng: Generator) -> Any:
    if clock := clock_of(problem):
        one_serves = (
            problem.max_need <= 1
            if isinstance(problem, Covering)
            else isinstance(problem, Locating)
        )
        return (ClockedPlanner if one_serves else ClockedRoutePlanner)(
            problem, clock, prices, advice, rng
        )
    universe = _small_universe(problem)
    if isinstance(problem, Covering):
        return CoveringPlanner(problem, prices, advice, universe, rng)
    if isinstance(problem, Locating):
        return LocatingPlanner(problem, prices, advice, universe, rng)
    return GeneralPlanner(problem, prices, advice, universe, rng)


def _small_universe(problem: Problem[Any]) -> Sequence[Any]:
    """The requests to expect before any is seen. Where they are points, the sites stand in."""
    universe = problem.universe() if isinstance(problem, Finite) else None
    if universe is None and (sites := sites_of(problem)) is not None:
        universe = range(len(sites))
    return universe if universe is not None and len(universe) <= SETTINGS.most_listed else ()
