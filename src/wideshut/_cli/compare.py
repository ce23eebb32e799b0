"""`wideshut compare`."""

from __future__ import annotations

from itertools import product
from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import experiment, options
from wideshut._cli.output import progress
from wideshut._cli.pictures import check_plot_applies


@click.command(short_help="Compare strategies on simulated demand.")
@click.argument("instance_files", metavar="INSTANCE...", nargs=-1, required=True, type=options.FILE)
@click.option(
    "--demand",
    default="uniform",
    metavar="MODEL|FILE",
    help="How requests are drawn: uniform (the default), zipf, drift (the popular requests change "
    "at each step) or all (every request once). FILE is a table of requests with a weight column. "
    "If it has a step column too, a run draws one request for each step.",
)
@click.option(
    "--arrivals",
    **experiment.number_list(click.IntRange(min=1)),
    help="Requests in a run, such as 50,100. Default: the number of distinct requests.",
)
@click.option(
    "--order",
    type=click.Choice(["random", "given"]),
    help="Shuffle each run, or keep the order drawn. Default: given for drift, steps and "
    "any-order, otherwise random.",
)
@click.option(
    "--trials", type=click.IntRange(min=1), default=20, help="Runs to simulate. Default: 20."
)
@experiment.flags
def compare(instance_files: tuple[Path, ...], demand: str, **given: Any) -> None:
    """Simulate demand on each INSTANCE, and score every strategy that applies.

    All strategies in a setting get the same requests. A strategy's ratio is its mean cost divided
    by the mean optimum in hindsight. Write a plugin's option as NAME:key=1,2,4 to try each value.

    \b
    Examples:
      wideshut compare scp41.txt --setting all
      wideshut compare scp41.txt --demand zipf --samples 0,1,4,14 --mode guided
      wideshut compare MO1 --markup 2,3,5 --jobs 2 --csv trials.csv
      wideshut compare sites.csv --problem metric-fl:cost=5,10 --figure s.svg
    """
    from wideshut._experiments.demand import MODELS
    from wideshut._experiments.results import joined
    from wideshut._inputs.demand import read_any_demand

    options.check_outputs()
    registry = ws.Registry.installed(given["plugin_files"])
    reading = options.read_options(given)
    is_model = demand.partition(":")[0] in MODELS
    is_table = not is_model and (Path(demand).exists() or bool(Path(demand).suffix))
    names = [path.name for path in instance_files]
    cases = []
    for path, (problem, labels) in product(instance_files, experiment.problems(given["problem"])):
        instance = ws.load_instance(
            path, problem, options=reading, registry=registry, **options.joined_files(given)
        )
        table = is_table and read_any_demand(instance, Path(demand), reading, given["unservable"])
        name = path.name if names.count(path.name) == 1 else str(path)
        owned = options.owned_items(instance, given["owned"])
        cases.append((instance, name, labels, table or demand, owned))
    options.report_columns(reading)
    check_plot_applies(given, *(case[0] for case in cases))
    parts = []
    for instance, name, labels, weights, owned in cases:
        with progress(f"trials on {name}") as report:
            part = ws.compare(
                instance,
                demand=weights,
                arrivals=given["arrivals"],
                order=given["order"],
                trials=given["trials"],
                owned=owned,
                registry=registry,
                name=name,
                problem_options=labels,
                progress=report,
                **experiment.arguments(given),
            )
        parts.append(part)
    experiment.deliver(joined(parts), given)
