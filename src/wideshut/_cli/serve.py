"""`wideshut serve`: JSON Lines in and out, or HTTP."""

from __future__ import annotations

import gc
import os
import select
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any

import click

import wideshut as ws
from wideshut._cli import options

_WAIT_SECONDS = 0.2


@click.command(short_help="Serve live requests from a plan, safely across crashes.")
@click.argument("plan", type=options.FILE)
@click.option(
    "--journal", type=options.FILE, required=True, metavar="FILE",
    help="Where decisions are stored before they are answered. Give the same file to go on.",
)  # fmt: skip
@click.option(
    "--http", "address", metavar="[HOST:]PORT",
    help="Serve HTTP, on 127.0.0.1 by default. Another host needs a token in WIDESHUT_TOKEN.",
)  # fmt: skip
@click.option(
    "--roll", is_flag=True,
    help='Start a new period when a "time" is in a later one. A plan with leases always does.',
)  # fmt: skip
@click.option(
    "--max-gap", type=click.IntRange(min=0), metavar="N",
    help="With --roll, refuse a time over N periods ahead of both the clock and the latest time. "
    "Default: 2.",
)  # fmt: skip
@click.option("--adopt", is_flag=True, help="Move another plan's journal to this plan.")
@click.option("--strict", is_flag=True, help="Refuse a line with a field that is not used.")
@options.plugin
@options.quiet
def serve(
    plan: Path,
    journal: Path,
    address: str | None,
    plugin_files: tuple[Path, ...],
    quiet: bool,
    **flags: Any,
) -> None:
    """Answer each JSON request on standard input with one line, or serve HTTP.

    A request has the column names of a request table, and may have a "key", which makes a retry
    safe. A bad line gets {"error": ..., "code": ...}, and serving goes on.

    \b
    Lines:
      {"key": "call-17", "lat": 48.14, "lon": 11.58}
      {"request": "4"}
      {"command": "quote", "request": "4"}
      {"command": "status"}
      {"command": "new-period", "key": "2025-03-04"}

    \b
    Examples:
      wideshut serve plan.json --journal journal.db < requests.jsonl
      echo '{"command": "status"}' | wideshut serve plan.json --journal journal.db
      wideshut serve plan.json --journal journal.db --http 8000 --roll
    """

    def start() -> ws.LiveRun[Any]:
        loaded = ws.load_plan(plan, registry=ws.Registry.installed(plugin_files))
        is_leased = getattr(loaded.instance.problem, "timetable", None)
        if flags["max_gap"] is not None and not (flags["roll"] or is_leased):
            raise ws.InputError("--max-gap limits how far a time may roll, so it needs --roll")
        return ws.LiveRun(loaded, journal, **flags)

    if address is None:
        _serve_lines(start, quiet=quiet or not flags["adopt"])
    else:
        _serve_http(start, address, quiet=quiet)


def _where_it_stands(live: ws.LiveRun[Any]) -> str:
    """No answer announces a period that a start opens, or shows that a journal is new."""
    status = live.status()
    early = ' Buy the items that the status lists as "upfront".' * bool(status["upfront"])
    if status["served"]:
        return f"Period {status['period']} goes on, with {status['served']:,} served."
    return f"Period {status['period']} starts.{early}"


def _serve_lines(start: Callable[[], ws.LiveRun[Any]], *, quiet: bool) -> None:
    from wideshut._serving.lines import waiting_lines

    if sys.stdin is None:
        raise ws.InputError("standard input is closed: pipe the requests in, or use < FILE")
    answers = sys.stdout
    # What a plugin prints must not be taken for an answer.
    with _Stopper() as stopper, redirect_stdout(sys.stderr), start() as live:
        if not quiet:
            click.echo(_where_it_stands(live), err=True)
        for lines in waiting_lines(stopper.read):
            with stopper.put_off():
                answers.write("\n".join(live.answer(lines)) + "\n")
                answers.flush()


def _serve_http(start: Callable[[], ws.LiveRun[Any]], address: str, *, quiet: bool) -> None:
    from wideshut._serving.http.access import TOKEN_VARIABLE, Access
    from wideshut._serving.http.server import Server, listen

    access = Access.parse(address, os.environ.get(TOKEN_VARIABLE))
    # The port comes first, so that a server that cannot listen adopts no journal.
    with _Stopper(), listen(access) as listener, start() as live:
        server = Server(live, access)
        host = f"[{access.host}]" if ":" in access.host else access.host
        if not quiet:
            url = f"http://{host}:{listener.getsockname()[1]}"
            click.echo(f"Serving on {url}\n{_where_it_stands(live)}", err=True)
        gc.freeze()  # No collection need then walk the plan while clients wait.
        server.run([listener])


class _Stopper:
    """Makes a first Ctrl-C or SIGTERM wait until what is being stored has been answered."""

    def __init__(self) -> None:
        self._busy = False
        self._received: int | None = None

    def __enter__(self) -> _Stopper:
        in_main = threading.current_thread() is threading.main_thread()
        numbers = (signal.SIGINT, signal.SIGTERM) if in_main else ()
        self._before = {number: signal.signal(number, self._receive) for number in numbers}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, handler)

    def read(self, most: int) -> bytes:
        """Wait for standard input, or for a signal."""
        # Importing polars puts in a handler under which Ctrl-C does not end a wait.
        for number in self._before:
            signal.signal(number, self._receive)
        # A signal that comes just before a wait does not end it, so each wait is short. Where
        # standard input cannot be waited for, as on Windows, it is simply read.
        with suppress(OSError, ValueError):
            while not select.select([sys.stdin], [], [], _WAIT_SECONDS)[0]:
                pass
        content: bytes = sys.stdin.buffer.read1(most)  # type: ignore[union-attr]
        return content

    @contextmanager
    def put_off(self) -> Iterator[None]:
        self._busy = True
        yield
        self._busy = False
        self._stop_if_asked()

    def _receive(self, number: int, _: object) -> None:
        at_once = not self._busy or self._received is not None
        self._received = number
        if at_once:
            self._stop_if_asked()

    def _stop_if_asked(self) -> None:
        if self._received == signal.SIGINT:
            raise KeyboardInterrupt
        if self._received is not None:
            sys.exit(128 + self._received)
