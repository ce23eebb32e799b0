"""The integer programs of the two common views, for plugins to hand their `formulate` to."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from wideshut._model.types import R
from wideshut._model.views import (
    Constraint,
    Covering,
    Formulated,
    JointlyFormulated,
    Locating,
    Variables,
)

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpVariable


def formulated_parts(
    problem: Any, demand: Mapping[Any, float], variables: Variables
) -> Iterator[tuple[Sequence[Constraint], Any, float]]:
    """Constraints, a service cost and the factor on it: all at once, or request by request."""
    if isinstance(problem, JointlyFormulated):
        yield *problem.formulate_all(demand, variables), 1.0
    else:
        for request, count in demand.items():
            constraints, service = problem.formulate(request, variables.bought, variables.fresh)
            yield constraints, service, count


def formulate_demand(
    problem: Any, demand: Mapping[Any, float], variables: Variables
) -> tuple[Sequence[Constraint], Any]:
    """`JointlyFormulated.formulate_all` for a problem that has it, `Formulated` or `Covering`.

    Args:
        demand: For each request, the factor on its service cost.
        variables: The source of the program's variables.
    """
    from pulp import lpSum

    if not isinstance(problem, Formulated | JointlyFormulated):
        rows = (formulate_covering(problem, request, variables.bought)[0] for request in demand)
        return [constraint for row in rows for constraint in row], 0.0
    parts = list(formulated_parts(problem, demand, variables))
    constraints = [constraint for own, _, _ in parts for constraint in own]
    return constraints, lpSum(count * service for _, service, count in parts)


def formulate_covering(
    problem: Covering[R], request: R, bought: Callable[[int], LpVariable]
) -> tuple[Sequence[Constraint], float]:
    """`Formulated.formulate` for any `Covering` problem: Σ x_j ≥ need, over the holders j."""
    from pulp import lpSum

    holders = problem.holders(request).tolist()
    return [lpSum(bought(item) for item in holders) >= problem.need(request)], 0.0


def formulate_locating(
    problem: Locating[R],
    request: R,
    bought: Callable[[int], LpVariable],
    fresh: Callable[[], LpVariable],
) -> tuple[Sequence[Constraint], LpAffineExpression]:
    """`Formulated.formulate` for any `Locating` problem: Σ y_j = 1 and y_j ≤ x_j, at Σ d_j·y_j.

    A candidate is left out if connecting to it costs more than buying another outright at its
    list price, since no optimum does that.
    """
    from pulp import lpSum

    items, service = problem.candidates(request)
    useful = service <= (problem.costs[items] + service).min()
    shares = [fresh() for _ in range(int(useful.sum()))]
    links = [y <= bought(item) for y, item in zip(shares, items[useful].tolist(), strict=True)]
    cost = lpSum(d * y for y, d in zip(shares, service[useful].tolist(), strict=True))
    return [lpSum(shares) == 1, *links], cost
