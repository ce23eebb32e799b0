"""SIGTERM as an orderly exit."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class _Terminated(BaseException):
    """Not `SystemExit`, which counts as a fault of the plugin that was running."""


def _terminate(*_: object) -> None:
    raise _Terminated


@contextmanager
def exit_on_sigterm() -> Iterator[None]:
    """Unwind and exit, so that workers and files go too. A program's own handler is kept."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, _terminate)
    try:
        yield
    except _Terminated:
        raise SystemExit(128 + signal.SIGTERM) from None
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
