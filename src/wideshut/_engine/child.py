"""One call in a process of its own, which can be ended at any moment."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from wideshut._engine.deadline import Deadline
from wideshut._model.errors import WideshutError

T = TypeVar("T")

# Ctrl-C reaches the child too, and is the parent's to answer. On Windows, a thread that waits on
# standard input can hang the loading of a compiled module, so highspy is loaded before any read.
_BOOT = f"""
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
import sys
sys.path[:] = sys.argv[1:]
import highspy
from {__name__} import answer_parent
answer_parent()
"""


def call_in_child(
    function: Callable[..., T],
    arguments: tuple[Any, ...],
    deadline: Deadline,
    meanwhile: Callable[[], bool] = bool,
) -> T | None:
    """`function(*arguments)`, or None if it is not back by the deadline. See `minimise`.

    This is not `multiprocessing`, which imports the user's script again and is refused in workers.
    """
    pipe = subprocess.PIPE
    command = [sys.executable, "-P", "-c", _BOOT, *map(str, sys.path)]
    child: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    results: list[T] = []
    done = threading.Event()

    def talk() -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError), child.stdin, child.stdout:
            child.stdin.write(pickle.dumps((function, arguments)))
            child.stdin.flush()
            results.append(pickle.load(child.stdout))
        done.set()

    try:
        threading.Thread(target=talk, daemon=True).start()
        while not done.wait(0 if meanwhile() else 0.02) and not deadline.passed:
            pass
    finally:
        child.kill()
        child.wait()
    if not results and not deadline.passed:
        raise WideshutError("the solver's process ended early, perhaps for lack of memory")
    return results[0] if results else None


def answer_parent() -> None:
    function, arguments = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with os.fdopen(os.dup(1), "wb") as reply:
        os.dup2(2, 1)
        pickle.dump(function(*arguments), reply)


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)
