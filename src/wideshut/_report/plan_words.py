"""A plan in words and as a table, for the terminal and the report alike."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from wideshut._geometry.instances import item_positions
from wideshut._model.copies import labelled_items
from wideshut._model.errors import counted
from wideshut._model.instance import Instance
from wideshut._plans.plan import Plan
from wideshut._report.content import PageTable
from wideshut._tables.printing import number


def purchases(plan: Plan[Any]) -> str:
    return (
        f"Buys {counted(len(plan.upfront), 'item')} early, and expects to buy "
        f"{len(plan.when_needed):,} when first needed."
    )


def firmness(plan: Plan[Any]) -> str:
    """How many of the listed items are firm; empty where nothing was rehearsed."""
    if not (shares := list(plan.firmness.values())):
        return ""
    firm, count = shares.count(1), plan._outline.rehearsals
    verb = "is" if 1 in (firm, len(shares)) else "are"
    sentence = (
        f"{firm:,} of {counted(len(shares), 'item')} {verb} firm: bought "
        f"in all {count} rehearsals, which plan with other seeds or less history, and serve a "
        "past run."
    )
    return sentence + " The rest may give way to other items." * (firm < len(shares))


def refusals(plan: Plan[Any]) -> str:
    """How much past demand is cheapest to refuse; empty with no penalty."""
    summary = plan.to_dict()
    if (share := summary.get("refused_share")) is None:
        return ""
    given = ", once the listed items are bought" * bool(summary["items"])
    return f"{share:.1%} of past demand costs less to refuse than to serve{given}."


def items_table(plan: Plan[Any]) -> PageTable:
    summary = plan.to_dict()
    items, count = _copies_together(plan.instance, summary), summary["rehearsals"]
    if not items:
        return PageTable(
            title="Nothing is planned: items are bought as requests need them.",
            headers=[],
            lines=[],
        )
    axes = [axis for axis in ("lat", "lon", "x", "y") if axis in items[0]]
    times = {
        name: f"{round(each * count)} of {count}" for name, each in summary["firmness"].items()
    }
    lines = [
        [
            item["name"],
            item["when"],
            number(item["price"]),
            "-" if item["share"] is None else f"{item['share']:.1%}",
            *[times.get(item["item"], "-")] * bool(times),
            *(f"{item[axis]:.9g}" for axis in axes),
        ]
        for item in items
    ]
    headers = ["item", "bought", ">price", ">share of demand", *[">rehearsals"] * bool(times)]
    headers += [f">{axis}" for axis in axes]
    return PageTable(title="The busiest first", headers=headers, lines=lines)


def _copies_together(
    instance: Instance[Any, Any], summary: Mapping[str, Any]
) -> list[dict[str, Any]]:
    """One line for the copies that are as firm and bought at one time, with their top share."""
    lines, items = [], summary["items"]
    positions = item_positions(instance, [item["item"] for item in items])
    for _, same in groupby(zip(positions, items, strict=True), lambda pair: pair[1]["when"]):
        listed = dict(same)
        for copies in labelled_items(instance, listed).values():
            firm = {item: summary["firmness"].get(listed[item]["item"]) for item in copies}
            for at, (_, alike) in enumerate(groupby(copies, firm.get)):
                ((name, group),) = labelled_items(instance, alike).items()
                price = sum(listed[item]["price"] for item in group)
                lines.append(
                    {**listed[group[0]], "name": name + " more" * bool(at), "price": price}
                )
    return lines
