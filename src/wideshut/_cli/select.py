"""`wideshut select`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import options
from wideshut._cli.output import print_json, show, strict_json, waiting
from wideshut._cli.pictures import picture_flags, write_pictures
from wideshut._cli.select_rules import rule_flags, rule_keywords

_PASSED_ON = (
    "at_most", "budget", "target", "within", "objective", "period", "holdout", "time_limit",
    "problem", "sites", "zones",
)  # fmt: skip


@click.command(short_help="The best fixed set of items under a limit, scored on later demand.")
@click.argument("instance_file", metavar="INSTANCE", type=options.FILE)
@click.argument("demand_file", metavar="[DEMAND]", type=options.FILE, required=False)
@click.option("--at-most", type=int, metavar="P", help="Choose at most this many new items.")
@click.option("--budget", type=float, metavar="B", help="Spend at most this on new items.")
@click.option(
    "--target", type=float, metavar="SHARE", help="Cover this share, such as 0.9, at least price."
)
@click.option(
    "--within", type=float, metavar="T", help="A request is covered from at most this far away."
)
@click.option(
    "--objective",
    type=click.Choice(["coverage", "mean", "worst"]),
    help="The share covered, or the mean or worst distance. Default: coverage where it is "
    "defined, and else mean.",
)
@rule_flags
@options.period
@click.option(
    "--holdout",
    type=int,
    metavar="N",
    help="Only score on the latest N periods. Default: a quarter, at least 2. 0 holds out none.",
)
@click.option("--frontier", is_flag=True, help="Also score each smaller limit, and one item more.")
@click.option("--time-limit", type=float, default=300.0, metavar="SECONDS", help="Default: 300.")
@picture_flags
@click.option("--geojson", type=options.OUTPUT, help="Write the chosen sites for a map tool.")
@click.option(
    "--csv",
    type=options.OUTPUT,
    callback=options.check_csv_name,
    help="Write which item serves each request, and from how far.",
)
@options.instance_flags
@options.as_json
def select(instance_file: Path, demand_file: Path | None, **given: Any) -> None:
    """Choose the best items under one limit, and say how well they serve.

    INSTANCE is a table of sites, a travel table, or any covering or location problem. It needs no
    prices. DEMAND is a log, or a table of requests or zones; by default, every listed request.

    With --period, the items are chosen on the earlier periods, and scored on the latest.

    \b
    Examples:
      wideshut select sites.csv calls.csv --at-most 8 --within 6 --period week
      wideshut select minutes.csv areas.csv --target 0.9 --within 8 --report out.html
      wideshut select minutes.csv --at-most 0 --owned A,B --objective worst
      wideshut select minutes.csv areas.csv --owned A,B,C --move 1 --by income --fair --top 3
    """
    from attrs import evolve

    from wideshut._tables.output import write_whole

    options.check_outputs()
    reading = options.read_options(given)
    draws_frontier = given["report"] or (given["figure"] and given["plot"] in (None, "frontier"))
    with waiting("reading") as progress:
        selection = ws.select(
            instance_file, demand_file, owned=options.owned_ids(given["owned"]),
            frontier=bool(given["frontier"] or draws_frontier), options=reading,
            registry=ws.Registry.installed(given["plugin_files"]), progress=progress,
            **{name: given[name] for name in _PASSED_ON}, **rule_keywords(given),
        )  # fmt: skip
    options.report_columns(reading, selection)
    # All that can be refused comes before the first file is written.
    sites = given["geojson"] and strict_json(selection.to_geojson())
    write_pictures(selection, given)
    if given["geojson"]:
        write_whole(given["geojson"], sites + "\n")
    if given["csv"]:
        frame = selection.assignment_frame()
        ws.write_csv(given["csv"], frame.columns, frame.iter_rows())
    if not given["frontier"]:
        selection = evolve(selection, frontier=None, one_more=None, one_fewer=None)
    if given["as_json"]:
        print_json(selection.to_dict())
    else:
        _show(selection)


def _show(selection: ws.Selection) -> None:
    from wideshut._report.select_rules import rule_tables
    from wideshut._report.select_tables import frontier_table, order_table
    from wideshut._report.select_terms import Terms
    from wideshut._report.select_words import facts, headline
    from wideshut._tables.printing import printable, text_table

    terms = Terms(selection)
    click.echo(printable(headline(terms)))
    for table in (order_table(terms), *rule_tables(terms), frontier_table(terms)):
        if table.lines:
            show("", text_table(table.headers, table.lines), printable(table.caption))
    show("", *(printable(f"{topic}: {sentence}") for topic, sentence in facts(terms)))
    options.report_outputs()
