"""The report of a selection."""

from __future__ import annotations

from functools import partial

import numpy as np

from wideshut._model.errors import counted
from wideshut._report.content import Card, Exhibit, Page, PageTable, Section
from wideshut._report.network_map import plot_network
from wideshut._report.select_plots import plot_frontier, plot_loads
from wideshut._report.select_words import SelectionWords
from wideshut._selection.result import Selection
from wideshut._tables.printing import number

# A table of up to so many zones is given whole. Of more, only the heaviest that are missed.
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
        Exhibit(
            "The map",
            "All the demand."
            + " Crosses mark what is missed." * bool(selection._assignment.missed.any()),
            partial(plot_network, selection),
        ),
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
        sections=[*sections, Section("Who is served from where", tables=_zones(selection, words))],
        notes=_notes(selection, noun),
    )


def _zones(selection: Selection, words: SelectionWords) -> list[PageTable]:
    assignment, ids = selection._assignment, [*selection._instance.item_ids, "none"]
    missed, count = assignment.heaviest_missed(), len(assignment.item)
    shown, title = missed[:_MOST_MISSED], f"The heaviest of {len(missed):,} that are missed"
    caption = "--csv writes every one, with those that are served."
    if count <= _MOST_ZONES:
        shown = np.append(missed, np.setdiff1d(np.arange(count), missed))
        title = counted(count, "distinct request")
        caption = "Those that are missed come first." if len(missed) else ""
    lines, is_missed = [], assignment.missed
    for at in shown.tolist():
        line = [assignment.name(at), number(assignment.weights.item(at)), ids[assignment.item[at]]]
        if assignment.apart is not None:
            line.append(
                words.distance(assignment.apart.item(at) if assignment.item[at] >= 0 else None)
            )
        lines.append(
            [*line, *["no" if is_missed[at] else "yes"] * (assignment.covered is not None)]
        )
    headers = ["request", ">weight", words.noun, *[">distance"] * words.has_distances]
    headers += ["covered"] * (assignment.covered is not None)
    boxed = count <= _MOST_ZONES
    table = PageTable(title=title, caption=caption, headers=headers, lines=lines, boxed=boxed)
    return [table] if lines else []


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
