"""`wideshut matrix`: travel times for other tools."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import options
from wideshut._cli.output import show, waiting


@click.command(short_help="Write the minutes between sites and zones, by road.")
@click.argument("sites_file", metavar="SITES", type=options.FILE)
@click.argument("demand_file", metavar="[DEMAND]", type=options.FILE, required=False)
@click.option(
    "--out",
    type=options.OUTPUT,
    required=True,
    callback=options.check_csv_name,
    help="Where to write the table, as CSV.",
)
@click.option(
    "--zones-out",
    type=options.OUTPUT,
    callback=options.check_csv_name,
    help="Write each zone's place and weight, for --zones.",
)
@options.road_flags
@options.table_flags
def matrix(sites_file: Path, demand_file: Path | None, **given: Any) -> None:
    """Write the minutes between SITES and zones: a row for each zone, a column for each site.

    DEMAND is a table of zones; or a log, whose points are pooled into small cells. By default the
    sites are the zones. Where there is no route, the cell is inf.

    \b
    Examples:
      wideshut matrix sites.csv tracts.gpkg --roads county.osm.pbf --out minutes.csv
      wideshut matrix sites.csv calls.csv --roads county.osm.pbf \\
        --out minutes.csv --zones-out zones.csv
    """
    from wideshut import travel
    from wideshut._model.errors import counted

    options.check_outputs()
    reading = options.read_options(given)
    with waiting("reading") as progress:
        table = travel.matrix(sites_file, demand_file, options=reading, progress=progress)
    options.report_columns(reading, table)
    table.write_csv(given["out"])
    if given["zones_out"]:
        zones = table.zones_frame()
        ws.write_csv(given["zones_out"], zones.columns, zones.iter_rows())
    zone_count, site_count = table.values.shape
    show(f"{counted(zone_count, 'zone')} by {counted(site_count, 'site')}, in {table.unit}.")
    options.report_outputs()
