"""The report of one run."""

from __future__ import annotations

import math
from collections import Counter
from functools import partial
from typing import Any

from wideshut._experiments.verdict import ratio_text
from wideshut._ledger.result import RunResult
from wideshut._model.claims import Claims
from wideshut._model.copies import labelled_items
from wideshut._model.errors import counted
from wideshut._model.instance import Instance
from wideshut._model.types import Items
from wideshut._optimum.solution import Solution
from wideshut._registry.choice import Choice
from wideshut._report.answer import promises, yardstick
from wideshut._report.content import Card, Exhibit, Page, PageTable, Section
from wideshut._report.costs import plot_costs
from wideshut._report.demand_map import plot_map, site_states
from wideshut._report.item_names import item_names, places_table
from wideshut._report.pooled_demand import public_name
from wideshut._report.run_record import run_record
from wideshut._report.timeline import TIMELINE_KEY, plot_timeline
from wideshut._tables.printing import number
from wideshut._wrappers.layers import before_leases


def run_page(
    result: RunResult[Any],
    instance: Instance[Any, Any],
    owned: Items,
    optimum: Solution,
    choice: Choice | None,
) -> Page:
    total, proven = result.cost.total, optimum.status == "optimal"
    headline, score, unit = f"This run cost {number(total)}", number(total), "in all"
    if optimum.bound:
        ratio = ratio_text(total / optimum.bound)
        headline = f"This run cost {'' if proven else 'at most '}{ratio} times the optimum"
        score, unit = f"{ratio}×", yardstick(proven=proven)
    requests = counted(len(result.decisions), "request")
    card = Card(
        conditions=f"{requests}, in the {choice.setting} setting" if choice else requests,
        title=str(choice) if choice else f"{counted(len(result.bought), 'item')} bought",
        score=score,
        unit=unit,
        facts=_facts(result, optimum),
    )
    exhibits = [
        Exhibit("What was hired, and when", TIMELINE_KEY, partial(plot_timeline, result)),
        Exhibit(
            "Cost as requests arrive",
            "What was bought before any request came is counted from the start.",
            partial(plot_costs, result, instance=instance, optimum=optimum),
        ),
    ]
    on_map = partial(plot_map, result, instance=instance, owned=owned, optimum=optimum)
    places = places_table(instance, site_states(run_record(result, instance, owned, optimum)))
    notes = ["The optimum knows every request in advance, and buys at normal prices."]
    if result.guarantee:
        notes.append("A guarantee bounds the average over runs, so a single run may lie above it.")
        notes += ["In a bound, m counts items, and n requests."] * bool(result.guarantee.growth)
    name = getattr(instance, "name", None)
    return Page(
        subject=f"Run on {name}" if name else "Run",
        headline=headline,
        lead=Exhibit("Demand, and the sites opened", "", on_map),
        cards=[card],
        sections=[
            Section("How it went", exhibits),
            Section("Items bought", tables=[_purchases(result, instance, optimum), places]),
        ],
        notes=notes,
    )


def _facts(result: RunResult[Any], optimum: Solution) -> list[tuple[str, str]]:
    cost = {part: number(amount, 6) for part, amount in result.cost.to_dict().items()}
    best = f"{number(optimum.cost, 6)}, with {counted(len(optimum.items), 'item')}"
    hindsight = f"{best} (proven)."
    if optimum.status != "optimal":
        why = "ran out of time" if optimum.status == "time-limit" else "has no proof"
        hindsight = f"At least {number(optimum.bound, 6)}. The solver {why}; its best costs {best}."
    spent = (
        f"{cost['total']}: {cost['upfront']} on items bought early, {cost['online']} on items "
        f"bought as requests came, and {cost['service']} on service."
    )
    facts = [("Cost", spent), ("Optimum", hindsight), *promises(Claims.of(result))]
    if result.refused is not None:
        refusals = f"{counted(result.refused, 'request')}. In hindsight, {optimum.refused:,}."
        facts.append(("Refused", refusals))
    if followed := result.followed:
        adviser = result._names.get("adviser") or "The planner"
        advised, fallback = counted(followed["adviser"], "request"), followed["guaranteed"]
        facts.append(("Followed", f"{adviser} on {advised}, the guaranteed side on {fallback:,}."))
    return facts


def _purchases(
    result: RunResult[Any], instance: Instance[Any, Any], optimum: Solution
) -> PageTable:
    prices, chosen = instance.problem.costs, set(optimum.items)
    uses = Counter(item for step in result.decisions for item in step.use)
    payments = [(result.upfront, result.cost.upfront, "early", "")]
    payments += [
        (step.buy, step.paid, f"request {position:,}", public_name(instance, step.request))
        for position, step in enumerate(result.decisions, start=1)
        if step.buy
    ]
    names = dict(zip(before_leases(instance).item_ids, item_names(instance), strict=True))
    lines = []
    for items, paid, when, request in payments:
        # What is bought together has one markup, so each item's share follows its price.
        markup = paid / (math.fsum(prices[item] for item in items) or 1.0)
        for name, group in labelled_items(instance, items).items():
            share = number(markup * float(prices[group].sum()), 6)
            served, shared = max(uses[item] for item in group), len(chosen.intersection(group))
            agreed = {0: "no", len(group): "yes"}.get(shared, f"{shared:,} of them")
            lines.append([names.get(name, name), when, share, f"{served:,}", agreed, request])
    best = "in the optimum" if optimum.status == "optimal" else "in the solver's best"
    width = None if any(line[-1] for line in lines) else -1
    return PageTable(
        title=f"{counted(len(result.bought), 'item')}, in the order of purchase",
        headers=["item", "bought", ">paid", ">requests served", best, "bought for"][:width],
        lines=[line[:width] for line in lines],
    )
