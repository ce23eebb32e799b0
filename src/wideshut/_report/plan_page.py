"""The report of a plan."""

from __future__ import annotations

from functools import partial
from typing import Any

from wideshut._model.errors import counted
from wideshut._plans.plan import Plan
from wideshut._report.answer import promises
from wideshut._report.content import Card, Exhibit, Page, Section
from wideshut._report.network_map import map_exhibits
from wideshut._report.plan_words import firmness, items_table, purchases, refusals
from wideshut._report.select_plots import load_bars
from wideshut._tables.printing import number


def plan_page(plan: Plan[Any]) -> Page:
    summary, name = plan.to_dict(), getattr(plan.instance, "name", None)
    cost = "" if plan.expected_cost is None else number(plan.expected_cost)
    count = len(plan.upfront) + len(plan.when_needed)
    facts = {
        "Purchases": purchases(plan),
        "Firmness": firmness(plan),
        "Estimate": cost and f"It is {plan.expected_cost_method}.",
        "Refused": refusals(plan),
    }
    card = Card(
        conditions=f"In the {plan.choice.setting} setting",
        title=str(plan.choice),
        score=cost,
        unit=cost and "expected for a period",
        facts=[*(fact for fact in facts.items() if fact[1]), *promises(plan._claims)],
    )
    items, table = summary["items"], items_table(plan)
    shares = {item["item"]: item["share"] for item in items if item["share"] is not None}
    owned = [item["item"] for item in items if item["when"] == "owned"]
    exhibits = [
        *map_exhibits(
            plan,
            "Past demand, and the planned sites",
            "Orange marks any demand that would need a site that is not listed.",
        ),
        Exhibit(
            "Each item's share of the load",
            "The share of past requests that would use it, with all the listed items bought.",
            partial(load_bars, shares, owned),
        ),
    ]
    buying = f"Expect to buy {counted(count, 'item')}" if count else "Nothing is planned"
    return Page(
        subject=f"Plan for {name}" if name else "Plan",
        headline=f"{buying}.{cost and f' A period should cost {cost} in all.'}",
        cards=[card],
        sections=[Section("The items", exhibits, [table] if items else [])],
        notes=[
            "An item that is bought when needed costs nothing unless a request calls for it. "
            "Serving may also buy items that are not listed."
        ],
    )
