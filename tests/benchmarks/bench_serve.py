"""Piped `serve` against `run`, and the memory of a server over a million requests."""

import subprocess
import sys
import tempfile
import threading
from pathlib import Path

import numpy as np

import wideshut as ws
from support.data import DATA
from support.serving import as_lines, ask, keyed, start_server
from support.timing import Figure, best_times
from wideshut_examples import town

REQUESTS = 200_000
TENTH_OF_A_MILLION = 100_000
HISTORY = [500] * 14


def cover(folder, rng):
    def draw(count):
        return [{"request": str(row)} for row in rng.integers(1, 201, count).tolist()]

    return ws.load_instance(DATA / "set-cover" / "scp41.txt"), draw


def points(folder, rng):
    sites = town(rng).sites
    rows = [(name, *at) for name, at in zip(sites.ids, sites.coordinates.tolist(), strict=True)]
    ws.write_csv(folder / "sites.csv", ["site", "lat", "lon"], rows)
    low, high = sites.coordinates.min(axis=0), sites.coordinates.max(axis=0)

    def draw(count):
        places = rng.uniform(low, high, (count, 2)).round(6).tolist()
        return [{"lat": str(lat), "lon": str(lon)} for lat, lon in places]

    return ws.load_instance(folder / "sites.csv", "metric-fl:cost=20"), draw


NAMES = {cover: "scp41", points: "points that never repeat"}


def pipe(server, batches):
    """Feeds each (bytes, number of lines) through a real pipe, and yields once it is answered."""

    def feed(content):
        server.stdin.write(content)
        server.stdin.flush()

    for content, count in batches:
        feeder = threading.Thread(target=feed, args=[content])
        feeder.start()
        while count:
            chunk = server.stdout.read1(1 << 20)
            assert chunk and b'"error"' not in chunk, chunk[:300] or server.stderr.read()
            count -= chunk.count(b"\n")
        feeder.join()
        yield


def rates(name, folder, instance, history, rows):
    requests = [instance.parse(row) for row in rows]
    setup = ws.choose(instance.problem, history)
    source, content = instance.source_file()
    (folder / source).write_bytes(content)
    ws.write_csv(folder / "requests.csv", list(rows[0]), [list(row.values()) for row in rows])
    past = [(day, *instance.row(each).values()) for day, run in enumerate(history) for each in run]
    ws.write_csv(folder / "past.csv", ["period", *rows[0]], past)
    lines = as_lines(keyed(rows))

    def in_python():
        ws.run(instance.problem, setup.strategy, requests, advice=setup.advice)

    def command():
        words = ["run", source, "--problem", instance.spec, "--requests", "requests.csv"]
        words = [sys.executable, "-m", "wideshut", *words, "--history", "past.csv", "--json"]
        subprocess.run(words, cwd=folder, check=True, stdout=subprocess.DEVNULL)

    def served():
        (folder / "journal.db").unlink(missing_ok=True)
        with start_server(folder) as server:
            list(pipe(server, [(lines, len(rows))]))

    python_time, command_time, serve_time = best_times(in_python, command, served, repeats=2)
    what = f"piped `serve` with keys, {name}, against"
    yield Figure(f"{what} `run --json`", command_time / serve_time, "of the rate", at_least=0.2)
    yield Figure(f"{what} `ws.run`", python_time / serve_time, "of the rate", at_least=0.2)


def resident_megabytes(server):
    words = ["ps", "-o", "rss=", "-p", str(server.pid)]
    status = Path(f"/proc/{server.pid}/statm")
    if status.exists():
        return int(status.read_text().split()[1]) * 4 / 1024
    return int(subprocess.check_output(words)) / 1024


def growth(name, folder, draw):
    def tenth(part):
        rows = enumerate(draw(TENTH_OF_A_MILLION))
        return as_lines({"key": f"{part}-{at}"} | row for at, row in rows), TENTH_OF_A_MILLION

    with start_server(folder, "million.db") as server:
        sizes = [resident_megabytes(server) for _ in pipe(server, map(tenth, range(10)))]
        assert ask(server, {"command": "status"})["served"] == 10 * TENTH_OF_A_MILLION
    what = f"`serve` memory after 1,000,000 requests against 100,000, {name}"
    return Figure(what, sizes[-1] / sizes[0], "times", at_most=1.1)


def planned_cases(*cases):
    """Each case's name, a folder with its plan, its instance, its history, and more requests."""
    for case in cases or NAMES:
        with tempfile.TemporaryDirectory() as place:
            folder = Path(place)
            instance, draw = case(folder, np.random.default_rng(0))
            history = [[instance.parse(row) for row in draw(count)] for count in HISTORY]
            ws.make_plan(instance, history).save(folder / "plan.json")
            yield NAMES[case], folder, instance, history, draw


def measure():
    for name, folder, instance, history, draw in planned_cases():
        yield from rates(name, folder, instance, history, draw(REQUESTS))
        yield growth(name, folder, draw)
