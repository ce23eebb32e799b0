"""A problem with other list prices, for `solve`."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any, cast

import wideshut as ws

# A problem's own formulation comes last, since it may lean on its own list prices.
_VIEWS: dict[type[Any], tuple[str, ...]] = {
    ws.Covering: ("max_need", "holders", "need"),
    ws.Locating: ("candidates",),
    ws.JointlyFormulated: ("formulate_all",),
    ws.Formulated: ("formulate",),
}


def is_solvable(problem: ws.Problem[Any]) -> bool:
    return isinstance(problem, tuple(_VIEWS))


def repriced(problem: ws.Problem[Any], costs: ws.Prices) -> ws.Problem[Any]:
    """`problem` at `costs`, with the first of its views that `solve` can use."""
    view = next(members for view, members in _VIEWS.items() if isinstance(problem, view))
    members = {name: getattr(problem, name) for name in ("cheapest", "service_cost", *view)}
    return cast("ws.Problem[Any]", SimpleNamespace(costs=costs, **members))
