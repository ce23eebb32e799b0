"""A single run beside its optimum, in the form that the runs of a comparison have."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from wideshut._experiments.experiment import DEFAULT_TIME_LIMIT
from wideshut._experiments.measure import running_cost
from wideshut._experiments.results import RunRecord
from wideshut._geometry.instances import all_owned
from wideshut._ledger.result import RunResult
from wideshut._model.errors import InputError, counted
from wideshut._model.instance import Instance
from wideshut._model.prices import opening_prices
from wideshut._optimum.solution import Solution
from wideshut._optimum.solve import solve


def optimum_of(
    result: RunResult[Any], owned: Iterable[int | str], known: Solution | None
) -> Solution:
    """The `known` optimum of a run's requests, or else the best that a timed solve finds."""
    if known is not None:
        return known
    instance = result._named()
    owned = all_owned(instance, owned)
    prices = opening_prices(instance.problem.costs, owned)
    unpaid = {item for step in result.decisions for item in step.use}.difference(result.bought)
    if any(prices[item] for item in unpaid):
        raise InputError("the run used items that it did not buy: give the same `owned` as to run")
    requests = [step.request for step in result.decisions]
    return solve(instance, requests, owned=owned, time_limit=DEFAULT_TIME_LIMIT)


def run_record(
    result: RunResult[Any],
    instance: Instance[Any, Any] | None,
    owned: Iterable[int | str],
    optimum: Solution | None,
) -> RunRecord:
    owned = all_owned(result._named(instance), owned)
    optimum = optimum_of(result, owned, optimum)
    requests = counted(len(result.decisions), "request")
    instance = result._named(instance)
    name = getattr(instance, "name", None)
    return RunRecord(
        instance=instance,
        label=f"{name}: {requests}" if name else requests,
        requests=[step.request for step in result.decisions],
        owned=owned,
        bought=result.bought,
        running_cost=running_cost(result),
        optimum=optimum,
    )
