"""A program solved by HiGHS: rescaled, on one thread, in silence, and open to Ctrl-C."""

from __future__ import annotations

import math
import threading
from typing import Any

import numpy as np

from wideshut._model.types import Floats, Items
from wideshut._optimum.answer import Answer
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.program import FRESH, Program

# HiGHS's tolerances are absolute, so costs are scaled until a known purchase costs about 2^20.
_SCALED_EXPONENT = 20
# Capping a cost keeps every bound valid, and HiGHS stalls on those near its infinity.
_CAP = 2.0**40
_GRACE_SECONDS = 0.25
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


def minimise(program: Program, start: Items, known_cost: float, deadline: Deadline) -> Answer:
    """Solve `program`, starting from the items `start`, which cost `known_cost` in all."""
    import highspy

    if not len(program.items):
        if (program.lower > 0).any() or (program.upper < 0).any():
            return Answer(bound=math.inf, finished=True)
        return Answer((), program.constant, program.constant, finished=True)
    shift = _SCALED_EXPONENT - math.frexp(known_cost)[1]
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    _load(highs, program, shift)
    binary = np.flatnonzero(program.items != FRESH)
    highs.setSolution(len(binary), binary, np.isin(program.items[binary], start).astype(float))
    if not _run(highs, deadline):
        return Answer()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Answer(bound=math.inf, finished=True)
    bound = program.constant + math.ldexp(info.mip_dual_bound, -shift) if len(binary) else 0.0
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer(bound=bound)
    values: Floats = np.array(highs.getSolution().col_value)
    items = tuple(program.items[binary[values[binary] > 0.5]].tolist())
    cost = program.constant + math.ldexp(info.objective_function_value, -shift)
    if status == highspy.HighsModelStatus.kOptimal:
        return Answer(items, cost, cost, finished=True)
    return Answer(items, cost, bound)


def _load(highs: Any, program: Program, shift: int) -> None:
    import highspy

    count = len(program.items)
    with np.errstate(over="ignore"):
        costs = np.minimum(np.ldexp(program.costs, shift), _CAP)
    highs.passModel(
        count,
        len(program.lower),
        len(program.values),
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        0.0,
        costs,
        np.zeros(count),
        np.ones(count),
        program.lower,
        program.upper,
        program.starts,
        program.columns,
        program.values,
        (program.items != FRESH).astype(np.int32),
    )


def _run(highs: Any, deadline: Deadline) -> bool:
    """Whether HiGHS came back in time.

    It runs in a thread of its own, since Python sees no signal during a call to it. That also
    gives it a scheduler of its own, whatever thread count this process has used before.
    """
    if deadline.passed:
        return False
    highs.setOptionValue("time_limit", deadline.remaining)
    done = threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            done.set()

    threading.Thread(target=work, name="highs", daemon=True).start()
    late = deadline.earlier(-_GRACE_SECONDS)
    try:
        while not done.wait(0.05) and not late.passed:
            pass
    except BaseException:
        highs.setOptionValue("time_limit", 0.0)
        done.wait(_GRACE_SECONDS)
        raise
    return done.is_set()
