"""`run` on one day of the Uber log with 14 days of history, and `plan` on its month."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import wideshut as ws
from support.data import DATA
from support.timing import Figure

LOG = DATA / "logs/uber_nyc_april_2014.csv.zip"
PROBLEM = "metric-fl:cost=100"
# A process inherits the peak memory of its parent, so a small one starts the command.
LAUNCHER = """
import resource, subprocess, sys
subprocess.run([sys.executable, "-m", "wideshut", *sys.argv[1:]], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def write_files(folder):
    sites = ws.grid_sites(LOG, 1)
    sites.write_csv(folder / "sites.csv")
    instance = ws.load_instance(sites, PROBLEM)
    *past, today = ws.read_log(instance, LOG, period="day").runs(0, 15)
    history = [(day, *point) for day, run in enumerate(past) for point in run]
    ws.write_csv(folder / "past.csv", ["period", "lat", "lon"], history)
    ws.write_csv(folder / "today.csv", ["lat", "lon"], today)
    return ws.solve(instance, today, time_limit=60).bound


def seconds_to_plan(folder):
    words = ["plan", "sites.csv", "--problem", PROBLEM, "--history", LOG, "--period", "day"]
    start = time.perf_counter()
    command = [sys.executable, "-m", "wideshut", *words, "--out", "plan.json"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def measure():
    with tempfile.TemporaryDirectory() as folder:
        bound = write_files(Path(folder))
        words = ["run", "sites.csv", "--problem", PROBLEM, "--requests", "today.csv", "--json"]
        words = [sys.executable, "-c", LAUNCHER, *words, "--history", "past.csv"]
        start = time.perf_counter()
        output = subprocess.check_output(words, cwd=folder)
        seconds = time.perf_counter() - start
        planning = seconds_to_plan(folder)
    result, kilobytes = map(json.loads, output.splitlines())
    what = f"`run` on an Uber day of {len(result['decisions']):,} requests"
    yield Figure(f"{what}, time", seconds, "s", at_most=60)
    yield Figure(f"{what}, peak memory", kilobytes / 2**20, "GB", at_most=2)
    yield Figure(f"{what}, cost", result["cost"]["total"] / bound, "times the bound", at_most=1.14)
    yield Figure("`plan` on the Uber month, time", planning, "s", at_most=17.5)
