"""Sites and the places of their demand, as the two sides of a matrix that is then measured."""

from __future__ import annotations

import numpy as np

from wideshut._geometry.sites import Sites
from wideshut._inputs.joins import Facts, facts_about, ids_in
from wideshut._inputs.places import axes_of, read_places, sites_at
from wideshut._inputs.source import Input
from wideshut._model.errors import InputError, counted
from wideshut._roads.survey import Survey
from wideshut._roads.zones import Points, Zones
from wideshut._roles.columns import Columns
from wideshut._roles.matrix import Matrix
from wideshut._roles.names import AXES
from wideshut._roles.zone_ids import id_column


def measure(source: Input, items: Facts) -> tuple[Matrix, list[Facts]]:
    """The matrix from `items` to the zones, and the tables that are about those zones."""
    table, options, wanted = items.table, source.options, source.wanted
    axes = axes_of(table) or AXES[0]
    sites = sites_at(table, read_places(table, axes), axes, items.ids, measures=True)
    survey, given = Survey(options, wanted.progress), source.joined.get("zones")
    if given is None:
        zones = _of_demand(wanted.demand, table, sites)
        zones = survey.with_grid(sites, zones) if wanted.anywhere else zones
    else:
        zones = _listed(given, sites)
    values, rows = survey.distances(sites, zones, table.name), zones.as_table(table, axes)
    how = f"by {options.profile} on {options.roads}" if options.roads else "in a straight line"
    rows.remarks.append(f"{how} to {counted(len(zones.ids), 'place')}{zones.remark}")
    graph = survey.router.folder if options.roads else None
    facts = [facts_about(each, "request", zones.ids, whole=True) for each in (given, rows) if each]
    return Matrix(rows, table, values, options.unit or sites.unit, graph), facts


def _listed(table: Columns, sites: Sites) -> Zones:
    import polars as pl

    if not table.has(*sites.axes) or not len(table):
        raise InputError(
            f"{table.name}: beside sites, --zones needs rows with {','.join(sites.axes)}"
        )
    if not table.has("request") and (found := id_column(table)) is not None:
        table.give("request", found)
    elif not table.has("request"):
        table.add("request", pl.int_range(1, len(table) + 1, eager=True), [])
    points = Points(table, np.arange(len(table)), read_places(table, sites.axes, near=sites))
    return Zones.listed(ids_in(table, "request", distinct=True), points)


def _of_demand(demand: list[Columns], table: Columns, sites: Sites) -> Zones:
    found = []
    for each in (each for each in demand if each.has(*sites.axes)):
        places = read_places(each, sites.axes, gaps=True, near=sites)
        if len(rows := np.flatnonzero(~np.isnan(places).any(axis=1))):
            found.append(Points(each, rows, places[rows]))
    # A request with no coordinates names a site.
    ids = sites.ids if len(found) < max(len(demand), 1) else ()
    return Zones.of_demand(found, Points(table, np.arange(len(table)), sites.coordinates), ids)
