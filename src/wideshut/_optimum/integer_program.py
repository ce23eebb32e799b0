"""HiGHS for a plugin's solver that has its program as a matrix."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._model.errors import InputError
from wideshut._model.types import Indices
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.highs import minimise
from wideshut._optimum.program import Program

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
    """Minimise `costs`·x, where `matrix`·x ≥ `needs`, and x is whole and from 0 to `limits`.

    No cost is negative, the matrix is dense or sparse, and `start` is an x that meets the needs.
    Gives the best x found within `time_limit` seconds, or None; a lower bound; and whether that x
    is proven optimal. HiGHS runs as it does for `solve`, so the costs may have any scale.
    """
    from scipy.sparse import csr_array

    rows = csr_array(matrix, dtype=np.float64)
    prices, least, most, first = (np.asarray(a, np.float64) for a in (costs, needs, limits, start))
    if {prices.shape, most.shape, first.shape} != {rows.shape[1:]} or least.shape != rows.shape[:1]:
        raise InputError("needs takes a number for each row; costs, limits and start, each column")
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
