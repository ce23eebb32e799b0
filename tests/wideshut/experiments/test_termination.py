import os
import signal
import subprocess
import sys

import pytest

STUCK = """
import os, sys, time
import wideshut as ws

class Stuck(ws.Cheapest):
    def start(self, *arguments):
        print("started", file=sys.stderr, flush=True)
        # Python would not see a signal that came just before one long sleep.
        for _ in range(2000):
            time.sleep(0.05)

@ws.hookimpl
def wideshut_strategies():
    return {"stuck": Stuck}
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_sigterm_leaves_no_worker_and_no_temporary_folder(write, tmp_path, jobs):
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    command = [sys.executable, "-m", "wideshut", "compare", write("i.csv", "item,request ⏎ A,u")]
    command += [
        "--plugin",
        write("stuck.py", STUCK),
        "--strategy",
        "stuck",
        "--jobs",
        jobs,
        "--quiet",
    ]
    environment = os.environ | {"TMPDIR": str(temporary), "JOBLIB_TEMP_FOLDER": str(temporary)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=environment) as process:
        assert process.stderr.readline().startswith(b"started")
        process.terminate()
        # Every worker holds this pipe, so it ends only when they all have.
        _, said = process.communicate(timeout=30)
    assert process.returncode == 128 + signal.SIGTERM
    assert said.replace(b"started", b"").strip() == b""
    assert list(temporary.iterdir()) == []
