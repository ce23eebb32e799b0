"""`wideshut sites`: candidate sites from a log."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from wideshut._cli import options


@click.command()
@click.argument("log", type=options.FILE)
@click.option(
    "--grid",
    type=float,
    required=True,
    metavar="KM",
    help="The width of a cell: km, or the unit of x and y.",
)
@click.option(
    "--min-requests",
    type=click.IntRange(min=1),
    default=1,
    metavar="N",
    help="Keep only the cells with at least this many requests. Default: 1.",
)
@options.table_flags
def sites(log: Path, grid: float, min_requests: int, **flags: Any) -> None:
    """Make candidate sites from a log, as CSV.

    Each site is the centre of a grid cell in which requests fell.

    \b
    Examples:
      wideshut sites calls.csv --grid 2 > sites.csv
      wideshut sites trips.csv.zip --grid 0.5 --min-requests 20 > sites.csv
    """
    from wideshut._inputs.grid import gridded
    from wideshut._tables.output import csv_text

    reading = options.read_options(flags)
    found, used = gridded(log, grid, min_requests, reading)
    options.report_columns(reading, used)
    click.echo(csv_text(found.columns, found.iter_rows()), nl=False)
