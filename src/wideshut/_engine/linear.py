"""A program with no whole numbers, solved by HiGHS, again and again if its costs change."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from wideshut._engine.highs import FRESH, Program, load
from wideshut._model.errors import WideshutError
from wideshut._model.types import Floats

_OPTIONS: dict[str, Any] = {"output_flag": False, "threads": 1, "presolve": "off"}
# HiGHS's tolerances are absolute, so the usual cost is scaled to about 2^10. None may be
# more than so many times that, or its rounding errors would exceed them.
_SCALED_EXPONENT, _WIDEST = 10, 2.0**16


class Vertex(NamedTuple):
    """The `values` of the columns, and the `duals` of the rows."""

    values: Floats
    duals: Floats


class Linear:
    def __init__(self, program: Program) -> None:
        import highspy

        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        load(self._highs, evolve(program, items=np.full(len(program.items), FRESH)), 0)
        # In a thread of its own it has its own scheduler, whatever this process has used before.
        self._thread = ThreadPoolExecutor(1)

    def solve(self, costs: Floats) -> Vertex | None:
        """None if it has no solution."""
        highs, sizes = self._highs, abs(costs[costs != 0])
        usual = max(np.median(sizes), sizes.max() / _WIDEST) if len(sizes) else 1.0
        shift = _SCALED_EXPONENT - math.frexp(usual)[1]
        highs.changeColsCost(len(costs), np.arange(len(costs)), np.ldexp(costs, shift))
        self._thread.submit(highs.run).result()
        if (status := highs.getModelStatus().name) == "kInfeasible":
            return None
        if status != "kOptimal":
            raise WideshutError(f"HiGHS could not solve a linear program: {status}")
        solution = highs.getSolution()
        return Vertex(np.array(solution.col_value), np.ldexp(solution.row_dual, -shift))
