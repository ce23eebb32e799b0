"""What was planned: the part of a plan that is worked out once, and then only read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from attrs import evolve, frozen

from wideshut._model.blame import checked_items
from wideshut._model.types import Items, R, Stages
from wideshut._model.values import Guarantee
from wideshut._plans.estimate import (
    Estimate,
    cycle_to_follow,
    demand_shares,
    estimate_cost,
    with_other_seeds,
)
from wideshut._plans.recipe import Recipe
from wideshut._strategies.shadow import Shadow


@frozen(kw_only=True)
class Outline:
    """`firmness` has, for each listed item, the share of so many `rehearsals` that bought it."""

    upfront: Items
    when_needed: Items
    shares: Mapping[int, float]
    firmness: Mapping[int, float]
    rehearsals: int
    guarantee: Guarantee | None
    estimate: Estimate
    map_items: Items
    map_guarantee: Guarantee | None


def draw_up(recipe: Recipe[R], history: Sequence[Sequence[R]], progress: Stages) -> Outline:
    progress("planning", 0, None)
    started = recipe.start()
    upfront = tuple(started.ledger.bought)
    planned = checked_items(started.opening.planned, recipe.prices, recipe.strategy)
    cycle, paid = cycle_to_follow(history), started.ledger.cost.upfront
    estimate, rehearsals = estimate_cost(recipe, history, cycle, paid, progress)
    rehearsals += with_other_seeds(recipe, history, cycle, progress)
    progress("sharing out the demand", 0, None)
    times = Counter(item for each in rehearsals for item in each.bought)
    # A strategy may leave out of its plan what it is sure to buy once the request comes.
    usual = [item for item in times if 2 * times[item] > len(rehearsals)]
    if rehearsals and not (upfront or planned or usual):
        usual = list(rehearsals[-1].bought)
    expected = dict.fromkeys((*planned, *usual))
    when_needed = tuple(item for item in expected if started.ledger.prices[item])
    listed = (*upfront, *when_needed) if rehearsals else ()
    map_items, map_guarantee = _frozen_side(recipe, started)
    known = recipe.advice.runs or history
    return Outline(
        upfront=upfront,
        when_needed=when_needed,
        shares=demand_shares(recipe, known, (*recipe.owned, *upfront, *when_needed)),
        guarantee=recipe.guarantee(),
        firmness={item: times[item] / len(rehearsals) for item in listed},
        rehearsals=len(rehearsals),
        estimate=estimate,
        map_items=checked_items(map_items, recipe.prices, recipe.strategy),
        map_guarantee=map_guarantee,
    )


def _frozen_side(recipe: Recipe[R], started: Shadow[R]) -> tuple[Items, Guarantee | None]:
    """The items that the universal map is frozen on, and the guarantee that it earns there."""
    # A map follows no adviser, so it does not pay for the guard. A head start is really bought.
    if recipe.choice.mode is not None and recipe.advice.markup <= 1:
        recipe = evolve(recipe, choice=evolve(recipe.choice, mode="paper"))
        if started.opening.core is None:
            started = recipe.start()
    if started.opening.core is None:
        return started.planned, None
    return started.opening.core, recipe.guarantee()
