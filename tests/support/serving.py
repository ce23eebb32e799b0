"""Small plans, and `wideshut serve` as a process of its own."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import wideshut as ws

ITEMS, ELEMENTS = 30, 60


def write_cover(folder, seed=0):
    """A table of pairs: items s0, s1, ... at several prices, each element e0, e1, ... in three."""
    rng = np.random.default_rng(seed)
    costs = rng.integers(1, 9, ITEMS)
    rows = [
        f"s{item},e{element},{costs[item]}"
        for element in range(ELEMENTS)
        for item in rng.choice(ITEMS, 3, replace=False)
    ]
    path = Path(folder, "cover.csv")
    path.write_text("\n".join(["item,request,cost", *rows]) + "\n")
    return path


def draw_rows(seed, count):
    return [
        {"request": f"e{e}"} for e in np.random.default_rng(seed).integers(ELEMENTS, size=count)
    ]


def cover_history(instance, runs=4, length=15):
    return [[instance.parse(row) for row in draw_rows(100 + run, length)] for run in range(runs)]


def cover_plan(folder, **choices):
    """The plan, saved as plan.json in `folder`."""
    instance = ws.load_instance(write_cover(folder))
    plan = ws.make_plan(instance, cover_history(instance), **choices)
    plan.save(Path(folder, "plan.json"))
    return plan


def as_lines(objects):
    return "".join(json.dumps(each) + "\n" for each in objects).encode()


def keyed(rows):
    return [{"key": f"k{number}"} | row for number, row in enumerate(rows)]


def timed(rows, per_day):
    """With times on one day after another, from Monday 4 March 2024."""
    return [row | {"time": f"2024-03-{4 + at // per_day:02} 08:00"} for at, row in enumerate(rows)]


def answer(live, *objects):
    return [json.loads(line) for line in live.answer(map(json.dumps, objects))]


def start_server(folder, journal="journal.db", **popen):
    command = [sys.executable, "-m", "wideshut", "serve", "plan.json", "--journal", journal]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, cwd=folder, **(pipes | popen))


def ask(server, line):
    server.stdin.write(as_lines([line]))
    server.stdin.flush()
    return json.loads(server.stdout.readline())
