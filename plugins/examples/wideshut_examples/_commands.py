"""The `example` and `demo` verbs. `wideshut --help` loads this module, so it imports little."""

from __future__ import annotations

import difflib
import json
import shlex
from pathlib import Path

import click

import wideshut as ws

_DEFAULT_SIZES = {
    "town": 60,
    "stations": 60,
    "clinics": 120_000,
    "suite": 150,
    "hub": 100,
    "star": 100,
    "tree": 8,
}

_seed = click.option(
    "--seed", type=click.IntRange(min=0), default=0, help="One seed gives one result. Default: 0."
)


@click.command()
@click.argument("name")
@click.option(
    "--out",
    type=click.Path(path_type=Path, file_okay=False),
    metavar="DIR",
    help="The folder to write to; it is made if missing. Default: NAME.",
)
@click.option("--size", type=click.IntRange(min=1), help="How large; see the list above.")
@_seed
@click.option("--force", is_flag=True, help="Replace files that hold something else.")
def example(name: str, out: Path | None, size: int | None, seed: int, force: bool) -> None:
    """Write example files: town, stations, clinics, suite, hub, star or tree.

    \b
    NAME      what it is                                        --size
    town      candidate sites and five weeks of calls           calls a day (60)
    stations  the town with zones, drive times and a road map   calls a day (60)
    clinics   its people, with times by car and by bus          people (120,000)
    suite     the coverage and durations of a test suite        tests (150)
    hub       set cover that the cheapest choice gets wrong     elements (100)
    star      facility location at the limit of its guarantee   leaves (100)
    tree      set cover in an order that defeats any algorithm  depth (8)

    \b
    Examples:
      wideshut example town --out town
      wideshut example hub --out hub --size 1000
    """
    if name.lower() not in _DEFAULT_SIZES:
        close = difflib.get_close_matches(name.lower(), _DEFAULT_SIZES, n=1)
        hint = f" Did you mean {close[0]!r}?" if close else ""
        raise ws.InputError(
            f"there is no example {name!r}.{hint} The choices are {', '.join(_DEFAULT_SIZES)}."
        )
    from wideshut_examples._files import example_files

    name = name.lower()
    folder = out or Path(name)
    files = example_files(name, size or _DEFAULT_SIZES[name], seed)
    paths = files.write(folder, replace=force)
    click.echo(f"Wrote {', '.join(map(str, paths[:-1]))} and {paths[-1]}. Try:")
    # A path that starts with a dash would be read as a flag.
    words = [shlex.quote(f"./{path}" if str(path)[0] == "-" else str(path)) for path in paths]
    for command in files.commands:
        click.echo(f"  wideshut {command.format(*words)}")


@click.command()
@_seed
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def demo(seed: int, as_json: bool) -> None:
    """A small built-in comparison; needs no file.

    It runs the hub family, where the cheapest choice each time goes badly wrong, and a short
    backtest of a generated town.

    \b
    Examples:
      wideshut demo
      wideshut demo --seed 1 --json
    """
    from wideshut_examples._demo import run_demo

    result = run_demo(seed)
    click.echo(json.dumps(result.to_dict(), allow_nan=False) if as_json else str(result))
