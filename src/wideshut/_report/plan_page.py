"""A plan, in words and as a report."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from wideshut._model.errors import counted
from wideshut._plans.plan import Plan
from wideshut._report.answer import promise
from wideshut._report.content import Card, Exhibit, Page, PageTable, Section
from wideshut._report.demand_map import plot_map
from wideshut._report.select_plots import load_bars
from wideshut._tables.printing import number


def plan_page(plan: Plan[Any]) -> Page:
    summary, name = plan.to_dict(), getattr(plan.instance, "name", None)
    cost = "" if plan.expected_cost is None else number(plan.expected_cost)
    count = counted(len(plan.upfront) + len(plan.when_needed), "item")
    facts = [("Purchases", purchases(plan)), ("Estimate", f"It is {plan.expected_cost_method}.")]
    if firmness := firmness_lines(summary):
        facts.append(
            ("Firm", " ".join(firmness[:1] + firmness[-1:] * (min(plan.firmness.values()) < 1)))
        )
    card = Card(
        conditions=f"In the {plan.choice.setting} setting",
        title=str(plan.choice),
        score=cost,
        unit=cost and "expected for a period",
        facts=[*facts[: 1 if not cost else 2], *facts[2:], promise(plan.guarantee)],
    )
    shares = {item["item"]: item["share"] for item in summary["items"] if item["share"] is not None}
    owned = [item["item"] for item in summary["items"] if item["when"] == "owned"]
    marked = "A request is marked if its cheapest way needs a site that is not listed."
    exhibits = [
        Exhibit("Past demand, and the planned sites", marked, partial(plot_map, plan)),
        Exhibit(
            "Each item's share of the load",
            "The share of past requests that would use it, with all the listed items bought.",
            partial(load_bars, shares, owned),
        ),
    ]
    return Page(
        subject=f"Plan for {name}" if name else "Plan",
        headline=f"Expect to buy {count} in a period{cost and f', at a total cost of {cost}'}",
        cards=[card],
        sections=[Section("The items", exhibits, [items_table(summary, with_firmness=True)])],
        notes=[
            "An item that is bought when needed costs nothing unless a request calls for it. "
            "Serving may also buy items that are not listed."
        ],
    )


def purchases(plan: Plan[Any]) -> str:
    return (
        f"Buys {counted(len(plan.upfront), 'item')} early, and expects to buy "
        f"{len(plan.when_needed):,} when first needed."
    )


def items_table(summary: Mapping[str, Any], *, with_firmness: bool = False) -> PageTable:
    """From a plan's `to_dict`."""
    items, count = summary["items"], summary["other_plans"] * with_firmness
    axes = [axis for axis in ("lat", "lon", "x", "y") if items and axis in items[0]]
    firmness = {
        name: f"{round(share * count)} of {count}" for name, share in summary["firmness"].items()
    }
    lines = [
        [
            item["item"],
            item["when"],
            number(item["price"]),
            *(f"{item[axis]:.9g}" for axis in axes),
            "-" if item["share"] is None else f"{item['share']:.1%}",
            *[firmness.get(item["item"], "-")] * bool(count),
        ]
        for item in items
    ]
    headers = ["item", "bought", ">price", *(f">{axis}" for axis in axes), ">share of demand"]
    title = (
        "The busiest first"
        if items
        else "Nothing is planned: items are bought as requests need them."
    )
    return PageTable(
        title=title, headers=[*headers, *[">in other plans"] * bool(count)], lines=lines
    )


def firmness_lines(summary: Mapping[str, Any]) -> list[str]:
    """From a plan's `to_dict`: how many items are firm, and then which other plans have each."""
    count, groups = summary["other_plans"], dict[int, list[str]]()
    for item in summary["items"]:
        if (share := summary["firmness"].get(item["item"])) is not None:
            groups.setdefault(round(share * count), []).append(item["item"])
    if not groups:
        return []
    others = "the other plan" if count == 1 else f"all {count} other plans"
    lines = [
        f"{len(groups.get(count, ())):,} of {counted(len(summary['firmness']), 'item')} firm: "
        f"also in {others} made from other seeds or less history."
    ]
    for times, ids in sorted(groups.items(), reverse=True):
        lines.append(f"  in {times} of {count}: {', '.join(ids)}")
    return lines + ["Where plans differ, other items would do about as well."] * (
        min(groups) < count
    )
