"""Rows and columns that a covering can do without. Sites on a map have many of both."""

from __future__ import annotations

from typing import Any

import numpy as np

from wideshut._model.types import Floats
from wideshut._optimum.ascent import Mask
from wideshut._optimum.cover_table import CoverTable

# The overlaps of all pairs are counted, which pays only while they are few.
_MOST_OVERLAPS = 2_000_000
_MOST_PASSES = 8


def undominated(table: CoverTable) -> CoverTable:
    """A smaller table with the same optimum, whose covers are covers of `table`."""
    for _ in range(_MOST_PASSES):
        matrix, by_column = table.matrix, table.by_column
        sizes = np.concatenate([np.diff(matrix.indptr), np.diff(by_column.indptr)])
        if np.square(sizes, dtype=np.float64).sum() > _MOST_OVERLAPS:
            break
        rows = ~_implied_rows(matrix, table.needs)
        matrix, needs = matrix[rows], table.needs[rows]
        columns = ~needless_columns(matrix.T.tocsr(), needs, table.costs)
        if rows.all() and columns.all():
            break
        table = CoverTable(matrix[:, columns], needs, table.costs[columns], table.items[columns])
    return table


def _implied_rows(matrix: Any, needs: Floats) -> Mask:
    """Rows that hold all the columns of another row, which needs as many."""
    inner, outer, same = _containments(matrix)
    harder = needs[inner] > needs[outer]
    implies = harder | ((needs[inner] == needs[outer]) & (~same | (inner < outer)))
    return np.bincount(outer[implies], minlength=len(needs)) > 0


def needless_columns(by_column: Any, needs: Floats, costs: Floats) -> Mask:
    """Columns that enough others, no dearer, can each replace: as many as any of its rows needs."""
    inner, outer, same = _containments(by_column)
    cheaper = costs[outer] < costs[inner]
    replaces = cheaper | ((costs[outer] == costs[inner]) & (~same | (outer < inner)))
    most_needed = by_column.multiply(needs).max(axis=1).toarray().ravel()
    needless: Mask = np.bincount(inner[replaces], minlength=len(costs)) >= most_needed
    return needless


def _containments(sets: Any) -> tuple[Any, Any, Any]:
    """Each pair of rows of which the first lies within the second, and whether they are equal."""
    sizes, overlaps = np.diff(sets.indptr), (sets @ sets.T).tocoo()
    within = overlaps.data == sizes[overlaps.row]
    inner, outer = overlaps.row[within], overlaps.col[within]
    return inner, outer, sizes[inner] == sizes[outer]
