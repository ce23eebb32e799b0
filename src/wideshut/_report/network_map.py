"""A map of a selection or a plan, with the demand that it misses."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._model.errors import Unservable
from wideshut._plans.plan import Plan
from wideshut._report.map_drawing import Layer, Map, figure_of_maps, placed, places_of
from wideshut._report.select_words import SelectionWords
from wideshut._selection.result import Selection

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_network(result: Selection | Plan[Any]) -> Figure:
    """Draw the sites of a selection or a plan on a map, and mark the demand that they miss.

    It raises `InputError` if the instance has no coordinates.

    Args:
        result: What `select` or `make_plan` returned.
    """
    return figure_of_maps(
        [_selection_map(result) if isinstance(result, Selection) else _plan_map(result)]
    )


def _selection_map(selection: Selection) -> Map:
    assignment, words = selection._assignment, SelectionWords(selection)
    layers = [Layer("owned", selection.owned, "owned"), Layer("chosen", selection.items, "new")]
    kinds = words.within.strip() or ("reached" if assignment.covered is None else "covered")
    return Map(
        [], placed(assignment.instance), layers, assignment.places, assignment.weights,
        assignment.missed, (kinds, "missed"),
    )  # fmt: skip


def _plan_map(plan: Plan[Any]) -> Map:
    instance, recipe = placed(plan.instance), plan._recipe
    demand = Counter(request for run in recipe.advice.runs for request in run)
    prices = recipe.late_prices((*plan.upfront, *plan.when_needed))

    def needs_more(request: Any) -> bool:
        try:
            return any(map(prices.item, instance.problem.cheapest(request, prices)))
        except Unservable:
            return True

    layers = [Layer("owned", plan._recipe.owned, "owned")]
    layers += [Layer("early", plan.upfront, "early")] * bool(plan.upfront)
    layers.append(Layer("when needed", plan.when_needed, "new"))
    missed = np.array(list(map(needs_more, demand)), dtype=bool)
    kinds = "past requests", "need another site"
    return Map(
        [], instance, layers, *places_of(demand, instance), missed if missed.any() else None, kinds
    )
