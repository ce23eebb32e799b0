"""One strategy, one stream of requests."""

from __future__ import annotations

from collections.abc import Iterable, Sized
from typing import Any, Generic, Literal, NoReturn

import numpy as np
from attrs import asdict, evolve

from wideshut._geometry.instances import all_owned, as_instance
from wideshut._ledger.earned import Review
from wideshut._ledger.ledger import Ledger, Step
from wideshut._ledger.result import RunResult
from wideshut._ledger.uncapacitated import check_no_capacity_binds
from wideshut._ledger.wrapper import Chosen
from wideshut._model.blame import name_of
from wideshut._model.capacities import capacities_of
from wideshut._model.checks import check_count, check_read
from wideshut._model.conformity import check_strategies
from wideshut._model.errors import InputError, PluginError, keeps_warnings, warn
from wideshut._model.instance import Instance
from wideshut._model.leases import by_period
from wideshut._model.prices import opening_prices
from wideshut._model.problem import P, ProblemOf
from wideshut._model.servable import servable
from wideshut._model.strategy import Strategy
from wideshut._model.timetable import timetable_of
from wideshut._model.types import R
from wideshut._model.values import Advice, with_samples
from wideshut._model.views import narrow
from wideshut._wrappers.clock import clock_of
from wideshut._wrappers.weights import weighted_for

NO_ADVICE: Advice[Any] = Advice()


@keeps_warnings
def run(
    problem: ProblemOf[P, R] | Instance[P, R],
    strategy: Strategy[P],
    requests: Iterable[R],
    *,
    advice: Advice[R] = NO_ADVICE,
    owned: Iterable[int | str] = (),
    seed: int = 0,
    unservable: Literal["fail", "skip"] = "fail",
) -> RunResult[R]:
    """Serve requests in order with a strategy, and count the cost.

    Raises `InputError` if the strategy does not apply, `Unservable` at a request that nothing can
    serve, and `PluginError` if the strategy breaks the rules.

    Args:
        problem: The problem, or an instance, whose ids the result then uses.
        strategy: The strategy, such as the one that `choose` returns.
        requests: The requests, in their order of arrival.
    """
    check_count("seed", seed, 0)
    check_strategies(strategy)
    check_read("requests", requests, "read_requests")
    if not isinstance(advice, Advice):
        raise InputError(f"advice must be an Advice(runs=...), not a {type(advice).__name__}")
    problem = weighted_for(problem, requests, advice.runs)
    if capacities_of(problem) is not None:
        requests = requests if isinstance(requests, Sized) else list(requests)
        check_no_capacity_binds(problem, requests)
    running: Running[R] = Running(problem, strategy, advice, owned, seed)
    # What `read_requests` gives knows each row's id, and how many rows it left out.
    ids, skipped = getattr(requests, "names", None), getattr(requests, "skipped", 0)
    if unservable != "fail":
        offered = list(requests)
        requests = servable(as_instance(problem), offered, unservable)
        skipped += len(offered) - len(requests)
        kept = set(requests)
        ids = ids and [name for name, each in zip(ids, offered, strict=True) if each in kept]
    if timetable_of(getattr(problem, "problem", problem)):
        _check_times(as_instance(problem), requests := list(requests))
    running.serve(requests)
    return evolve(running.result(), skipped=skipped, request_ids=ids or ())


def _check_times(instance: Instance[Any, Any], requests: list[Any]) -> None:
    starts = [f"{start:%Y-%m-%d %H:%M}" for start in by_period(instance, requests)]
    if len(starts) > 1:
        raise InputError(
            f"a run is one period ({instance.problem.timetable.calendar.period}), and these "
            f"requests are in {len(starts):,}, which start from {starts[0]} to {starts[-1]}. Give "
            "a longer period, or use backtest"
        )
    if (clock := clock_of(instance.problem)) and clock.in_order(requests) is not requests:
        warn(
            "the requests are not in order of time. They are served as they are listed, each by "
            "leases that hold its own time"
        )


class Running(Generic[R]):
    """A run that has begun, and takes its requests a few at a time."""

    def __init__(
        self,
        subject: Any,
        strategy: Strategy[Any],
        advice: Advice[R],
        owned: Iterable[int | str],
        seed: int,
    ) -> None:
        advice = with_samples(advice, seed)
        problem = subject.problem if isinstance(subject, Instance) else subject
        self._names = strategy.names if isinstance(strategy, Chosen) else {}
        if isinstance(strategy, Chosen) and strategy.requests is not None:
            problem = narrow(problem, strategy.requests)
        self._subject, self._problem, self._strategy = subject, problem, strategy
        self._advice, self._seed = advice, int(seed)
        self._prices = opening_prices(problem.costs, all_owned(subject, owned))
        if (objection := strategy.objection(problem, advice)) is not None:
            raise InputError(f"{name_of(strategy)} cannot run here: {objection}")
        self._ledger: Ledger[R] = Ledger(problem, self._prices)
        try:
            self._policy = self._ledger.open(strategy, advice, np.random.default_rng(seed)).policy
        except PluginError as error:
            self._stop(error)
        self._upfront = tuple(self._ledger.bought)
        self._steps: list[Step[R]] = []

    def serve(self, requests: Iterable[R]) -> None:
        serve, policy = self._ledger.serve, self._policy
        try:
            self._steps += [serve(policy, request) for request in requests]
        except PluginError as error:
            self._stop(error)

    def result(self) -> RunResult[R]:
        review = Review(self._strategy, self._problem, self._prices, self._advice)
        review.see([step.request for step in self._steps])
        return RunResult(
            subject=self._subject,
            cost=self._ledger.cost,
            upfront=self._upfront,
            decisions=tuple(self._steps),
            **asdict(review.claims(self._policy, is_over=True), recurse=False),
            followed=getattr(self._policy, "followed", None),
            seed=self._seed,
            names=self._names,
        )

    def _stop(self, error: PluginError) -> NoReturn:
        if str(error).startswith(f"{name_of(self._strategy)} "):
            raise error
        raise PluginError(f"{name_of(self._strategy)} was stopped: {error}") from error
