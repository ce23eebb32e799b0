"""A start of `serve` on a journal with 100 closed periods, against one with 10."""

import json
import shutil
from functools import partial

import wideshut as ws
from benchmarks.bench_serve import planned_cases
from support.serving import ask, start_server
from support.timing import Figure, best_times

REQUESTS = 5_000


def start(folder, closed):
    with start_server(folder, f"{closed}.db") as server:
        assert ask(server, {"command": "status"})["period"] == closed + 1


def measure():
    for name, folder, _, _, draw in planned_cases():
        plan = ws.load_plan(folder / "plan.json")
        for periods in (range(10), range(10, 100)):
            with ws.LiveRun(plan, folder / "journal.db") as live:
                for period in periods:
                    rows = enumerate(draw(REQUESTS))
                    live.answer(json.dumps({"key": f"{period}-{at}"} | row) for at, row in rows)
                    live.new_period()
            shutil.copy(folder / "journal.db", folder / f"{periods.stop}.db")
        few, many = best_times(partial(start, folder, 10), partial(start, folder, 100))
        what = f"a start after 100 periods of 5,000 requests ({many:.1f} s) against 10, {name}"
        yield Figure(what, many / few, "times as long", at_most=1.5)
