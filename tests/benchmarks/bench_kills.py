"""1,000 SIGKILLs of a server under load, while days roll and backups are made and killed too."""

import http.client
import json
import shutil
import signal
import sqlite3
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from datetime import date, timedelta
from itertools import count
from pathlib import Path

import numpy as np

import wideshut as ws
from support.http import PATIENCE, send
from support.nursery import nursery_in
from support.serving import ELEMENTS, cover_plan
from support.timing import Figure

KILLS, CLIENTS, REQUESTS_A_DAY = 1000, 8, 50
# This share of the kills comes while the server starts, and of the backups is killed.
EARLY, BACKUPS_KILLED = 0.1, 0.5


class Clients:
    """Each sends its last answered request again, and then the one that got no answer."""

    def __init__(self):
        self.answered, self.changed = {}, 0
        self.has_answer = threading.Event()
        self._numbers = count()
        self._to_send = [[] for _ in range(CLIENTS)]

    def run(self, client, port, *, only_retries=False):
        queue, last = self._to_send[client], []
        with suppress(OSError, http.client.HTTPException):
            while queue or not only_retries:
                queue[:] = queue or [next(self._numbers)]
                status, _, text = send(port, "POST", "/requests", line(queue[0]))
                assert status == 200, text
                if queue[0] not in self.answered:
                    self.has_answer.set()
                self.changed += self.answered.setdefault(queue[0], text.strip()) != text.strip()
                last = [queue.pop(0)]
        queue[:0] = last


def line(number):
    day = date(2020, 1, 1) + timedelta(number // REQUESTS_A_DAY)
    request = np.random.default_rng(number).integers(ELEMENTS)
    return {"key": number, "request": f"e{request}", "time": f"{day} 08:00"}


def stored_in(path):
    """Each decision's key and answer, as SQLite alone reads them."""
    ws.read_journal(path, verify=True)
    with closing(sqlite3.connect(path)) as connection:
        rows = connection.execute("SELECT key, answer FROM entries WHERE key NOT NULL").fetchall()
    return {int(key): text for key, text in rows}


def lacking(answered, path):
    stored = stored_in(path)
    return sum(stored.get(key) != text for key, text in answered.items())


def back_up_until(done, folder, clients, tally):
    rng, promised, seconds = np.random.default_rng(1), None, 1.0
    with nursery_in(folder) as nursery:
        while not done.wait(rng.uniform(0, 2 * seconds)):
            before, start = dict(clients.answered), time.monotonic()
            nursery.run("journal", "journal.db", "--backup", "backup.db", "--json")
            if kill := promised is not None and rng.random() < BACKUPS_KILLED:
                time.sleep(rng.uniform(0, seconds))
            said, status = nursery.stop(signal.SIGKILL if kill else None)
            assert status in (0, -signal.SIGKILL), said
            if status == 0:
                promised, seconds = before, time.monotonic() - start
            tally["backups killed" if status else "backups"] += 1
            tally["lacking in backups"] += lacking(promised, folder / "backup.db")


def check_plain_copy(folder, clients, tally):
    copy = shutil.copy(folder / "journal.db", folder / "copy.db")
    tally["copies"] += 1
    try:
        tally["lacking in copies"] += lacking(clients.answered, copy)
    except ws.InputError as error:
        assert "lacks its -wal" in str(error) or "damaged" in str(error), error
        tally["copies refused"] += 1


def kill_often(folder, clients, tally, kills):
    rng, done = np.random.default_rng(0), threading.Event()
    with nursery_in(folder) as nursery, ThreadPoolExecutor(CLIENTS + 1) as pool:

        def start(**how):
            began = time.monotonic()
            nursery.serve("plan.json", "--roll")
            port = nursery.port()
            running = [pool.submit(clients.run, each, port, **how) for each in range(CLIENTS)]
            return running, time.monotonic() - began

        backups, seconds = None, None
        try:
            for _ in range(kills):
                if seconds and rng.random() < EARLY:
                    nursery.serve("plan.json", "--roll")
                    running, wait = [], rng.uniform(0, seconds)
                else:
                    clients.has_answer.clear()
                    (running, seconds), wait = start(), 10 ** rng.uniform(-3.5, -0.7)
                    assert clients.has_answer.wait(PATIENCE)
                backups = backups or pool.submit(back_up_until, done, folder, clients, tally)
                time.sleep(wait)
                said, status = nursery.stop(signal.SIGKILL)
                assert status == -signal.SIGKILL and "differs" not in said, said
                for each in running:
                    each.result()
                if backups.done():
                    backups.result()
                check_plain_copy(folder, clients, tally)
        finally:
            done.set()
        backups.result()
        for each in start(only_retries=True)[0]:
            each.result()
        nursery.stop(signal.SIGTERM)


def measure(kills=KILLS):
    clients, tally = Clients(), Counter()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cover_plan(folder, period="day", samples=4)
        kill_often(folder, clients, tally, kills)
        lost = lacking(clients.answered, folder / "journal.db") + clients.changed
        summary = ws.read_journal(folder / "journal.db").to_dict()
    answers = list(map(json.loads, clients.answered.values()))
    bought = Counter((each["period"], item) for each in answers for item in each["buy"])
    twice = summary["served"] - len(answers) + bought.total() - len(bought)
    run = f"{kills:,} kills, {len(answers):,} answers, {len(summary['periods']):,} periods"
    backups = f"{tally['backups']:,} backups, and {tally['backups killed']:,} that were killed"
    copies = f"{tally['copies']:,} plain copies, {tally['copies refused']:,} of them refused"
    yield Figure(run, lost, "answers lost or changed", at_most=0)
    yield Figure(run, twice, "served or bought twice", at_most=0)
    yield Figure(backups, tally["lacking in backups"], "answers lacking", at_most=0)
    yield Figure(copies, tally["lacking in copies"], "answers lacking in the rest", at_most=0)
