"""A table of how often each request comes: in a whole run, or at each step of it."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np

from wideshut._inputs.options import ReadOptions
from wideshut._inputs.rows import RowReader
from wideshut._inputs.source import Source
from wideshut._inputs.table import Table, read_table
from wideshut._model.errors import InputError, warn
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.servable import check_unservable
from wideshut._model.types import Floats, R
from wideshut._wrappers.weights import unweighted

_WeightedRow = tuple[int, R, float]


def read_demand(
    instance: Instance[Any, R] | Problem[R],
    source: Source,
    *,
    options: ReadOptions | None = None,
    unservable: str = "fail",
) -> dict[R, float]:
    """Read the `weight` of each request from a table.

    Weights need not sum to 1, and the rows of one request add up. With no `weight` column each row
    weighs 1, so a log will do. A row of weight 0 is left out.
    """
    table = read_table(source, options)
    if table.has("step"):
        warn(f"{table.name}: the steps are added up here. read_distributions keeps them apart")
    return _summed(table, _weighted_rows(instance, table, unservable))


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
    return _by_step(instance, read_table(source, options), unservable)


def read_any_demand(
    instance: Instance[Any, R], source: Source, options: ReadOptions, unservable: str
) -> dict[R, float] | list[dict[R, float]]:
    """Known distributions if the table has a `step` column, and else one distribution."""
    table = read_table(source, options)
    if table.has("step"):
        return _by_step(instance, table, unservable)
    return _summed(table, _weighted_rows(instance, table, unservable))


def _by_step(
    instance: Instance[Any, R] | Problem[R], table: Table, unservable: str
) -> list[dict[R, float]]:
    steps: list[Any] = table.texts("step")
    order = list(dict.fromkeys(steps))
    with suppress(InputError):
        steps = table.numbers("step").tolist()
        order = sorted(set(steps))
    weighed = {step for step, weight in zip(steps, _weights(table), strict=True) if weight}
    for row, step in enumerate(steps):
        if step not in weighed:
            raise table.error(row, "this step has no request with a weight above 0")
    rows: dict[Any, list[_WeightedRow[R]]] = {step: [] for step in order}
    for each in _weighted_rows(instance, table, unservable):
        rows[steps[each[0]]].append(each)
    # A step is left empty only where all its requests were skipped.
    return [_summed(table, kept) for kept in list(filter(None, rows.values())) or [[]]]


def _weights(table: Table) -> Floats:
    return table.numbers("weight", least=0) if table.has("weight") else np.ones(len(table))


def _weighted_rows(
    instance: Instance[Any, R] | Problem[R], table: Table, unservable: str
) -> list[_WeightedRow[R]]:
    check_unservable(unservable)
    reader = RowReader(instance, table)
    weights = _weights(table)
    rows = reader.placed_rows(unservable)
    parsed = reader.parse(rows[weights[rows] > 0])
    reader.review_columns(("capacity", "need"))
    reader.settle(parsed.refused, unservable)
    # Here a weight says how often a request comes, so it must not multiply its cost as well.
    requests = [unweighted(each)[0] if table.has("weight") else each for each in parsed.requests]
    return list(zip(parsed.rows, requests, weights[parsed.rows].tolist(), strict=True))


def _summed(table: Table, rows: list[_WeightedRow[R]]) -> dict[R, float]:
    demand: dict[R, float] = {}
    for _, request, weight in rows:
        demand[request] = demand.get(request, 0.0) + weight
    if not demand:
        raise InputError(f"{table.name}: no request has a weight above 0")
    return demand
