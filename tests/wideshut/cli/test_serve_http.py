import http.client
import json
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest

import wideshut as ws
from support.http import PATIENCE, send
from support.nursery import nursery_in
from support.serving import cover_history, cover_plan, draw_rows, keyed, timed

CLIENTS = 8


@pytest.fixture
def nursery(tmp_path):
    with nursery_in(tmp_path, WEB_CONCURRENCY="not a number") as nursery:
        yield nursery


def send_some(port, lines, answered, count, then):
    """Eight clients send what has no answer, and call `then` after `count` new answers."""
    enough, goal = threading.Event(), len(answered) + count

    def client(own):
        done = [line for line in own if line["key"] in answered]
        for line in [*done[-1:], *(line for line in own if line not in done)]:
            try:
                status, _, text = send(port, "POST", "/requests", line)
            except (OSError, http.client.HTTPException):
                return
            if status == 503:
                return
            assert status == 200 and answered.setdefault(line["key"], text) == text
            if len(answered) >= goal:
                enough.set()

    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [pool.submit(client, lines[at::CLIENTS]) for at in range(CLIENTS)]
        for each in clients:
            each.add_done_callback(lambda _: all(one.done() for one in clients) and enough.set())
        enough.wait(PATIENCE)
        outcome = then()
        for each in clients:
            each.result()
    return outcome


@pytest.mark.filterwarnings("ignore:.*sets every price")
def test_no_answer_is_lost_to_kills_rolls_a_new_plan_or_a_full_disk(nursery, tmp_path):
    first = cover_plan(tmp_path, period="day", seed=3)
    dearer = ws.load_instance(tmp_path / "cover.csv", "set-cover:cost=4")
    ws.make_plan(dearer, cover_history(dearer), period="day").save(tmp_path / "dearer.json")
    rng, lines, answered = np.random.default_rng(0), keyed(timed(draw_rows(0, 480), 60)), {}
    journal, plan = tmp_path / "journal.db", ["plan.json", "--roll"]

    def kill():
        time.sleep(10 ** rng.uniform(-4.5, -2.3))
        return nursery.stop(signal.SIGKILL)

    for life in range(12):
        plan = ["dearer.json", "--roll", "--adopt"] if life > 5 else plan
        some = lines[: 40 * (life + 1)]
        if life in (3, 8):
            log = tmp_path / "journal.db-wal"
            nursery.serve(*plan, disk=max(journal.stat().st_size, log.stat().st_size) + 30_000)
            said, status = send_some(nursery.port(), some, answered, len(lines), nursery.stop)
            assert status == 2 and "error: journal.db: the disk is full" in said
        else:
            nursery.serve(*plan)
            _, status = send_some(nursery.port(), some, answered, rng.integers(10, 30), kill)
            assert status == -signal.SIGKILL
    nursery.serve(*plan)
    port = nursery.port()
    send_some(port, lines, answered, len(lines), lambda: None)
    assert [send(port, "POST", "/requests", line)[2] for line in lines[::7]] == [
        answered[line["key"]] for line in lines[::7]
    ]
    said, status = nursery.stop(signal.SIGTERM)
    assert status == 143 and said.startswith("Period ") and " goes on, with " in said
    assert sorted(path.name for path in tmp_path.glob("journal*")) == [
        "journal.db",
        "journal.db.lock",
    ]

    summary = ws.read_journal(journal, verify=True)
    given = [json.loads(answered[line["key"]]) for line in lines]
    stored = summary.decisions_frame().sort("key")["key", "period", "buy"].rows()
    assert stored == sorted((each["key"], each["period"], ",".join(each["buy"])) for each in given)
    prices = dict(zip(first.instance.item_ids, first.instance.problem.costs, strict=True))
    plans = [period["plan"] == first._id for period in summary.periods]
    assert plans == sorted(plans, reverse=True) and len(set(plans)) == 2
    assert len({period["label"] for period in summary.periods} - {None}) == 8
    for period, is_first in zip(summary.periods, plans, strict=True):
        own = [each for each in given if each["period"] == period["period"]]
        bought = [item for each in own for item in each["buy"]]
        assert (period["served"], len(set(bought))) == (len(own), len(bought))
        assert {item for each in own for item in each["use"]} <= {*bought, *period["upfront"]}
        assert period["cost"]["online"] == sum(prices[item] if is_first else 4 for item in bought)


def test_more_silent_connections_than_open_files_stop_nobody(nursery, tmp_path):
    cover_plan(tmp_path, mode="lazy")
    nursery.serve("plan.json", files=256)
    port = nursery.port()
    with ExitStack() as held:
        for at in range(400):
            silent = held.enter_context(socket.create_connection(("127.0.0.1", port), PATIENCE))
            silent.sendall([b"", b"GET /hea", b"\0\r\n\r\n", b"", b""][at % 5])
        assert send(port, "GET", "/health")[0] == 200
        assert send(port, "POST", "/requests", {"request": "e1"})[0] == 200
    said, status = nursery.stop(signal.SIGTERM)
    assert status == 143 and len(said.splitlines()) == 1


def test_a_port_in_use_starts_no_journal(cli, tmp_path):
    cover_plan(tmp_path, mode="lazy")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port, journal = taken.getsockname()[1], tmp_path / "journal.db"
        result = cli("serve", tmp_path / "plan.json", "--journal", journal, "--http", port)
    assert result.exit_code == 2 and f"cannot listen on port {port} of 127.0.0.1" in result.stderr
    assert not journal.exists()


def test_a_rolling_server_loads_no_library_while_clients_wait(tmp_path):
    cover_plan(tmp_path, period="day")
    script = (
        "import json, sys, wideshut as ws\n"
        "from wideshut._serving.http.writer import Writer\n"
        "Writer(live := ws.LiveRun(ws.load_plan('plan.json'), roll=True))\n"
        "before = set(sys.modules)\n"
        "for day in range(1, 29): live.serve({'request': f'e{day}'}, time=f'{day} Feb 2024')\n"
        "new = {name.partition('.')[0] for name in set(sys.modules) - before}\n"
        "print(live.status()['period'], new & {'numba', 'polars', 'scipy'}, 'numba' in before)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stdout.split() == [b"28", b"set()", b"True"], done.stderr


def test_the_pipe_imports_no_web_server(tmp_path):
    cover_plan(tmp_path, mode="lazy")
    words = ["-X", "importtime", "-m", "wideshut", "serve", "plan.json", "--journal", "journal.db"]
    done = subprocess.run([sys.executable, *words], cwd=tmp_path, input=b"", capture_output=True)
    assert done.returncode == 0 and b"sqlite3" in done.stderr
    assert not [name for name in (b"starlette", b"uvicorn", b"prometheus") if name in done.stderr]
