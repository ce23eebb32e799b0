"""`wideshut new-plugin`."""

from __future__ import annotations

import shlex
from typing import Literal

import click


@click.command("new-plugin")
@click.argument("name")
@click.option(
    "--kind",
    type=click.Choice(["problem", "algorithm", "reduction"]),
    default="problem",
    help="What the plugin registers. Default: problem.",
)
def new_plugin(name: str, kind: Literal["problem", "algorithm", "reduction"]) -> None:
    """Write a small working plugin package in the new folder NAME.

    The plugin is called NAME, and comes with a test and a README. It passes `wideshut check` and
    `mypy --strict` before you edit it.

    \b
    Examples:
      wideshut new-plugin shift-cover
      wideshut new-plugin my-rule --kind algorithm
    """
    from wideshut import testing

    folder = testing.new_plugin(name, kind)
    click.echo(
        f"Wrote the {kind} {folder.name} in {folder}. Install it, and then check it:\n\n"
        f"  python -m pip install --editable {shlex.quote(str(folder.resolve()))}\n"
        f"  wideshut check {folder.name}"
    )
