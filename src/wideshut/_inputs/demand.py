"""A table of how often each request comes: in a whole run, or at each step of it."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from wideshut._inputs.rows import Demand
from wideshut._inputs.source import Source
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.servable import check_unservable
from wideshut._model.types import R
from wideshut._roles.columns_used import ColumnsUsed
from wideshut._roles.options import ReadOptions, names_keywords


class Distribution(dict[R, float]):
    columns_used: ColumnsUsed


class Distributions(list[dict[R, float]]):
    columns_used: ColumnsUsed


@names_keywords
def read_demand(
    instance: Instance[Any, R] | Problem[R],
    source: Source,
    *,
    options: ReadOptions | None = None,
    unservable: str = "fail",
) -> dict[R, float]:
    """Read the `weight` of each request from a table.

    Weights need not sum to 1, and the rows of one request add up, whatever their `step`. With no
    `weight` column each row weighs 1, so a log will do. A row of weight 0 is left out.
    """
    return _summed(Demand(instance, source, options, weighs=False), unservable)


@names_keywords
def read_distributions(
    instance: Instance[Any, R] | Problem[R],
    source: Source,
    *,
    options: ReadOptions | None = None,
    unservable: str = "fail",
) -> list[dict[R, float]]:
    """Read known distributions from a table of `step`, `request` and `weight`.

    The result is a `demand` for `Advice`, `choose`, `make_plan` and `compare`. Steps that are
    numbers come in rising order. Other steps come in order of first appearance.
    """
    return _by_step(Demand(instance, source, options, weighs=False), unservable)


def read_any_demand(
    instance: Instance[Any, R], source: Source, options: ReadOptions, unservable: str
) -> dict[R, float] | list[dict[R, float]]:
    """Known distributions if the table has a `step` column, and else one distribution."""
    demand = Demand(instance, source, options, weighs=False)
    return (_by_step if demand.table.has("step") else _summed)(demand, unservable)


def _summed(demand: Demand[R], unservable: str) -> dict[R, float]:
    summed = Distribution(_added_up(demand, [0] * len(demand.table), unservable)[0])
    summed.columns_used = demand.table.columns_used
    return summed


def _by_step(demand: Demand[R], unservable: str) -> list[dict[R, float]]:
    table = demand.table
    steps: list[Any] = table.filled("step")
    order = list(dict.fromkeys(steps))
    with suppress(InputError):
        steps = table.numbers("step").tolist()
        order = sorted(set(steps))
    weighed = set(
        steps if demand.weights is None else np.compress(demand.weights > 0, steps).tolist()
    )
    for row in (row for row, step in enumerate(steps) if step not in weighed):
        raise table.error(row, "this step has no request with a weight above 0")
    # A step is left out only where all its requests were skipped.
    found = _added_up(demand, steps, unservable)
    distributions = Distributions(found[step] for step in order if step in found)
    distributions.columns_used = table.columns_used
    return distributions


def _added_up(demand: Demand[R], steps: list[Any], unservable: str) -> dict[Any, dict[R, float]]:
    """Here a weight says how often a request comes, so it does not multiply its cost as well."""
    check_unservable(unservable)
    table, rows = demand.table, demand.placed_rows(unservable)
    weights = table.numbers("weight", 1, least=0) if demand.weights is None else demand.weights
    parsed = demand.parse(rows[weights[rows] > 0])
    demand.settle(parsed.refused, unservable)
    if not parsed.rows:
        raise InputError(f"{table.name}: no request has a weight above 0")
    found: dict[Any, dict[R, float]] = {}
    for row, request in zip(parsed.rows, parsed.requests, strict=True):
        step = found.setdefault(steps[row], {})
        step[request] = step.get(request, 0.0) + weights.item(row)
    return found
