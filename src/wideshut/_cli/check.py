"""`wideshut check`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import options
from wideshut._cli.output import print_json


@click.command()
@click.argument("name")
@click.argument("file", required=False, type=options.FILE)
@click.option(
    "--problem",
    metavar="NAME[:key=value,...]",
    help="The problem in FILE. Default: NAME if that is a problem, otherwise inferred.",
)
@click.option(
    "--requests",
    type=options.FILE,
    metavar="FILE",
    help="The requests to test with. Default: those that the instance lists.",
)
@options.together(
    options.travel_flags, options.table_flags, options.plugin, options.seed, options.as_json
)
def check(name: str, file: Path | None, **flags: Any) -> None:
    """Test a plugin against the rules that the guarantees rely on.

    NAME is a problem, algorithm, reduction, strategy, setting, solver, forecaster or wrapper, and
    may have options. A plugin's name tests everything that it registers. The tests use the instance
    in FILE, or by default each problem's small examples. A failure shows a counterexample and how
    to fix it. The exit status is then 1.

    \b
    Examples:
      wideshut check set-cover
      wideshut check set-cover:radius=2 sites.csv
      wideshut check my-algorithm --plugin my_algorithm.py
    """
    from wideshut import testing

    read_options = options.read_options(flags)
    report = testing.check(
        name,
        *([file] if file else []),
        requests=flags["requests"],
        problem=flags["problem"],
        options=read_options,
        **options.joined_files(flags),
        registry=ws.Registry.installed(flags["plugin_files"]),
        seed=flags["seed"],
    )
    if flags["as_json"]:
        print_json(report.to_dict())
    else:
        click.echo(report)
    if not report.ok:
        raise click.exceptions.Exit(1)
