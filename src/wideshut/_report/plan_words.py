"""A plan in words and as a table, for the terminal and the report alike."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import chain, groupby
from typing import Any

from wideshut._experiments.measure import service_cost_unit
from wideshut._geometry.instances import item_positions
from wideshut._model.copies import labelled_items
from wideshut._model.errors import counted
from wideshut._model.instance import Instance
from wideshut._model.leases import own_items
from wideshut._model.timetable import timetable_of
from wideshut._plans.plan import Plan
from wideshut._report.content import PageTable
from wideshut._report.item_names import item_names
from wideshut._tables.printing import number, period_noun
from wideshut._wrappers.layers import refusal_item


def purchases(plan: Plan[Any]) -> str:
    return (
        f"Buys {counted(len(plan.upfront), 'item')} early, and expects to buy "
        f"{len(plan.when_needed):,} when first needed."
    )


def cost_parts(plan: Plan[Any]) -> str:
    """What the expected cost is made of, and in which unit; empty where that is not known."""
    if (parts := plan.expected_cost_parts) is None:
        return ""
    service = "service" if refusal_item(plan.instance.problem) is None else "service and refusals"
    amounts = {
        "items bought early": parts.upfront,
        "items bought when needed": parts.online,
        service: parts.service,
    }
    listed = ", ".join(f"{number(amount)} for {what}" for what, amount in amounts.items() if amount)
    unit = "All is in the unit of the prices"
    if parts.service:
        paid_by = service_cost_unit(plan.instance, chain.from_iterable(plan._recipe.advice.runs))
        unit += f", with 1 for each {f'{paid_by} of travel' if paid_by else 'unit of service'}"
    period = period_noun(plan._recipe.period)
    return f"{listed or '0'}. {unit}. Each {period} pays for its items anew."


def in_periods(plan: Plan[Any], text: str) -> str:
    """`text` with the runs called weeks, say, if the plan's are."""
    return re.sub(r"\brun(?=s?\b)", period_noun(plan._recipe.period), text)


def item_states(plan: Plan[Any]) -> dict[int, str]:
    """The listed items in the order of the table, each with when it is bought."""
    items, instance = plan.to_dict()["items"], plan.instance
    if timetable_of(instance.problem):
        firsts = [item_positions(instance, [item["item"]])[0] for item in items]
        positions = own_items(instance.problem, firsts)
    else:
        positions = item_positions(instance, [item["item"] for item in items])
    return {position: item["when"] for position, item in zip(positions, items, strict=True)}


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
    return in_periods(plan, sentence) + " The rest may give way to other items." * (
        firm < len(shares)
    )


def refusals(plan: Plan[Any]) -> str:
    """How much past demand is cheapest to refuse; empty with no penalty."""
    summary = plan.to_dict()
    if (share := summary.get("refused_share")) is None:
        return ""
    given = ", once the listed items are bought" * bool(summary["items"])
    return f"{share:.1%} of past demand costs less to refuse than to serve{given}."


def items_table(plan: Plan[Any], *, with_places: bool = True) -> PageTable:
    summary = plan.to_dict()
    items, count = _copies_together(plan.instance, summary), summary["rehearsals"]
    if not items:
        return PageTable(
            title="Nothing is planned: items are bought as requests need them.",
            headers=[],
            lines=[],
        )
    axes = [axis for axis in ("lat", "lon", "x", "y") if with_places and axis in items[0]]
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
    if "leases" in summary:
        return [item | {"name": item["item"]} for item in summary["items"]]
    lines, items, names = [], summary["items"], item_names(instance)
    positions = item_positions(instance, [item["item"] for item in items])
    for _, same in groupby(zip(positions, items, strict=True), lambda pair: pair[1]["when"]):
        listed = dict(same)
        for copies in labelled_items(instance, listed).values():
            firm = {item: summary["firmness"].get(listed[item]["item"]) for item in copies}
            for at, (_, alike) in enumerate(groupby(copies, firm.get)):
                ((name, group),) = labelled_items(instance, alike).items()
                name = names[group[0]] if name == instance.item_ids[group[0]] else name
                price = sum(listed[item]["price"] for item in group)
                lines.append(
                    {**listed[group[0]], "name": name + " more" * bool(at), "price": price}
                )
    return lines
