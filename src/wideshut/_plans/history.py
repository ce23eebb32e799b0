"""A plan's history, from whichever form it is given in."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from wideshut._inputs.log import Log, read_log
from wideshut._inputs.options import ReadOptions
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance
from wideshut._model.types import R
from wideshut._plans.estimate import MOST_TESTS


def past_runs(
    instance: Instance[Any, R],
    history: Any,
    period: str | None,
    options: ReadOptions | None,
    samples: int | None,
) -> Sequence[Sequence[R]]:
    if isinstance(history, Sequence) and not isinstance(history, str):
        if any(isinstance(run, str) or not isinstance(run, Iterable) for run in history):
            raise InputError("history must be a list of past runs, each a list of requests")
        return [list(run) for run in history]
    if not isinstance(history, Log):
        history = read_log(instance, history, period=period, options=options)
    # Beyond the samples, only the runs that the estimate plans from are wanted.
    wanted = len(history.labels) if samples is None else max(samples, 0) + MOST_TESTS
    runs: list[list[R]] = history.runs(max(len(history.labels) - wanted, 0))
    return runs
