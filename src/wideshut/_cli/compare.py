"""`wideshut compare`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import experiment, options
from wideshut._cli.output import progress, waiting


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
@options.period_of_leases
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
    from attrs import evolve

    from wideshut._experiments.compare import cases_with_demand

    loading = experiment.loading(given)
    with waiting("reading") as stages:
        loading = evolve(loading, progress=stages)
        cases = cases_with_demand(loading, instance_files, demand, given["unservable"])
    experiment.review(cases, loading, given)
    passed = experiment.arguments(given, "arrivals", "order", "trials")
    with progress("trials") as report:
        found = ws.compare(cases, registry=loading.registry, progress=report, **passed)
    experiment.deliver(found, given)
