"""The planner's own forecast as a `Forecaster`, and how it plans for anyone else's."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from attrs import frozen

from wideshut._model.blame import blame, name_of
from wideshut._model.distributions import expected_counts
from wideshut._model.errors import InputError, PluginError
from wideshut._model.strategy import Forecaster, Opening
from wideshut._model.types import Prices, R
from wideshut._model.values import Advice, Decision
from wideshut._planner.effort import Schedule
from wideshut._planner.pool import Described, Pool
from wideshut._planner.settings import SETTINGS

if TYPE_CHECKING:
    from numpy.random import Generator


@frozen
class PooledForecaster:
    """The planner's own: this run's arrivals, and past runs as far as they resemble it."""

    def expected(self, past: Sequence[Sequence[R]], arrived: Sequence[R], /) -> Mapping[R, float]:
        """How many more times each request is expected in this run."""
        pool: Pool[R, R] = Pool(
            lambda request: Described(request, request, 1 / SETTINGS.most_rows),
            Advice(runs=past),
            (),
            np.random.default_rng(0),
        )
        for request in arrived:
            pool.add(request)
        return dict(zip(pool.rows, pool.forecast().counts.tolist(), strict=True))


def as_runs(advice: Advice[R], rng: Generator) -> Advice[R]:
    """`advice` with runs that stand for its forecast, or else for its known demand.

    The planner learns from runs. Either of these says more about the coming one than past runs do.
    """
    if advice.forecast is not None:
        return Advice(runs=_runs_like(advice.forecast, rng), markup=advice.markup)
    if advice.demand is None:
        return advice
    runs = [advice.demand.draw(rng)]
    count = advice.demand.samples or max(_run_count(len(runs[0])), len(advice.runs))
    runs += [advice.demand.draw(rng) for _ in range(count - 1)]
    return Advice(runs=runs, markup=advice.markup)


def _run_count(length: float) -> int:
    return min(max(int(SETTINGS.most_sampled / max(length, 1)), 2), SETTINGS.forecast_runs)


def _runs_like(forecast: Mapping[R, float], rng: Generator) -> list[list[R]]:
    """Shuffled runs that each hold a request as often as expected, rounded up or down."""
    requests, counts = list(forecast), np.array(list(forecast.values()), dtype=np.float64)
    count, phases = _run_count(counts.sum()), rng.random(len(counts))
    runs = []
    for turn in rng.permuted(np.tile(np.arange(count), (len(counts), 1)), axis=1).T:
        # Over all the runs, each request is rounded up as often as its fraction calls for.
        held = np.arange(len(counts)).repeat((counts + (turn + phases) / count).astype(np.intp))
        runs.append([requests[at] for at in rng.permutation(held).tolist()])
    return runs


class Replanning:
    """Plans for what `forecaster` expects, and afresh each time the run has doubled in length."""

    def __init__(
        self,
        forecaster: Forecaster,
        begin: Callable[[Prices, Advice[Any]], Opening[Any]],
        prices: Prices,
        advice: Advice[Any],
    ) -> None:
        self._forecaster, self._begin, self._past = forecaster, begin, advice.runs
        self._arrived: list[Hashable] = []
        self._schedule = Schedule(SETTINGS.forecast_growth)
        self.opening = begin(prices, Advice(forecast=self._ask(), markup=advice.markup))

    def serve(self, request: Hashable, prices: Prices, /) -> Decision:
        self._arrived.append(request)
        if self._schedule.is_due(len(self._arrived)):
            forecast = self._ask()
            forecast[request] = forecast.get(request, 0.0) + 1
            self.opening = self._begin(prices, Advice(forecast=forecast))
        return self.opening.policy.serve(request, prices)

    def _ask(self) -> dict[Any, float]:
        try:
            forecast = self._forecaster.expected(self._past, tuple(self._arrived))
        except Exception as error:
            raise blame(self._forecaster, error) from error
        try:
            return expected_counts(forecast)
        except InputError as error:
            raise PluginError(f"{name_of(self._forecaster)} answered wrongly: {error}") from None
