"""The head start's test of early items on the runs that it set aside."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from wideshut._ledger.ledger import Ledger
from wideshut._ledger.mock import mock_steps
from wideshut._model.problem import P
from wideshut._model.strategy import RandomOrderAlgorithm
from wideshut._model.types import Items, Prices
from wideshut._model.values import Advice
from wideshut._strategies.composed import latest
from wideshut._strategies.shadow import cost_of

if TYPE_CHECKING:
    from numpy.random import Generator


class Outcome(NamedTuple):
    """The items that the bound `needs` bought early, and what is then `unspent` of that bound."""

    needs: Items
    unspent: float


def check_on_held_out(
    problem: P,
    algorithm: RandomOrderAlgorithm[P],
    prices: Prices,
    aside: Advice[Any],
    budget: float,
    rng: Generator,
) -> Outcome:
    """Charge the requests of a mock run to `budget`. From the first that does not fit, keep items.

    `prices` have the early items owned. docs/departures.md has the argument.
    """
    # A ledger's prices, since those are the ones that a spatial index is quick on.
    unbought, mock = (Ledger(problem, prices * aside.markup) for _ in range(2))
    late, mates = unbought.prices, mates_in(aside)

    @cache
    def charge(request: Any) -> float:
        return cost_of(problem, request, problem.cheapest(request, late), late) / mates

    used: set[int] = set()
    fits, service = True, 0.0
    for step in mock_steps(mock, problem, algorithm, latest(aside, len(aside.runs)), rng):
        fits = fits and charge(step.request) <= budget
        if fits:
            budget -= charge(step.request)
        else:
            used.update(step.use)
            service += step.service_cost
    needs = tuple(item for item in mock.bought if item in used)
    spared = mock.total - sum(map(late.item, needs)) - service
    return Outcome(needs, max(budget + spared / aside.markup + spared / mates, 0.0))


def mates_in(aside: Advice[Any]) -> float:
    """How many requests the runs set aside hold for each real one."""
    return len(aside.runs) * aside.fraction
