"""A map of a selection or a plan, with the demand that it misses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from wideshut._model.errors import Unservable
from wideshut._plans.plan import Plan
from wideshut._report import canvas
from wideshut._report.content import Exhibit
from wideshut._report.item_names import numbered
from wideshut._report.map_drawing import Layer, Map, figure_of_maps, placed
from wideshut._report.plan_words import item_states
from wideshut._report.pooled_demand import Requests
from wideshut._report.select_terms import Terms
from wideshut._selection.result import Selection

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLACES_FIRST = 5


def plot_network(result: Selection | Plan[Any], *, ax: canvas.Panels = None) -> Figure:
    """Draw the sites of a selection or a plan on a map, and mark the demand that they miss.

    Requests that are points are pooled into squares. It raises `InputError` if the instance has no
    coordinates.

    Args:
        result: What `select` or `make_plan` returned.
    """
    drawn = selection_map(Terms(result)) if isinstance(result, Selection) else plan_map(result)
    return figure_of_maps([drawn], ax)


def map_exhibits(make: Callable[[], Map]) -> tuple[Exhibit, Exhibit]:
    """The whole map, and its close-up."""
    whole = cache(make)
    return (
        Exhibit("The map", "", lambda: figure_of_maps([whole()])),
        Exhibit(
            "A close-up",
            "Where most of the demand is.",
            lambda: figure_of_maps([whole().close_up()]),
        ),
    )


def selection_map(terms: Terms) -> Map:
    it, assignment = terms.selection, terms.assignment
    served = "reached" if assignment.covered is None else terms.covered.strip()
    # The places that the missed areas go by are named first.
    told = tuple(area.name for area in terms.missed_areas[:_PLACES_FIRST])
    places = sorted(
        terms.backdrop.names,
        key=lambda place: not any(each.endswith(f" {place[0]}") for each in told),
    )
    return Map(
        placed(assignment.instance),
        [
            Layer("owned", [item for item in it.owned if item not in it.closed], "owned"),
            *[Layer("to close", it.closed, "closed")] * bool(it.closed),
            Layer("chosen", it.items, "new"),
        ],
        terms.requests,
        (served, "missed"),
        title=[f"The {terms.demand}{terms.in_all}"] * bool(terms.in_all),
        numbers=numbered(list(terms.states)),
        backdrop=terms.backdrop._replace(names=places),
    )


def plan_map(plan: Plan[Any]) -> Map:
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
    missed = list(map(needs_more, demand))
    kinds = ("past requests", "need another site")[: 1 + any(missed)]
    requests = Requests.counted(demand, instance, missed)
    return Map(instance, layers, requests, kinds, numbers=numbered(list(item_states(plan))))
