"""The report of a selection."""

from __future__ import annotations

from functools import partial

from wideshut._report.content import Card, Exhibit, Page, Section
from wideshut._report.item_names import places_table
from wideshut._report.network_map import map_exhibits, selection_map
from wideshut._report.select_plots import plot_frontier, selection_loads
from wideshut._report.select_rules import rule_tables
from wideshut._report.select_tables import frontier_table, missed_table, order_table, zones_table
from wideshut._report.select_terms import Terms
from wideshut._report.select_words import facts, headline
from wideshut._selection.result import Selection


def select_page(selection: Selection) -> Page:
    terms, name = Terms(selection), getattr(selection._instance, "name", None)
    score, noun = terms.scores.honest, terms.noun
    interval = " to ".join(map(terms.value, score.interval or ()))
    card = Card(
        conditions=f"On later {terms.period}s, which were held out"
        if selection.held_out
        else "On the demand that the choice was made for",
        title=terms.measure[0].upper() + terms.measure[1:],
        score=terms.value(score.of(selection.objective)),
        unit=interval and f"95% interval: {interval}",
        facts=facts(terms),
    )
    lead, close_up = map_exhibits(partial(selection_map, terms))
    server = "nearest site" if terms.has_distances else f"first {noun} that covers it"
    loads = Exhibit(
        f"Each {noun}'s share of the load",
        "Requests are shared out within the capacities."
        if terms.is_shared
        else f"A request goes to the {server}.",
        partial(selection_loads, terms, whole=True),
    )
    frontier = Exhibit(
        f"What each further {noun} gives",
        "Where the two lines part, the choice fits its own demand better than later demand."
        if selection.held_out
        else "Each point is a line of the table below.",
        partial(plot_frontier, selection),
    )
    places = places_table(selection._instance, terms.states)
    return Page(
        subject=f"Selection from {name}" if name else "Selection",
        headline=headline(terms),
        lead=lead,
        cards=[card],
        sections=[
            Section(f"The {noun}s", [close_up], [places, order_table(terms)]),
            Section("Under the rules", [], rule_tables(terms)),
            Section("How many are needed", [frontier], [frontier_table(terms)]),
            Section("Who is served", [loads], [missed_table(terms), zones_table(terms)]),
        ],
        notes=_notes(terms),
    )


def _notes(terms: Terms) -> list[str]:
    noun, periods = terms.noun, f"{terms.period}s"
    held_out = (
        f"The latest {periods} were set aside before choosing, so their score is a fair guide to "
        f"later demand of the same kind. The 95% interval allows for how much {periods} differ. "
        "It does not allow for lasting change."
    )
    allowed = "that keeps to the limit on number or price"
    allowed = f"that was found{terms.in_rules}" if terms.in_rules else allowed
    return [
        *[held_out] * bool(terms.selection.held_out),
        f"Lost without: what the score loses if that one {noun} is left out, or 'a route' if some "
        f"request then has none. Its replacement is the best other {noun} {allowed}. Each loss is "
        "for that one change alone.",
        f"Every {noun} is taken to be available when it is needed. Queues are not modelled.",
    ]
