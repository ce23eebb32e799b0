"""The integer programs of the two common views, for plugins to hand their `formulate` to."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from wideshut._model.types import R
from wideshut._model.views import Constraint, Covering, JointlyFormulated, Locating, Variables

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
