"""How verbs print: results on standard output, progress on standard error."""

from __future__ import annotations

import json
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from functools import partial
from typing import TYPE_CHECKING

import click

from wideshut._cli.main import WARNINGS

if TYPE_CHECKING:
    from wideshut._model.types import Stages

_JSON_STREAM = "wideshut.json_stream"
_SILENT_SECONDS, _SECONDS_BETWEEN_LINES = 2.0, 10.0


def strict_json(value: object) -> str:
    """JSON in which whatever is not finite is null."""
    try:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    except ValueError:
        return json.dumps(_finite(value), ensure_ascii=False, allow_nan=False)


def _finite(value: object) -> object:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {key: _finite(each) for key, each in value.items()}
    return [_finite(each) for each in value] if isinstance(value, list | tuple) else value


def keep_stdout_for_json(context: click.Context, _: click.Parameter, wanted: bool) -> bool:
    """Whatever a plugin prints then goes to standard error."""
    if wanted:
        context.meta[_JSON_STREAM] = sys.stdout
        context.with_resource(redirect_stdout(sys.stderr))
    return wanted


def print_json(result: Mapping[str, object]) -> None:
    """With every warning of the command, which may have begun before the result's own."""
    meta = click.get_current_context().meta
    text = strict_json({**result, "warnings": list(meta.get(WARNINGS, ()))})
    click.echo(text, file=meta.get(_JSON_STREAM))


def show(*renderables: object) -> None:
    """Print through rich. Users' text stays text: nothing is read as markup or emoji."""
    from rich.console import Console

    console = Console(markup=False, emoji=False, highlight=False)
    for renderable in renderables:
        console.print(renderable, crop=False)


@contextmanager
def waiting(what: str) -> Iterator[Stages]:
    """Shows on standard error that work goes on, once it has taken two seconds.

    A terminal gets a bar, and a log gets a line now and then. The work need not report its stages
    to the function that this yields, since a thread of its own keeps the time.
    """
    display = _Display(what)
    thread = threading.Thread(target=display.run, name="progress", daemon=True)
    if not click.get_current_context().params.get("quiet"):
        thread.start()
    try:
        yield display.update
    finally:
        display.ended.set()
        if thread.is_alive():
            thread.join()


@contextmanager
def progress(what: str) -> Iterator[Callable[[int, int], None]]:
    """`waiting` for work of one stage, which reports (done, total)."""
    with waiting(what) as report:
        yield partial(report, what)


class _Display:
    def __init__(self, what: str) -> None:
        self.ended, self._began = threading.Event(), time.monotonic()
        self.update(what, 0, None)

    def update(self, what: str, done: int, total: int | None) -> None:
        self._stage = what, done, total

    def run(self) -> None:
        if self.ended.wait(_SILENT_SECONDS):
            return
        if sys.stderr.isatty():
            self._draw_bar()
            return
        click.echo(self._line(), err=True)
        while not self.ended.wait(_SECONDS_BETWEEN_LINES):
            click.echo(self._line(), err=True)

    def _line(self) -> str:
        what, done, total = self._stage
        steps = f": {done:,} of {total:,}" if total else f": {done:,} done" if done else ""
        return f"{what}{steps} ({time.monotonic() - self._began:.0f} s)"

    def _draw_bar(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        def row() -> Table:
            _, done, total = self._stage
            grid = Table.grid(padding=(0, 1))
            grid.add_row(ProgressBar(total, done, width=20), Text(self._line()))
            return grid

        with Live(console=Console(stderr=True), get_renderable=row, transient=True):
            self.ended.wait()
