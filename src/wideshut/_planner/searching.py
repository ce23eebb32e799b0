"""How the planner uses the engine's search."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wideshut._engine.demand import Demand
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Model
from wideshut._engine.search import SwapSearch
from wideshut._model.types import Indices, Prices
from wideshut._planner.settings import SETTINGS

if TYPE_CHECKING:
    from numpy.random import Generator


def search(demand: Demand, prices: Prices, start: Mask, effort: int, rng: Generator) -> SwapSearch:
    """A plan from the items `start`. With an `effort` of 0, it is the first local optimum."""
    found = SwapSearch(Model(demand, prices), start)
    found.descend(most=max(effort, 1) * SETTINGS.most_descent)
    kicks = min(SETTINGS.kicks_for_each_pair * demand.pairs, SETTINGS.most_kicks)
    return found.kick(effort * kicks, rng)


def most_valuable_first(plan: SwapSearch, prices: Prices) -> Indices:
    """The chosen items that are not owned, by what each saves for a unit of its price."""
    items = np.flatnonzero(plan.chosen & (prices > 0))
    return items[np.argsort(-plan.worth[items] / prices[items], kind="stable")]
