"""One request's constraints, made to hold only if a binary variable says that it is served.

Each variable is multiplied by that one, and so is each constant. At 1 the constraints are as they
were, and at 0 they say 0 = 0. This is Balas's formulation of a disjunction, which needs no big M.
"""

from __future__ import annotations

import math
from typing import Any

from wideshut._model.formulations import formulated_parts
from wideshut._model.views import Constraint, Covering, Variables


def formulate_if(
    served: Any, problem: Any, request: Any, count: float, variables: Variables
) -> tuple[list[Constraint], Any]:
    """The constraints and the service cost of `count` times `request`."""
    from pulp import lpSum

    if isinstance(problem, Covering):
        holders = map(variables.bought, problem.holders(request).tolist())
        return [lpSum(holders) >= problem.need(request) * served], 0.0
    scaled = _Scaled(variables, served)
    ((own, service, factor),) = formulated_parts(problem, {request: count}, scaled)
    constraints: list[Any] = list(own)
    for constraint in constraints:
        terms = lpSum(value * variable for variable, value in constraint.items())
        if (least := constraint.getLb()) not in (None, -math.inf):
            scaled.constraints.append(terms >= least * served)
        if (most := constraint.getUb()) not in (None, math.inf):
            scaled.constraints.append(terms <= most * served)
    service = lpSum([service])
    return scaled.constraints, factor * (service + service.constant * (served - 1))


class _Scaled:
    """Variables that are 0 unless the request is served, and the `constraints` that see to it."""

    def __init__(self, variables: Variables, served: Any) -> None:
        self._variables, self._served = variables, served
        self._bought: dict[int, Any] = {}
        self.constraints: list[Constraint] = []

    def bought(self, item: int, /) -> Any:
        if item not in self._bought:
            whole, product = self._variables.bought(item), self.fresh()
            self.constraints += [product <= whole, product >= whole + self._served - 1]
            self._bought[item] = product
        return self._bought[item]

    def fresh(self, *, binary: bool = False) -> Any:
        variable = self._variables.fresh(binary=binary)
        self.constraints.append(variable <= self._served)
        return variable
