"""What a selection's rules add: who is worse off, the groups, the loads and the options."""

from __future__ import annotations

import numpy as np

from wideshut._report.content import PageTable
from wideshut._report.select_proof import does_better, under_target
from wideshut._report.select_terms import Terms
from wideshut._selection.scoring import Score
from wideshut._tables.printing import number, percent

_FEW = 3


def rule_tables(terms: Terms) -> list[PageTable]:
    """Each has no lines unless its rule was given."""
    return [groups_table(terms), loads_table(terms), options_table(terms)]


def groups_table(terms: Terms) -> PageTable:
    it, groups = terms.selection, terms.selection.groups
    total, later = terms.scores.honest.weight, int(it.held_out is not None)
    scores = [(group.fit, group.held_out)[later] for group in groups]

    def shown(score: Score | None) -> str:
        value = terms.value(score.of(it.objective) if score else None)
        is_partial = score and score.unreached and it.objective != "coverage"
        return f"{value} ({percent(score.unreached or 0)} out)" if score and is_partial else value

    columns = {it._question.by or "group": [group.group for group in groups]}
    columns[">share"] = [percent(score.weight / total if score else 0) for score in scores]
    if it.today:
        columns[">today"] = [shown(group.today and group.today[later]) for group in groups]
    if it.items or it.closed:
        columns[">planned"] = list(map(shown, scores))
    if later:
        intervals = [(score and score.interval) or [None] for score in scores]
        columns[">95% interval"] = [" to ".join(map(terms.value, each)) for each in intervals]
    if any(group.worse for group in groups):
        columns[">worse off"] = [percent(group.worse or 0) for group in groups]
        if terms.has_distances:
            columns[">by"] = [terms.distance(group.worse_by) for group in groups]
    caption = f"The {terms.measure} of each group{f', on later {terms.period}s' * later}."
    if any("out)" in cell for column in list(columns.values())[1:] for cell in column):
        caption += f" Out: the share with {terms.no_way}."
    if ">worse off" in columns:
        caption += f" Worse off{terms.in_all}: farther than today, or no longer served."
    return _table("Each group, today and as planned", caption, columns)


def loads_table(terms: Terms) -> PageTable:
    it, periods = terms.selection, len(terms.assignment.history.labels)
    loads = it.loads if it._question.capacity is not None else ()
    each = f" in the mean {terms.period}" * (periods > 1)
    columns = {
        terms.noun: [terms.names[load.item] for load in loads],
        ">load": [number(load.per_period, 4 if periods > 1 else 6) for load in loads],
        ">capacity": ["-" if load.capacity is None else number(load.capacity, 8) for load in loads],
        ">used": [percent(o.per_period / o.capacity) if o.capacity else "-" for o in loads],
    }
    caption = f"The weight that each {terms.noun} serves{each}."
    if periods > 1:
        over = [load.periods_over for load in loads]
        columns[f">{terms.period}s over"] = ["-" if o is None else percent(o) for o in over]
        caption += f" Each {terms.period} is shared out alike, so a busy one can be over capacity."
    return _table("Loads and capacities", caption, columns)


def options_table(terms: Terms) -> PageTable:
    it, options, question = terms.selection, terms.selection.options, terms.selection._question
    columns = {">option": [str(at + 1) for at in range(len(options))]}
    columns["add"] = [terms.named(option.items) or "-" for option in options]
    if any(option.closed for option in options):
        columns["close"] = [terms.named(option.closed) or "-" for option in options]
    if terms.priced:
        columns[">price"] = [number(option.price, 8) for option in options]
    if question.fair:
        columns[">worst group"] = [terms.value(option.value) for option in options]
    columns[">fit" if it.held_out else ">all" if question.fair else f">{terms.measure}"] = [
        terms.value(option.fit.of(it.objective)) for option in options
    ]
    if held := [option.held_out for option in options if option.held_out]:
        columns[">held out"] = [terms.value(score.of(it.objective)) for score in held]
    if it.objective != "coverage" and any(option.fit.unreached for option in options):
        columns[">out of reach"] = [percent(option.fit.unreached or 0) for option in options]
    if any(option.target_met is False for option in options):
        columns["target"] = ["met" if option.target_met else "not met" for option in options]
    columns["status"] = [option.status for option in options]
    differ = question.differ or 1
    caption = (
        f"Each has at least {differ:,} open {terms.noun}{'s' * (differ > 1)} that each earlier one "
        f"lacks. Optimal: no such network{under_target(terms)} {does_better(terms)}{terms.on_fit}."
    )
    return _table("The options, best first", caption, columns)


def _table(title: str, caption: str, columns: dict[str, list[str]]) -> PageTable:
    lines = list(zip(*columns.values(), strict=True))
    return PageTable(title=title, caption=caption, headers=list(columns), lines=lines)


def worst_group(terms: Terms) -> str:
    """For the headline of a fair choice, on the demand that it is about."""
    it, later = terms.selection, int(terms.selection.held_out is not None)
    values = {
        group.group: value
        for group in (it.groups if it._question.fair else ())
        if (score := (group.fit, group.held_out)[later])
        and (value := score.of(it.objective)) is not None
    }
    if not values:
        return ""
    name = (min if it.objective == "coverage" else max)(values, key=values.__getitem__)
    return f" The worst group, {name!r}, gets {terms.value(values[name])}."


def worse_off(terms: Terms) -> str:
    it, assignment = terms.selection, terms.assignment
    if not it.worse:
        change = "go farther than today" if terms.has_distances else "lose its cover"
        return f"None of the {terms.demand} would {change}." if it.closed else ""
    worse, farther, extra = assignment.setbacks
    weights = assignment.history.totals / assignment.history.totals.sum()
    changes = []
    if it.worse_by is not None:
        share, mean = percent(float(weights @ farther)), terms.distance(it.worse_by)
        changes.append(f"{share} would go farther than today, by {mean} on average")
    if (lost := float(weights @ (worse - farther))) > 0:
        changes.append(f"{percent(lost)} would no longer be served")
    sentence = f"Of the {terms.demand}{terms.in_all}, {', and '.join(changes)}."
    # Only zones are named, since a request of a log may be somebody's home.
    zones = np.unique(assignment.request[terms.requests.zones])
    zones = zones[extra[zones] * weights[zones] > 0]
    added, named = extra[zones] / farther[zones], dict[str, float]()
    for at in (-added).argsort(kind="stable")[: 20 * _FEW].tolist():
        name = assignment.name(int(assignment.request.searchsorted(zones[at])))
        named.setdefault(name, added.item(at))
    most = [f"{name} (+{terms.distance(by)})" for name, by in list(named.items())[:_FEW]]
    return f"{sentence} Most of all: {'; '.join(most)}." if most else sentence
