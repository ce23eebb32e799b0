"""A table of how often each request comes."""

from __future__ import annotations

from typing import Any

import numpy as np

from wideshut._inputs.options import ReadOptions
from wideshut._inputs.rows import RowReader, check_unservable
from wideshut._inputs.source import Source
from wideshut._inputs.table import read_table
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance
from wideshut._model.problem import Problem
from wideshut._model.types import R


def read_demand(
    instance: Instance[Any, R] | Problem[R],
    source: Source,
    *,
    options: ReadOptions | None = None,
    unservable: str = "fail",
) -> dict[R, float]:
    """Read the `weight` of each request from a table or frame. Weights need not sum to 1.

    Rows of one request add up, and with no such column each row weighs 1, so a log will do. A
    row of weight 0 is left out. `unservable` is as in `read_requests`.
    """
    check_unservable(unservable)
    table = read_table(source, options)
    reader = RowReader(instance, table)
    weights = table.numbers("weight", least=0) if table.has("weight") else np.ones(len(table))
    rows = reader.placed_rows(unservable)
    parsed = reader.parse(rows[weights[rows] > 0])
    reader.review_columns(("capacity", "need"))
    reader.settle(parsed.refused, unservable)
    demand: dict[R, float] = {}
    for request, weight in zip(parsed.requests, weights[parsed.rows].tolist(), strict=True):
        demand[request] = demand.get(request, 0.0) + weight
    if not demand:
        raise InputError(f"{table.name}: no request has a weight above 0")
    return demand
