"""A start of `serve` on a journal with 100 closed periods, against one with 10."""

import json
import warnings
from functools import partial

import wideshut as ws
from benchmarks.bench_serve import planned_cases
from support.serving import ask, start_server
from support.timing import Figure, best_times

REQUESTS = 5_000


def write_journal(path, plan, rows, closed):
    """One period is served, and the others are copies of it under new keys, which is quicker."""
    with ws.LiveRun(plan, path) as live:
        live.answer(map(json.dumps, rows))
        journal = live._session.journal
        served = list(enumerate(journal.entries(1)))
        for period in range(2, closed + 1):
            copies = [(period, f'"{period}-{at}"', *entry[2:]) for at, entry in served]
            journal.append(copies, {})
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*replay differs")
        with ws.LiveRun(plan, path) as live:
            live.new_period()


def start(folder, closed):
    with start_server(folder, f"{closed}.db") as server:
        assert ask(server, {"command": "status"})["period"] == closed + 1


def measure():
    for name, folder, _, _, draw in planned_cases():
        plan, rows = ws.load_plan(folder / "plan.json"), draw(REQUESTS)
        for closed in (10, 100):
            write_journal(folder / f"{closed}.db", plan, rows, closed)
        few, many = best_times(partial(start, folder, 10), partial(start, folder, 100))
        what = f"a start after 100 periods of 5,000 requests ({many:.1f} s) against 10, {name}"
        yield Figure(what, many / few, "times as long", at_most=1.5)
