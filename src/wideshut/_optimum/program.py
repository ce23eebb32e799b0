"""The integer program of some requests, from their PuLP constraints.

All that touches PuLP is here. It only writes constraints down: what PuLP 3 and 4 do differently
(column order, statuses, warm starts, constants) is in how they call a solver, so they never do.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from wideshut._engine.deadline import Deadline
from wideshut._engine.highs import FRESH, FRESH_BINARY, Program
from wideshut._model.formulations import formulated_parts
from wideshut._model.types import Prices


def write_problem(
    problem: Any, demand: Mapping[Any, float], prices: Prices, deadline: Deadline
) -> Program | None:
    """The program in which each request pays its service cost as often as `demand` says.

    The problem is `JointlyFormulated` or `Formulated`. None if time runs out first.
    """
    writer = _Writer(prices, deadline)
    try:
        for constraints, service, count in formulated_parts(problem, demand, writer):
            for constraint in constraints:
                writer.require(constraint)
            writer.charge(service, count)
    except _OutOfTime:
        return None
    return writer.program()


class _OutOfTime(Exception):
    pass


class _Writer:
    def __init__(self, prices: Prices, deadline: Deadline) -> None:
        import pulp

        self._pulp: Any = pulp
        self._model = self._pulp.LpProblem("optimum")
        self._prices, self._deadline = prices, deadline
        self._bought: dict[int, Any] = {}
        self._column_of: dict[str, int] = {}
        self._items: list[int] = []
        self._costs: list[float] = []
        self._constant = 0.0
        self._starts = [0]
        self._columns: list[int] = []
        self._values: list[float] = []
        self._lower: list[float] = []
        self._upper: list[float] = []

    def bought(self, item: int) -> Any:
        if item not in self._bought:
            if not 0 <= item < len(self._prices):
                raise IndexError(f"item {item} is not from 0 to {len(self._prices) - 1}")
            self._bought[item] = self._variable(item, self._prices.item(item), "Binary")
        return self._bought[item]

    def fresh(self, *, binary: bool = False) -> Any:
        self._heed_deadline()
        if binary:
            return self._variable(FRESH_BINARY, 0.0, "Binary")
        return self._variable(FRESH, 0.0, "Continuous")

    def require(self, constraint: Any) -> None:
        self._heed_deadline()
        # PuLP 4 has no class for constraints, only expressions that have a sense.
        if getattr(constraint, "sense", None) is None:
            raise TypeError(f"{constraint!r} is not a PuLP constraint")
        for variable, value in constraint.items():
            self._columns.append(self._column_of[variable.name])
            self._values.append(value)
        self._starts.append(len(self._columns))
        lower, upper = constraint.getLb(), constraint.getUb()
        self._lower.append(-math.inf if lower is None else lower)
        self._upper.append(math.inf if upper is None else upper)

    def charge(self, service: Any, count: float) -> None:
        expression = self._pulp.lpSum([service])
        self._constant += count * expression.constant
        for variable, value in expression.items():
            self._costs[self._column_of[variable.name]] += count * value

    def program(self) -> Program:
        if not np.isfinite([self._constant, *self._costs, *self._values]).all():
            raise ValueError("a coefficient is not a finite number")
        return Program(
            items=np.array(self._items, dtype=np.intp),
            costs=np.array(self._costs, dtype=np.float64),
            constant=self._constant,
            starts=np.array(self._starts, dtype=np.intp),
            columns=np.array(self._columns, dtype=np.intp),
            values=np.array(self._values, dtype=np.float64),
            lower=np.array(self._lower, dtype=np.float64),
            upper=np.array(self._upper, dtype=np.float64),
        )

    def _heed_deadline(self) -> None:
        if self._deadline.passed:
            raise _OutOfTime

    def _variable(self, item: int, cost: float, kind: str) -> Any:
        name = f"v{len(self._items)}"
        self._column_of[name] = len(self._items)
        self._items.append(item)
        self._costs.append(cost)
        return self._model.add_variable(name, 0, 1, kind)
