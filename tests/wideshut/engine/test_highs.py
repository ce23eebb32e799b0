import signal
import subprocess
import sys

import joblib
import numpy as np
import pytest

import wideshut as ws
from support.data import ROOT
from support.optimum import Only, hard_cover, recount
from support.tiny import tiny
from wideshut._engine import highs
from wideshut._engine.child import call_in_child
from wideshut._engine.deadline import Deadline
from wideshut_set_cover import SetCover

CASE = tiny("nmfl", 3, items=8, requests=12)
INTERRUPTED = """
import signal, sys, threading, os
import wideshut as ws
from support.optimum import Only, hard_cover
from wideshut._optimum import solve

def minimise(*arguments, real=solve.minimise):
    threading.Timer(0.7, os.kill, (os.getpid(), signal.SIGINT)).start()
    return real(*arguments)

signal.signal(signal.SIGINT, signal.default_int_handler)
solve.minimise = minimise
rows = int(sys.argv[1])
try:
    ws.solve(Only("formulated", hard_cover(rows, 400)), range(rows), time_limit=None)
except KeyboardInterrupt:
    sys.exit(128 + signal.SIGINT)
"""


def solved(in_child=False):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(highs, "_LARGE_ENTRIES", 0 if in_child else 10**9)
        return ws.solve(Only("formulated", CASE.problem), CASE.universe).cost


@pytest.mark.parametrize("in_child", [False, True])
def test_prints_nothing(in_child, capfd):
    assert solved(in_child) == CASE.optimum(CASE.universe)
    assert capfd.readouterr() == ("", "")


def test_works_in_worker_processes():
    rows = np.vstack([np.eye(10), np.ones((highs._LARGE_ENTRIES // 10, 10))])
    problem = Only("formulated", SetCover.from_matrix(rows))
    jobs = [joblib.delayed(ws.solve)(problem, range(count)) for count in (4, len(rows))]
    assert [solution.cost for solution in joblib.Parallel(2)(jobs)] == [4, 10]


def test_works_after_highs_has_run_with_other_threads():
    import highspy

    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", 2)
    other.minimize(other.addBinary())
    try:
        assert solved() == CASE.optimum(CASE.universe)
    finally:
        highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("rows", [400, 3000])
def test_a_solution_in_hand_at_the_time_limit_is_not_optimal(rows):
    problem = hard_cover(rows, 400)
    solution = ws.solve(Only("formulated", problem), range(rows), time_limit=0.7)
    assert solution.status == "time-limit"
    assert solution.bound < solution.cost == recount(problem, range(rows), solution)


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("rows", [400, 3000])
def test_ctrl_c_ends_a_search_that_would_take_hours(rows):
    command = [sys.executable, "-c", INTERRUPTED, str(rows)]
    ended = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, timeout=60)
    assert (ended.returncode, ended.stdout, ended.stderr) == (128 + signal.SIGINT, b"", b"")


def test_the_child_has_loaded_highspy_before_it_reads_its_work():
    assert call_in_child(eval, ("'highspy' in __import__('sys').modules",), Deadline()) is True
