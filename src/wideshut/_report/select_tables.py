"""A selection's tables, for the terminal and the report alike."""

from __future__ import annotations

import math

import numpy as np

from wideshut._report.content import PageTable
from wideshut._report.item_names import map_link
from wideshut._report.missed_areas import MOST_LISTED
from wideshut._report.select_proof import does_better
from wideshut._report.select_terms import Terms
from wideshut._tables.printing import number, percent

# Up to so many zones are listed whole.
_MOST_ZONES = 400


def order_table(terms: Terms) -> PageTable:
    it, loads, names = terms.selection, terms.assignment.loads, terms.names
    costs, lines = it._instance.problem.costs, []
    for item in it.owned:
        state = terms.states[item]
        name = [names[item], state] if terms.priced else [f"{names[item]} ({state})"]
        lines.append([*name, "-" if item in it.closed else percent(loads[item]), "", "", "", ""])
    if it.today and not (it.closed or it._question.fair):
        lines[-1][2 + terms.priced] = terms.value(it.today.fit.of(it.objective))
    for merit in it.order:
        lines.append(
            [
                names[merit.item],
                *[number(float(costs[merit.item]))] * terms.priced,
                percent(loads[merit.item]),
                terms.value(merit.value),
                _loss(terms, merit.loss),
                "none" if merit.stand_in is None else names[merit.stand_in],
                "-" if merit.stand_in is None else _loss(terms, merit.stand_in_loss),
            ]
        )
    headers = [">load", ">so far", ">lost without", "replacement", ">lost with it"]
    headers = [terms.noun, *[">price"] * terms.priced, *headers]
    if it.closed and not it.order:
        lines = [line[:-4] for line in lines]
        caption = f"Load: the share of the {terms.demand} that each would serve."
        return PageTable(
            title="What stays open", caption=caption, headers=headers[:-4], lines=lines
        )
    caption = f"So far: the {terms.measure}{terms.for_whom} with the {terms.noun}s up to this one."
    caption += f" It and the losses are{terms.on_fit}." * bool(terms.on_fit)
    if terms.is_shared and any(merit.loss == math.inf for merit in it.order):
        caption += f" Service: more of the {terms.demand} would have {terms.no_way}."
    title = "In the order of opening, most useful first"
    return PageTable(title=title, caption=caption, headers=headers, lines=lines)


def _loss(terms: Terms, loss: float | None) -> str:
    if loss is None or loss == -math.inf:
        return "-"
    if loss == math.inf:
        return "service" if terms.is_shared else "a route"
    return terms.difference(loss)


def frontier_table(terms: Terms) -> PageTable:
    it, points = terms.selection, terms.frontier
    columns = {">new" if it.owned else ">count": [f"{len(point.items):,}" for point in points]}
    if terms.priced:
        columns[">price"] = [number(point.price, 8) for point in points]
    columns[">fit" if it.held_out else f">{terms.measure}"] = [
        terms.value(point.fit.of(it.objective)) + "*" * (point.status != "optimal")
        for point in points
    ]
    if it._question.fair:
        columns[">worst group"] = [terms.value(point.value) for point in points]
    if held := [point.held_out for point in points if point.held_out]:
        columns[">held out"] = [terms.value(score.of(it.objective)) for score in held]
        columns[">95% interval"] = [
            " to ".join(map(terms.value, score.interval or [None])) for score in held
        ]
    honest = [point.held_out or point.fit for point in points]
    if it.objective != "coverage" and any(score.unreached for score in honest):
        columns[">out of reach"] = [percent(score.unreached or 0) for score in honest]
    columns[f"{terms.noun}s"] = [
        terms.named(point.items) or ("-" if point.closed else "today's") for point in points
    ]
    if any(point.closed for point in points):
        columns["closed"] = [terms.named(point.closed) or "-" for point in points]
    size = "price" if terms.by_price else "size"
    # Today's line leaves out the items that cost nothing.
    start = "Today's line aside, no" if it.today and (terms.by_price or terms.in_rules) else "No"
    rivals = f"of a line's {size} or less"
    if it._question.move and not terms.by_price:
        rivals = f"with as many {terms.noun}s open as a line, or fewer,"
    caption = f"{start} choice{terms.in_rules} {rivals} {does_better(terms)}{terms.on_fit}"
    if it._question.target is not None and it.objective != "coverage":
        held_line = "each line" if terms.is_shared else "the chosen line"
        caption += f", except that {held_line} is held to the target"
    caption += ". A larger choice need not contain a smaller."
    if any(point.status != "optimal" for point in points):
        caption += " A star marks a line for which that is not proven."
    networks = [(point.items, point.closed) for point in points]
    return PageTable(
        title=f"The {terms.measure} at each {size}",
        caption=caption,
        headers=list(columns),
        lines=list(zip(*columns.values(), strict=True)),
        marked=networks.index((it.items, it.closed)) if networks else None,
    )


def missed_table(terms: Terms) -> PageTable:
    areas = terms.missed_areas[:MOST_LISTED]
    lines = [[area.name, percent(area.share)] for area in areas]
    if lines and (rest := terms.missed_share - sum(area.share for area in areas)) > 1e-9:
        lines.append(["elsewhere", percent(rest)])
    on_globe = terms.selection._axes == ("lat", "lon")
    placed = [area for area in areas if on_globe and not math.isnan(area.centre[0])]
    return PageTable(
        title="What is missed, largest first",
        caption=f"As shares of the {terms.demand}{terms.in_all}. --csv writes every request.",
        headers=["where", ">missed"],
        lines=lines,
        links={area.name: map_link(area.centre, is_area=True) for area in placed},
    )


def zones_table(terms: Terms) -> PageTable:
    assignment, zones = terms.assignment, np.flatnonzero(terms.requests.zones)
    zones = zones if len(zones) <= _MOST_ZONES else zones[:0]
    zones = zones[np.lexsort((-assignment.weights[zones], ~assignment.missed[zones]))]
    items, names = assignment.item[zones].tolist(), [*terms.names, "none"]
    columns = {"request": list(map(assignment.name, zones.tolist()))}
    if group_names := assignment.history.group_names:
        groups = assignment._service.groups[assignment.request[zones]]
        columns["group"] = [group_names[at] for at in groups.tolist()]
    columns[terms.noun] = [names[item] for item in items]
    if assignment.apart is not None:
        pairs = zip(items, assignment.apart[zones].tolist(), strict=True)
        columns[">distance"] = [terms.distance(None if item < 0 else far) for item, far in pairs]
    if assignment.covered is not None:
        columns["covered"] = ["yes" if each else "no" for each in assignment.covered[zones]]
    columns[">weight"] = list(map(number, assignment.weights[zones].tolist()))
    return PageTable(
        title="What serves each request",
        caption="Those that are missed come first." * bool(terms.missed_share),
        headers=list(columns),
        lines=list(zip(*columns.values(), strict=True)),
        boxed=True,
    )
