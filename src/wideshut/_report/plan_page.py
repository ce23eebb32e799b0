"""The report of a plan."""

from __future__ import annotations

from functools import partial
from typing import Any

from wideshut._model.errors import counted
from wideshut._model.leases import own_shares
from wideshut._plans.plan import Plan
from wideshut._report.answer import promises
from wideshut._report.content import Card, Exhibit, Page, Section
from wideshut._report.item_names import item_names, places_table
from wideshut._report.network_map import map_exhibits, plan_map
from wideshut._report.plan_words import (
    cost_parts,
    firmness,
    in_periods,
    item_states,
    items_table,
    purchases,
    refusals,
)
from wideshut._report.select_plots import load_bars
from wideshut._tables.printing import number, period_noun


def plan_page(plan: Plan[Any]) -> Page:
    period, name = period_noun(plan._recipe.period), getattr(plan.instance, "name", None)
    cost = "" if plan.expected_cost is None else number(plan.expected_cost)
    count = len(plan.upfront) + len(plan.when_needed)
    facts = {
        "Cost": cost_parts(plan),
        "Purchases": purchases(plan),
        "Firmness": firmness(plan),
        "Estimate": cost and f"It is {in_periods(plan, plan.expected_cost_method)}.",
        "Refused": refusals(plan),
    }
    card = Card(
        conditions=f"In the {plan.choice.setting} setting",
        title=str(plan.choice),
        score=cost,
        unit=cost and f"expected for one {period}",
        facts=[*(fact for fact in facts.items() if fact[1]), *promises(plan._claims)],
    )
    names, states, loads = (
        item_names(plan.instance),
        item_states(plan),
        own_shares(plan.instance.problem, plan._outline.shares),
    )
    bars = partial(
        load_bars,
        {names[item]: loads[item] for item in states if item in loads},
        [names[item] for item, state in states.items() if state == "owned"],
        whole=True,
    )
    caption = "The share of past requests that would use it, with all the listed items bought."
    lead, close_up = map_exhibits(partial(plan_map, plan))
    exhibits = [close_up, Exhibit("Each item's share of the load", caption, bars)]
    tables = [places_table(plan.instance, states), items_table(plan, with_places=False)]
    buying = f"Expect to buy {counted(count, 'item')}" if count else "Nothing is planned"
    return Page(
        subject=f"Plan for {name}" if name else "Plan",
        headline=f"{buying}.{cost and f' One {period} should cost {cost} in all.'}",
        lead=lead,
        cards=[card],
        sections=[Section("The items", exhibits, tables)],
        notes=[
            "An item that is bought when needed costs nothing unless a request calls for it. "
            "Serving may also buy items that are not listed."
        ],
    )
