"""`wideshut backtest`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import experiment, options
from wideshut._cli.output import progress, waiting


@click.command(short_help="Compare strategies on a real log, period by period.")
@click.argument("instance_file", metavar="INSTANCE", type=options.FILE)
@click.argument("log_file", metavar="LOG", type=options.FILE)
@options.period
@click.option(
    "--start",
    "--from",
    "start",
    metavar="PERIOD",
    help="The first period to test, such as 2016-03-01.",
)
@click.option(
    "--count", type=click.IntRange(min=1), help="How many periods to test. Default: the latest 10."
)
@click.option(
    "--within", type=float, metavar="T", help="Add the share of requests served within distance T."
)
@experiment.flags
def backtest(instance_file: Path, log_file: Path, **given: Any) -> None:
    """Replay each period of LOG with every strategy, using only earlier periods as history.

    Each period starts with nothing bought, so give prices per period. Its cost is compared with
    its own optimum in hindsight. LOG needs a period column, or a time column and --period.

    \b
    Examples:
      wideshut backtest sites.csv calls.csv --problem metric-fl:cost=20 \\
        --period day
      wideshut backtest sites.csv calls.csv --problem set-cover:radius=6 \\
        --period week --from 2016-03-07 --count 8 --samples 1,4,14
    """
    from attrs import evolve

    from wideshut._experiments.backtest import cases_with_log

    loading = experiment.loading(given)
    with waiting("reading") as stages:
        cases = cases_with_log(
            evolve(loading, progress=stages), instance_file, log_file, given["period"]
        )
    experiment.review(cases, loading, given)
    passed = experiment.arguments(given, "start", "count", "within")
    with progress("periods") as report:
        found = ws.backtest(cases, log_file, registry=loading.registry, progress=report, **passed)
    experiment.deliver(found, given)
