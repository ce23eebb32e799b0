"""HiGHS for a plugin's solver that has its program as a matrix."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._engine.answer import AGREEMENT
from wideshut._engine.deadline import Deadline
from wideshut._engine.highs import Program, minimise
from wideshut._model.errors import InputError
from wideshut._model.types import Indices

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def solve_integer_program(
    costs: ArrayLike,
    matrix: Any,
    needs: ArrayLike,
    limits: ArrayLike,
    *,
    start: ArrayLike,
    time_limit: float | None = None,
) -> tuple[Indices | None, float, bool]:
    """Minimise costs·x over whole x, subject to matrix·x ≥ needs and 0 ≤ x ≤ limits.

    It returns the best x found or None, a lower bound, and whether that x is proven optimal. HiGHS
    is set up as it is for `solve`, so the costs may have any scale.

    Args:
        costs: The cost of each column, 0 or more.
        matrix: The coefficients, dense or sparse.
        needs: The lower limit of each row.
        limits: The upper limit of each column.
        start: An x that meets the needs.
        time_limit: The limit in seconds, or None for no limit.
    """
    from scipy.sparse import csr_array

    rows = csr_array(matrix, dtype=np.float64)
    prices, least, most, first = (np.asarray(a, np.float64) for a in (costs, needs, limits, start))
    if {prices.shape, most.shape, first.shape} != {rows.shape[1:]} or least.shape != rows.shape[:1]:
        raise InputError("needs takes a number for each row; costs, limits and start, each column")
    if not (np.isfinite(prices) & (prices >= 0)).all():
        raise InputError("costs must be finite numbers, 0 or more")
    # Costs are scaled and capped by what the start costs, which is sound only for a solution.
    meets_needs = rows @ first >= least - AGREEMENT * np.maximum(abs(least), 1)
    if not (meets_needs.all() and ((first >= 0) & (first <= most) & (first % 1 == 0)).all()):
        raise InputError("start must be whole numbers within the limits that meet the needs")
    columns = np.arange(len(prices))
    program = Program(
        items=columns,
        costs=prices,
        constant=0.0,
        starts=rows.indptr.astype(np.intp),
        columns=rows.indices.astype(np.intp),
        values=rows.data,
        lower=least,
        upper=np.full(len(least), math.inf),
        limits=most,
    )
    copies = tuple(columns.repeat(first.astype(np.intp)).tolist())
    answer = minimise(program, copies, float(prices @ first), Deadline.after(time_limit))
    if answer.items is None:
        return None, answer.bound, False
    found = np.bincount(np.array(answer.items, dtype=np.intp), minlength=len(prices))
    return found, answer.bound, answer.finished
