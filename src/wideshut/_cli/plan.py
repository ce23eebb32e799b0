"""`wideshut plan`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import options
from wideshut._cli.output import print_json, show, strict_json, waiting
from wideshut._cli.pictures import report_flag, write_pictures


@click.command(short_help="Work out what to buy from history, and save it for serving.")
@click.argument("instance_file", metavar="INSTANCE", type=options.FILE)
@click.option("--history", type=options.FILE, help="Past runs; in with-sample, the sample.")
@options.period
@options.known_demand
@click.option("--out", type=options.OUTPUT, required=True, help="Where to save the plan, as JSON.")
@click.option(
    "--map",
    "map_file",
    type=options.OUTPUT,
    callback=options.check_csv_name,
    help="Write the universal map, as CSV.",
)
@click.option("--requests", type=options.FILE, help="The requests to map. Default: all there are.")
@click.option("--geojson", type=options.OUTPUT, help="Write the plan's sites for a map tool.")
@click.option("--reach", type=float, metavar="D", help="Refuse points farther from every site.")
@report_flag
@options.one_strategy_flags
@options.lease
@options.instance_flags
@options.unservable
@options.seed
@options.as_json
def plan(**given: Any) -> None:
    """Show what would be bought, early or when first needed, and save a plan for `serve`.

    The choices and defaults are those of `run`, but with-sample needs --fraction.

    \b
    Examples:
      wideshut plan scp41.txt --history past.csv --out plan.json --map map.csv
      wideshut plan sites.csv --problem metric-fl:cost=20 --history calls.csv \\
        --period day --out plan.json --geojson sites.geojson
    """
    from wideshut._experiments.cases import read_forecast
    from wideshut._tables.output import write_whole

    _check_files(given)
    registry = ws.Registry.installed(given["plugin_files"])
    reading = options.read_options(given)
    files = given["history"], given["requests"], given["demand"], given["forecast"]
    instance = options.loaded_instance(
        given["instance_file"], given, registry, *files, anywhere=True
    )
    owned = options.owned_items(instance, given["owned"])
    log = given["history"] and ws.read_log(
        instance, given["history"], period=given["period"], options=reading
    )
    requests = given["requests"] and ws.read_requests(
        instance, given["requests"], options=reading, unservable=given["unservable"]
    )
    demand = given["demand"] and ws.read_distributions(
        instance, given["demand"], options=reading, unservable=given["unservable"]
    )
    forecast = given["forecast"] and read_forecast(instance, given["forecast"], reading)
    options.report_columns(reading, instance, log, requests, demand, forecast)
    names = {key: given[key] for key in options.CHOICE_KEYS}
    with waiting("planning") as progress:
        made = ws.make_plan(
            instance, () if log is None else log, owned=owned, seed=given["seed"],
            demand=demand, period=given["period"], options=reading, registry=registry,
            progress=progress, reach=given["reach"], forecast=forecast, **names,
        )  # fmt: skip
    # All that can be refused comes before the first file is written.
    skip = given["unservable"] == "skip"
    rows = given["map_file"] and made.universal_map().rows(requests, skip_unservable=skip)
    sites = given["geojson"] and strict_json(made.to_geojson())
    with waiting("saving"):
        made.save(given["out"])
    if given["map_file"]:
        ws.write_csv(given["map_file"], ["request", "item"], rows)
    if given["geojson"]:
        write_whole(given["geojson"], sites + "\n")
    write_pictures(made, given)
    if given["as_json"]:
        print_json(made.to_dict())
    else:
        _show(made, given)


def _check_files(given: Mapping[str, Any]) -> None:
    if given["requests"] and not given["map_file"]:
        raise ws.InputError("--requests says which requests to map, so it needs --map")
    options.check_outputs()


def _show(made: ws.Plan[Any], given: Mapping[str, Path | None]) -> None:
    from wideshut._model.errors import counted
    from wideshut._registry.choice_words import unguided_note
    from wideshut._report.plan_words import (
        cost_parts,
        firmness,
        in_periods,
        items_table,
        purchases,
        refusals,
    )
    from wideshut._tables.printing import number, period_noun, text_table

    table, advice = items_table(made), made._recipe.advice
    show(text_table(table.headers, table.lines) if table.lines else table.title)
    cost = "unknown" if made.expected_cost is None else number(made.expected_cost)
    period, parts = period_noun(made._recipe.period), cost_parts(made)
    show(
        f"\nStrategy: {made.choice}, in the {made.choice.setting} setting.",
        purchases(made),
        *filter(None, [firmness(made), refusals(made)]),
        f"Expected cost of one {period}: {cost} ({in_periods(made, made.expected_cost_method)}).",
        *[f"Its parts: {parts}"] * bool(parts),
        *made._claims.lines(),
        *filter(None, [unguided_note(made.choice, advice.markup, len(advice.runs))]),
    )
    if given["map_file"]:
        frozen = made.universal_map()
        why = made._claims.why_no_guarantee or "the proof needs what is bought as requests come"
        earned = f"Its guarantee: {frozen.guarantee or f'none, because {why}'}"
        show(f"The map is frozen on {counted(len(frozen.items), 'item')}. {earned}.")
        if others := set(frozen.items).difference(made.upfront, made.when_needed):
            show(
                f"The map is not the plan above: {len(others):,} of its items are not listed "
                "there, and it usually costs more. --strategy planner maps the planner's items, "
                "with no guarantee."
            )
    options.report_outputs()
