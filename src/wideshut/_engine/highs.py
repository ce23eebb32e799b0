"""A program solved by HiGHS: rescaled, on one thread, in silence, and open to Ctrl-C."""

from __future__ import annotations

import math
import threading
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from attrs import frozen

from wideshut._engine.answer import Answer
from wideshut._engine.child import call_in_child
from wideshut._engine.compiled import KERNELS
from wideshut._engine.deadline import Deadline
from wideshut._model.types import Floats, Indices, Items

# HiGHS's tolerances are absolute, so costs are scaled until a known purchase costs about 2^20.
_SCALED_EXPONENT = 20
# Capping a cost keeps every bound valid, and HiGHS stalls on those near its infinity.
_CAP = 2.0**30
# On more entries than this, HiGHS can go for seconds without heeding the clock or an interrupt.
_LARGE_ENTRIES = 10_000
_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# On a small program with a good start, these cost more time than they save.
_SMALL_OPTIONS = _OPTIONS | {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


FRESH, FRESH_BINARY = -1, -2


@frozen(eq=False, kw_only=True)
class Program:
    """minimise constant + costs·x  subject to  lower ≤ Ax ≤ upper,  0 ≤ x ≤ limits

    Column k counts the item `items[k]`, or is `FRESH_BINARY`, or is `FRESH` and continuous.
    Row i of A has `values` at `columns`, both from `starts[i]` up to `starts[i + 1]`.
    """

    items: Indices
    costs: Floats
    constant: float
    starts: Indices
    columns: Indices
    values: Floats
    lower: Floats
    upper: Floats
    limits: Floats | float = 1.0


def minimise(
    program: Program,
    start: Items,
    known_cost: float,
    deadline: Deadline,
    meanwhile: Callable[[], bool] = bool,
) -> Answer:
    """Solve `program`, starting from the items `start`, which cost `known_cost` in all.

    There and in the answer, an item is listed once for each copy. While HiGHS works, this thread
    calls `meanwhile` for as long as that returns True.
    """
    if not len(program.items):
        if (program.lower > 0).any() or (program.upper < 0).any():
            return Answer(bound=math.inf, finished=True)
        return Answer((), program.constant, program.constant, finished=True)
    if len(program.values) <= _LARGE_ENTRIES:
        return _minimise(program, start, known_cost, deadline, meanwhile)
    # HiGHS is asked to stop a little early, so that its answer usually comes before the end.
    # The child's clock has not stood still.
    sooner = deadline.earlier(min(0.1 * deadline.remaining, 1.0) - KERNELS.compiling_seconds)
    answer = call_in_child(_minimise, (program, start, known_cost, sooner), deadline, meanwhile)
    return answer or Answer()


def _minimise(
    program: Program,
    start: Items,
    known_cost: float,
    deadline: Deadline,
    meanwhile: Callable[[], bool] = bool,
) -> Answer:
    import highspy

    shift = _SCALED_EXPONENT - math.frexp(known_cost)[1]
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    options = _SMALL_OPTIONS if len(program.values) <= _LARGE_ENTRIES else _OPTIONS
    for name, value in options.items():
        highs.setOptionValue(name, value)
    load(highs, program, shift)
    bought = np.flatnonzero(program.items >= 0)
    copies = Counter(start)
    first = np.array([copies[item] for item in program.items[bought].tolist()], dtype=np.float64)
    highs.setSolution(len(bought), bought, first)
    highs.setOptionValue("time_limit", deadline.remaining)
    _run(highs, meanwhile)
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Answer(bound=math.inf, finished=True)
    stopped = status == highspy.HighsModelStatus.kTimeLimit
    bound = 0.0
    if stopped and len(bought) and math.isfinite(info.mip_dual_bound):
        bound = program.constant + math.ldexp(info.mip_dual_bound, -shift)
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer(bound=bound, gave_up=not stopped)
    values: Floats = np.array(highs.getSolution().col_value)
    items = tuple(program.items[bought].repeat(values[bought].round().astype(np.intp)).tolist())
    cost = program.constant + math.ldexp(info.objective_function_value, -shift)
    if status == highspy.HighsModelStatus.kOptimal:
        return Answer(items, cost, cost, finished=True)
    return Answer(items, cost, bound, gave_up=not stopped)


def load(highs: Any, program: Program, shift: int) -> None:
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
        np.full(count, program.limits),
        program.lower,
        program.upper,
        program.starts,
        program.columns,
        program.values,
        (program.items != FRESH).astype(np.int32),
    )


def _run(highs: Any, meanwhile: Callable[[], bool]) -> None:
    """Run HiGHS in a thread of its own, since Python sees no signal during a call to it.

    That also gives it a scheduler of its own, whatever thread count this process has used before.
    """
    cancelled, done = threading.Event(), threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            done.set()

    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(cancelled.is_set()))
    thread = threading.Thread(target=work, name="highs")
    try:
        thread.start()
        while not done.wait(0 if meanwhile() else 0.1):
            pass
    finally:
        cancelled.set()
        if thread.is_alive():
            thread.join()
