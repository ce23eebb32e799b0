"""One strategy, one stream of requests."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from wideshut._ledger.ledger import Ledger, name_of
from wideshut._ledger.result import RunResult
from wideshut._model.checks import check_count, opening_prices
from wideshut._model.errors import InputError, PluginError
from wideshut._model.problem import P, ProblemOf
from wideshut._model.strategy import Strategy
from wideshut._model.types import R
from wideshut._model.values import Advice

NO_ADVICE: Advice[Any] = Advice()


def run(
    problem: ProblemOf[P, R],
    strategy: Strategy[P],
    requests: Iterable[R],
    *,
    advice: Advice[R] = NO_ADVICE,
    owned: Iterable[int] = (),
    seed: int = 0,
) -> RunResult[R]:
    """Serve `requests` in order with `strategy`, and count what that costs.

    `owned` are the positions of items owned from the start. One `seed` gives one result.
    Raises `InputError` if the strategy objects, `Unservable` at a request that nothing serves,
    and `PluginError` if the strategy breaks the rules.
    """
    check_count("seed", seed, 0)
    view: Any = problem
    prices = opening_prices(problem.costs, owned)
    if (objection := strategy.objection(problem, advice)) is not None:
        raise InputError(f"{name_of(strategy)} cannot run here: {objection}")
    ledger: Ledger[R] = Ledger(problem, prices)
    try:
        opening = ledger.open(strategy, advice, np.random.default_rng(seed))
        upfront = tuple(ledger.bought)
        serve, policy = ledger.serve, opening.policy
        decisions = tuple([serve(policy, request) for request in requests])
    except PluginError as error:
        raise PluginError(f"{name_of(strategy)} was stopped: {error}") from error
    return RunResult(
        problem=problem,
        cost=ledger.cost,
        upfront=upfront,
        decisions=decisions,
        guarantee=strategy.guarantee(view, prices, advice),
        followed=getattr(policy, "followed", None),
        seed=seed,
    )
