"""A travel matrix of 5,000 areas by 2,000 sites: reading it, storing it, and serving from it."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import wideshut as ws
from support.serving import ask, start_server
from support.timing import Figure, best_times

AREAS, SITES, SPEC = 5000, 2000, "nmfl:cost=5000"
READ = f"import wideshut as ws; ws.load_instance('times.csv', '{SPEC}')"
# polars allocates outside Python, so only the system's count has all of the memory.
PEAK = """
import polars, psutil, threading, time, wideshut as ws
ws.load_instance('small.csv', '{spec}')
process = psutil.Process()
before = peak = process.memory_info().rss
reader = threading.Thread(target=ws.load_instance, args=['times.csv', '{spec}'])
reader.start()
while reader.is_alive():
    peak = max(peak, process.memory_info().rss)
    time.sleep(0.001)
print(peak - before)
"""


def write_matrix(folder, rng, shape=(AREAS, SITES)):
    areas, sites = (rng.uniform(0, 3000, (count, 2)) for count in shape)
    seconds = np.linalg.norm(areas[:, None] - sites, axis=2) * rng.uniform(1, 1.4, shape)
    frame = pl.DataFrame(seconds.round(2), [f"Site {at}" for at in range(shape[1])], orient="row")
    frame.insert_column(0, pl.Series("area", [f"a{at}" for at in range(shape[0])]))
    frame.write_csv(folder / "times.csv")
    frame[:3, :3].write_csv(folder / "small.csv")


def measure():
    with tempfile.TemporaryDirectory() as place:
        folder, rng = Path(place), np.random.default_rng(0)
        write_matrix(folder, rng)
        file, numbers = folder / "times.csv", 8 * AREAS * SITES

        def python(code):
            return subprocess.check_output([sys.executable, "-c", code], cwd=folder)

        def serve():
            (folder / "journal.db").unlink(missing_ok=True)
            with start_server(folder) as server:
                assert ask(server, {"request": "a7"})["use"]

        what = f"a matrix of {AREAS:,} by {SITES:,}"
        ours, alone = best_times(lambda: ws.load_instance(file, SPEC), lambda: pl.read_csv(file))
        yield Figure(f"Reading {what}, against polars", ours / alone, "times", at_most=3)
        peak = int(python(PEAK.format(spec=SPEC)))
        yield Figure("Its peak memory, against its numbers", peak / numbers, "times", at_most=4)

        history = [[f"a{at}" for at in rng.integers(AREAS, size=100)] for _ in range(4)]
        ws.make_plan(ws.load_instance(file, SPEC), history).save(folder / "plan.json")
        size = (folder / "plan.json").stat().st_size / file.stat().st_size
        yield Figure("The size of its plan, against the CSV file", size, "times", at_most=1)
        opened, read = best_times(
            lambda: ws.load_plan(folder / "plan.json"), lambda: ws.load_instance(file, SPEC)
        )
        yield Figure(
            "Opening that plan, against reading the matrix", opened / read, "times", at_most=1.25
        )
        served, read = best_times(serve, lambda: python(READ))
        what = "`serve` up to its first answer, against a process that reads that matrix"
        yield Figure(what, served / read, "times", at_most=1.25)
