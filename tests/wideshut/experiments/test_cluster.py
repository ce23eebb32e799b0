"""On a real Dask cluster of two worker processes, on 127.0.0.1."""

import os
import signal
import sys

import pytest
from distributed import Client, LocalCluster

import wideshut as ws
from support.tiny import tiny

PROBLEM = tiny("nmfl", 0, items=12, requests=30).problem
GIVEN = {"setting": ["prophet", "two-stage"], "trials": 12, "samples": 5}


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as running:
        yield running


@pytest.fixture(scope="module")
def serial():
    return ws.compare(PROBLEM, **GIVEN)


def test_the_numbers_equal_the_serial_runs(cluster, serial):
    assert ws.compare(PROBLEM, scheduler=cluster.scheduler_address, **GIVEN) == serial


def test_also_when_a_worker_is_killed_midway(cluster, serial):
    with Client(cluster, set_as_default=False) as client:
        victim = next(iter(client.run(os.getpid).values()))
    killed = []

    def kill(done, total):
        if done == 2:
            os.kill(victim, signal.SIGKILL)
            killed.append(victim)

    assert (
        ws.compare(PROBLEM, scheduler=cluster.scheduler_address, progress=kill, **GIVEN) == serial
    )
    assert killed


def test_a_worker_that_lacks_a_plugin_says_which(cluster, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text(
        "import wideshut as ws\n"
        "class Mine(ws.Cheapest): pass\n"
        "@ws.hookimpl\n"
        "def wideshut_strategies(): return {'mine': Mine}\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    registry = ws.Registry()
    registry.register(__import__("only_here"))
    try:
        with pytest.raises(ws.PluginError, match=r"a worker lacks .*'only_here'"):
            ws.compare(PROBLEM, registry=registry, scheduler=cluster.scheduler_address, trials=2)
    finally:
        del sys.modules["only_here"]
