"""One strategy, one stream of requests."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from wideshut._ledger.earned import earned
from wideshut._ledger.ledger import Ledger, name_of
from wideshut._ledger.narrowed import Narrowed
from wideshut._ledger.result import RunResult
from wideshut._model.checks import check_count, check_read, opening_prices
from wideshut._model.conformity import check_strategies
from wideshut._model.errors import InputError, PluginError
from wideshut._model.instance import Instance
from wideshut._model.problem import P, ProblemOf
from wideshut._model.strategy import Strategy
from wideshut._model.types import R
from wideshut._model.values import Advice
from wideshut._model.views import narrow

NO_ADVICE: Advice[Any] = Advice()


def run(
    problem: ProblemOf[P, R] | Instance[P, R],
    strategy: Strategy[P],
    requests: Iterable[R],
    *,
    advice: Advice[R] = NO_ADVICE,
    owned: Iterable[int] = (),
    seed: int = 0,
) -> RunResult[R]:
    """Serve `requests` in order with `strategy`, and count what that costs.

    `problem` may be an instance, whose ids the result then uses. `owned` are the positions of
    items owned from the start. One `seed` gives one result.

    Raises `InputError` if the strategy objects, `Unservable` at a request that nothing serves,
    and `PluginError` if the strategy breaks the rules.
    """
    check_count("seed", seed, 0)
    check_strategies(strategy)
    check_read("requests", requests, "read_requests")
    if not isinstance(advice, Advice):
        raise InputError(f"advice must be an Advice(runs=...), not a {type(advice).__name__}")
    view: Any = problem.problem if isinstance(problem, Instance) else problem
    if isinstance(strategy, Narrowed):
        view, strategy = narrow(view, strategy.requests), strategy.strategy
    prices = opening_prices(view.costs, owned)
    if (objection := strategy.objection(view, advice)) is not None:
        raise InputError(f"{name_of(strategy)} cannot run here: {objection}")
    ledger: Ledger[R] = Ledger(view, prices)
    try:
        opening = ledger.open(strategy, advice, np.random.default_rng(seed))
        upfront = tuple(ledger.bought)
        serve, policy = ledger.serve, opening.policy
        decisions = tuple([serve(policy, request) for request in requests])
    except PluginError as error:
        if str(error).startswith(f"{name_of(strategy)} "):
            raise
        raise PluginError(f"{name_of(strategy)} was stopped: {error}") from error
    return RunResult(
        subject=problem,
        cost=ledger.cost,
        upfront=upfront,
        decisions=decisions,
        guarantee=earned(strategy, view, prices, advice, decisions),
        followed=getattr(policy, "followed", None),
        seed=int(seed),
    )
