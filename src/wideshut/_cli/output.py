"""How verbs print: results on standard output, progress on standard error."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout

import click

_JSON_STREAM = "wideshut.json_stream"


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


def print_json(value: object) -> None:
    click.echo(strict_json(value), file=click.get_current_context().meta.get(_JSON_STREAM))


def show(*renderables: object) -> None:
    """Print through rich. Users' text stays text: nothing is read as markup or emoji."""
    from rich.console import Console

    console = Console(markup=False, emoji=False, highlight=False)
    for renderable in renderables:
        console.print(renderable)


@contextmanager
def progress(what: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of (done, total). A terminal gets a bar; a log gets a line now and then."""
    if not sys.stderr.isatty():
        yield _occasional_lines(what)
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress, TimeElapsedColumn

    columns = (*Progress.get_default_columns(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(escape(what), total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def waiting(what: str) -> Iterator[None]:
    """A spinner on a terminal, for work that has no steps to count."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console

    with Console(stderr=True, markup=False).status(what):
        yield


def _occasional_lines(what: str, every_seconds: float = 10.0) -> Callable[[int, int], None]:
    import time

    last = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last
        if done < total and time.monotonic() - last >= every_seconds:
            last = time.monotonic()
            click.echo(f"{what}: {done} of {total}", err=True)

    return report
