"""Local search for facility location: add, drop or swap while that saves something."""

from __future__ import annotations

import numpy as np

from wideshut._model.types import Floats, Indices
from wideshut._optimum.answer import PRECISION
from wideshut._optimum.cover_table import Mask
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.location_table import LocationTable

_MOST_MOVES = 500


def improve(table: LocationTable, start: Mask, deadline: Deadline) -> Mask:
    """Take the best move each time, all of them priced at once (Resende and Werneck, 2007)."""
    bought, count = start.copy(), len(table.costs)
    for _ in range(_MOST_MOVES):
        if deadline.passed:
            break
        server, first, second = _two_nearest(table, bought)
        near = (table.service < second[table.rows]) & ~bought[table.columns]
        rows, columns, service = table.rows[near], table.columns[near], table.service[near]
        adding = np.bincount(columns, np.maximum(first[rows] - service, 0), count) - table.costs
        dropping = table.costs - np.bincount(server, second - first, count + 1)[:count]
        adding[bought], dropping[~bought] = -np.inf, -np.inf
        served = server[rows] < count
        swaps, swap_of = np.unique((server[rows] * count + columns)[served], return_inverse=True)
        spared = (second[rows] - np.maximum(service, first[rows]))[served]
        dropped, added = np.divmod(swaps, count)
        swapping = adding[added] + dropping[dropped] + np.bincount(swap_of, spared, len(swaps))
        savings = np.concatenate([np.maximum(adding, dropping), swapping])
        move = int(savings.argmax())
        if savings[move] <= PRECISION * (table.costs[bought].sum() + second.sum()):
            break
        bought[move if move < count else [dropped[move - count], added[move - count]]] ^= True
    return bought


def _two_nearest(table: LocationTable, bought: Mask) -> tuple[Indices, Floats, Floats]:
    """Each request's item, or one past the last, with its cost there and at the next best."""
    pairs = np.flatnonzero(bought[table.columns])
    leading = np.diff(table.rows[pairs], prepend=-1) > 0
    nearest, runner_up = pairs[leading], pairs[1:][leading[:-1] & ~leading[1:]]
    server = np.full(len(table.caps), len(table.costs))
    first, second = table.caps.copy(), table.caps.copy()
    server[table.rows[nearest]] = table.columns[nearest]
    first[table.rows[nearest]] = table.service[nearest]
    second[table.rows[runner_up]] = table.service[runner_up]
    return server, first, second
