"""What the framework itself registers, through the same hooks as anyone."""

from wideshut._planner.forecasters import PooledForecaster
from wideshut._planner.strategy import Planner
from wideshut._registry.hooks import (
    Algorithms,
    Forecasters,
    Reductions,
    Settings,
    Strategies,
    Wrappers,
    hookimpl,
)
from wideshut._strategies.best_online import BestOnline
from wideshut._strategies.cheapest import Cheapest, CheapestRule
from wideshut._strategies.prophet import Prophet
from wideshut._strategies.random_order import RandomOrder
from wideshut._strategies.settings import SETTINGS
from wideshut._strategies.two_stage import TwoStage
from wideshut._strategies.with_sample import WithSample
from wideshut._wrappers.penalty import Penalty
from wideshut._wrappers.weights import Weights


@hookimpl
def wideshut_algorithms() -> Algorithms:
    return {"cheapest": CheapestRule}


@hookimpl
def wideshut_reductions() -> Reductions:
    return {each().setting: each for each in (RandomOrder, Prophet, TwoStage, WithSample)}


def _planner() -> Planner:
    """Forecasts demand from past runs and this run's arrivals, and plans for it. No guarantee."""
    return Planner()  # With no options, since a forecaster is chosen by its own name.


@hookimpl
def wideshut_strategies() -> Strategies:
    return {"cheapest": Cheapest, "planner": _planner, "best-online": BestOnline}


@hookimpl
def wideshut_settings() -> Settings:
    return SETTINGS


@hookimpl
def wideshut_forecasters() -> Forecasters:
    return {"pooled": PooledForecaster}


@hookimpl
def wideshut_wrappers() -> Wrappers:
    return {"penalty": Penalty, "weights": Weights}
