"""The report of a selection."""

from __future__ import annotations

from functools import partial

import numpy as np

from wideshut._model.errors import counted
from wideshut._report.content import Card, Exhibit, Page, PageTable, Section
from wideshut._report.network_map import map_exhibits
from wideshut._report.select_plots import plot_frontier, plot_loads
from wideshut._report.select_words import SelectionWords
from wideshut._selection.result import Selection
from wideshut._tables.printing import number, percent

# Up to so many zones are listed whole.
_MOST_ZONES, _MOST_MISSED = 400, 15


def select_page(selection: Selection) -> Page:
    words, name = SelectionWords(selection), getattr(selection._instance, "name", None)
    score, noun = words.scores.honest, words.noun
    interval = " to ".join(map(words.value, score.interval or ()))
    card = Card(
        conditions="On later periods, which were held out"
        if selection.held_out
        else "On the demand that the choice was made for",
        title=words.measure[0].upper() + words.measure[1:],
        score=words.value(score.of(selection.objective)),
        unit=interval and f"95% interval: {interval}",
        facts=words.facts(),
    )
    served = (
        "goes to the nearest site"
        if words.has_distances
        else "goes to the first item that covers it"
    )
    exhibits = [
        *map_exhibits(selection, "The map", "All the demand."),
        Exhibit(
            f"Each {noun}'s share of the load",
            f"A request {served}.",
            partial(plot_loads, selection),
        ),
    ]
    frontier = Exhibit(
        f"What each further {noun} gives",
        "Where the two lines part, the choice fits its own demand better than later demand."
        if selection.held_out
        else "Each point is the best choice of its size.",
        partial(plot_frontier, selection),
    )
    sections = [Section(f"The {noun}s", exhibits, [words.order_table()])]
    if selection.frontier:
        sections.append(Section("How many are needed", [frontier], [words.frontier_table()]))
    return Page(
        subject=f"Selection from {name}" if name else "Selection",
        headline=words.headline(),
        cards=[card],
        sections=[*sections, Section("Who is served", tables=_demand_tables(selection, words))],
        notes=_notes(selection, noun),
    )


def _demand_tables(selection: Selection, words: SelectionWords) -> list[PageTable]:
    assignment, ids = selection._assignment, [*selection._instance.item_ids, "none"]
    weights, areas, tables = assignment.weights, words.missed_areas[:_MOST_MISSED], []
    if areas:
        missed = weights[assignment.missed].sum() / weights.sum()
        rest = missed - sum(area.share for area in areas)
        lines = [[area.name, percent(area.share)] for area in areas]
        tables.append(
            PageTable(
                title="What is missed, largest first",
                caption="--csv writes every request, with those that are served.",
                headers=["where", f">share of all the {words.demand}"],
                lines=lines + [["elsewhere", percent(rest)]] * bool(rest > 1e-9),
            )
        )
    if not 0 < len(zones := np.flatnonzero(words.requests.zones)) <= _MOST_ZONES:
        return tables
    lines, is_missed = [], assignment.missed
    for at in zones[(~is_missed[zones]).argsort(kind="stable")].tolist():
        line = [assignment.name(at), number(weights.item(at)), ids[assignment.item[at]]]
        if assignment.apart is not None:
            line.append(
                words.distance(assignment.apart.item(at) if assignment.item[at] >= 0 else None)
            )
        lines.append(
            [*line, *["no" if is_missed[at] else "yes"] * (assignment.covered is not None)]
        )
    headers = ["request", ">weight", words.noun, *[">distance"] * words.has_distances]
    headers += ["covered"] * (assignment.covered is not None)
    title = f"{counted(len(zones), 'distinct request')}, and what serves each"
    return [*tables, PageTable(title=title, headers=headers, lines=lines, boxed=True)]


def _notes(selection: Selection, noun: str) -> list[str]:
    notes = [
        f"Lost without: what the score loses if that one {noun} is left out, or "
        "'a route' if some request then has none. A stand-in is the "
        f"best other {noun} to take its place. The {noun} is firm unless its stand-in wins back "
        "half of that loss, and comes within 1% of the score.",
        f"Every {noun} is taken to be available when it is needed. Queues are not modelled.",
    ]
    if selection.held_out:
        notes.insert(
            0,
            "The latest periods were set aside before choosing, so their score is a fair guide to "
            "later demand of the same kind. The 95% interval allows for how much periods differ. "
            "It does not allow for lasting change.",
        )
    return notes
