"""The `wideshut` command: its verbs, and how errors and warnings reach the user."""

from __future__ import annotations

import importlib
import io
import os
import sys
import warnings
from typing import TYPE_CHECKING, Any, NoReturn

import click

from wideshut._model.errors import (
    IN_PYTHON,
    Infeasible,
    Unservable,
    WideshutError,
    WideshutWarning,
    did_you_mean,
    explain,
)

if TYPE_CHECKING:
    from importlib.metadata import EntryPoints

# In the order of the help page. Each lives in the module of its name, unless a plugin brings it.
_VERBS = (
    "demo",
    "example",
    "select",
    "compare",
    "backtest",
    "run",
    "solve",
    "plan",
    "serve",
    "journal",
    "sites",
    "matrix",
    "plugins",
    "check",
    "new-plugin",
)
_FROM_PLUGINS = ("demo", "example")
_INTERRUPTED = 130
WARNINGS = "wideshut.warnings"
"""Where a context's `meta` keeps the warnings shown so far, each with its category."""


class _Verbs(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_VERBS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command: click.Command | None = None
        if cmd_name in _FROM_PLUGINS:
            command = next((point.load() for point in _plugin_verbs().select(name=cmd_name)), None)
        elif cmd_name in _VERBS:
            module = cmd_name.replace("-", "_")
            command = getattr(importlib.import_module(f"wideshut._cli.{module}"), module)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in _VERBS and not args[0].startswith("-") and not ctx.resilient_parsing:
            ctx.fail(f"there is no command {args[0]!r}.{did_you_mean(args[0], _VERBS)}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            _show_each_warning_once(ctx.meta.setdefault(WARNINGS, {}))
            try:
                return super().invoke(ctx)
            except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
                raise
            except (KeyboardInterrupt, click.Abort):
                _fail("interrupted", _INTERRUPTED)
            except Unservable as error:
                hint = "\n--unservable skip leaves such requests out."
                _fail(
                    f"error: {error}{'' if isinstance(error, Infeasible) else hint}",
                    error.exit_status,
                )
            except WideshutError as error:
                _fail(f"error: {error}", error.exit_status)
            except OSError as error:
                place = f"{error.filename}: " if error.filename else ""
                _fail(f"error: {place}{error.strerror or error}", 2)
            except (Exception, SystemExit) as error:
                # A plugin that calls `sys.exit()` must not make the command look done.
                if isinstance(error, SystemExit) and error.code:
                    raise
                _fail(f"error: {explain(error)} (set WIDESHUT_DEBUG=1 to see where)", 1)


def _plugin_verbs() -> EntryPoints:
    from importlib.metadata import distribution

    return distribution("wideshut").entry_points.select(group="wideshut.commands")


def _show_each_warning_once(shown: dict[str, type[Warning]]) -> None:
    def show(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown[str(message)] = category
            click.echo(f"warning: {message}", err=True)

    warnings.simplefilter("always", WideshutWarning)
    warnings.showwarning = show


def _fail(message: str, status: int) -> NoReturn:
    if os.environ.get("WIDESHUT_DEBUG"):
        import traceback

        traceback.print_exc()
    click.echo(message.partition(IN_PYTHON)[0], err=True)
    raise click.exceptions.Exit(status)


@click.group(cls=_Verbs, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="wideshut", message="wideshut %(version)s")
def wideshut() -> None:
    """Decide what to buy as requests arrive: a proven guarantee at a near-optimal cost.

    \b
    Examples:
      wideshut demo
      wideshut example town --out town
      wideshut compare scp41.txt --setting all
      wideshut backtest --help

    \b
    Exit status: 0 done, 1 a check or a plugin failed, 2 bad input,
    3 a request that nothing can serve.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Results that are piped or saved are UTF-8 everywhere; a terminal keeps its own.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    wideshut(prog_name="wideshut")
