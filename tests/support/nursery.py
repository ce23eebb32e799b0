"""Commands as processes that a test may kill. Each is forked, which spares it the imports."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

_SCRIPT = """
import json, os, resource, sys
import polars
import wideshut as ws
import wideshut._cli.journal, wideshut._cli.serve, wideshut._serving.http.server, rich.table
from wideshut._cli.main import wideshut
from wideshut._engine.compiled import KERNELS
from wideshut._tables.zones import zone_named, zone_names
from wideshut_set_cover import SetCover

ws.LiveRun(ws.make_plan(SetCover.from_sets({"A": [1], "B": [1, 2]}), [[1, 2]])).close()
for line in iter(sys.stdin.readline, ""):
    words, limits = json.loads(line)
    if "--roll" in words:  # Not all of the warm-up: a child cannot use polars' threads.
        KERNELS.load()
        list(map(zone_named, zone_names()))
    if not (child := os.fork()):
        print("process", os.getpid(), flush=True)
        for name, most in limits.items():
            resource.setrlimit(getattr(resource, name), (most, most))
        try:
            wideshut(words)
        except SystemExit as stop:
            sys.stdout.flush()
            os._exit(stop.code)
    # Left unreaped until it is asked for, so that its id cannot pass to another process.
    os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
    print("ended", flush=True)
    sys.stdin.readline()
    print("status", os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


class Nursery:
    def __init__(self, process):
        self._process, self.pid = process, None

    def run(self, *words, disk=None, files=None):
        """Start a command, with at most `disk` bytes in a file and so many open `files`."""
        limits = {"RLIMIT_FSIZE": disk, "RLIMIT_NOFILE": files}
        self._say(json.dumps([words, {name: most for name, most in limits.items() if most}]))
        self.pid = int(self._until("process ")[1])

    def serve(self, *words, **limits):
        self.run("serve", *words, "--journal", "journal.db", "--http", "127.0.0.1:0", **limits)

    def port(self):
        return int(self._until("Serving on http://127.0.0.1:")[1])

    def stop(self, how=None):
        """What the command said, and its exit status."""
        if how is not None:
            os.kill(self.pid, how)
        said, _ = self._until("ended\n")
        self.pid = None
        self._say("")
        return said, int(self._until("status")[1])

    def _say(self, line):
        self._process.stdin.write(line + "\n")
        self._process.stdin.flush()

    def _until(self, mark):
        said = ""
        while mark not in (line := self._process.stdout.readline()):
            assert line and line != "ended\n", said
            said += line
        return said, line.partition(mark)[2]


@contextmanager
def nursery_in(folder, **variables):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    env = {name: value for name, value in os.environ.items() if name != "WIDESHUT_TOKEN"}
    command = [sys.executable, "-c", _SCRIPT]
    with subprocess.Popen(command, cwd=folder, text=True, env=env | variables, **pipes) as process:
        nursery = Nursery(process)
        try:
            yield nursery
        finally:
            if nursery.pid is not None:
                with suppress(ProcessLookupError):
                    os.kill(nursery.pid, signal.SIGKILL)
