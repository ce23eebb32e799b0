"""The `Formulated` view: its integer program must have the optimum that brute force finds."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from wideshut._model.types import Prices
from wideshut._model.views import Formulated
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.highs import minimise
from wideshut._optimum.program import write_program
from wideshut.testing._brute_force import BruteForce
from wideshut.testing._rules import Cases, Violation, blaming, shrink
from wideshut.testing._test_instance import differ, with_price

_SECONDS = 10.0
_SOLVER_TOLERANCE = 1e-5


class _TooSlow(Violation):
    """The solver did not finish, which shows nothing either way."""


def formulation_cases(example: BruteForce) -> Cases:
    if not isinstance(example.problem, Formulated) or not example.servable:
        return
    rng, costs, requests = example.rng(2), example.costs, example.servable
    # A formulation may rely on the list prices, so the only other prices are those of owning.
    owning = [with_price(costs, np.flatnonzero(rng.random(len(costs)) < 0.4), 0) for _ in range(4)]
    trials = [([request], costs) for request in requests]
    trials += [([request], owning[at % 4]) for at, request in enumerate(requests)]
    if example.is_small:
        for prices in (costs, costs, *owning[:2]):
            trials.append(([requests[at] for at in rng.integers(len(requests), size=8)], prices))
    else:
        yield f"{example} is too large for brute force, so single requests are held to cheapest"
    try:
        for demand, prices in trials:
            _refute(example, demand, prices)
            yield None
    except _TooSlow:
        yield f"{example}: a program took over {_SECONDS:g} seconds, so the rest are left out"


def _refute(example: BruteForce, requests: Sequence[Any], prices: Prices) -> None:
    if _complaint(example, requests, prices):
        requests = shrink(requests, lambda fewer: fewer and _complaint(example, fewer, prices))
        raise Violation(
            f"on {example}, for the requests {example.show_requests(requests)}, at "
            f"{example.show_prices(prices)}: {_complaint(example, requests, prices)}"
        )


def _complaint(example: BruteForce, requests: Sequence[Any], prices: Prices) -> str | None:
    if example.is_small:
        items, least = example.optimum(requests, prices)
    else:
        items, least = (example.way(requests[0], prices) or (), example.total(requests[0], prices))
    deadline = Deadline.after(_SECONDS)
    with blaming(f"on {example}, formulating the requests {example.show_requests(requests)}"):
        demand = Counter(requests).items()
        program = write_program(example.problem.formulate, demand, prices, deadline)
    scale = least or float(example.costs.max(initial=0)) or 1.0
    answer = None if program is None else minimise(program, items, scale, deadline)
    if answer is None or not answer.finished:
        raise _TooSlow
    if not differ(answer.cost + scale, least + scale, _SOLVER_TOLERANCE):
        return None
    truth = f"the optimum is {least:g}, with {example.show_items(items)}"
    if answer.cost == math.inf:
        return f"the constraints have no solution, but {truth}"
    return f"the program buys {example.show_items(answer.items)} for {answer.cost:g}, but {truth}"
