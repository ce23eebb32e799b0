import json
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest

import wideshut as ws
from support.serving import (
    answer,
    as_lines,
    ask,
    cover_history,
    cover_plan,
    draw_rows,
    keyed,
    start_server,
)

STATUS = {"command": "status"}

# Each line of input forks one server, which spares each restart the imports.
NURSERY = """
import os, sys
import polars
import wideshut as ws
import wideshut._cli.serve
from wideshut._cli.main import wideshut
from wideshut_set_cover import SetCover

ws.LiveRun(ws.make_plan(SetCover.from_sets({"A": [1], "B": [1, 2]}), [[1, 2]])).close()
for line in iter(sys.stdin.readline, ""):
    if not (child := os.fork()):
        print(os.getpid(), flush=True)
        sys.stdin, sys.stdout = open("requests"), open("answers", "w")
        try:
            wideshut(["serve", "plan.json", "--journal", "journal.db"])
        finally:
            os._exit(0)
    assert os.waitpid(child, 0)[1] == 9, "it ended before it was killed"
"""


@pytest.fixture
def plan(tmp_path):
    return cover_plan(tmp_path, mode="lazy")


def serve(cli, folder, lines):
    result = cli("serve", folder / "plan.json", "--journal", folder / "journal.db", stdin=lines)
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def lives(folder):
    """Servers on one journal, one after another: each a process id, its input and its output."""
    for name in ("requests", "answers"):
        os.mkfifo(folder / name)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", NURSERY], cwd=folder, bufsize=0, **pipes
    ) as nursery:
        while True:
            nursery.stdin.write(b"\n")
            pid = int(nursery.stdout.readline())
            with (
                open(folder / "requests", "wb", 0) as requests,
                open(folder / "answers", "rb") as out,
            ):
                yield pid, requests, out


def test_killed_at_many_moments_it_ends_as_an_unbroken_run_does(cli, tmp_path):
    plan = cover_plan(tmp_path, seed=3)
    rng, rows = np.random.default_rng(0), draw_rows(0, 240)
    lines = list(rows)
    for position in range(220, 59, -40):
        lines.insert(position, {"command": "new-period"})
    lines = keyed(lines)
    answered, kills = [], 0
    for pid, requests, answers in lives(tmp_path):
        # The client resends what it has no answer to, and some lines that it has.
        start = max(len(answered) - int(rng.integers(3)), 0)
        sent = lines[start : start + int(rng.integers(2, 22))]
        waited_for = int(rng.integers(len(sent) + 1))
        received = []
        for line in sent[:waited_for]:
            requests.write(as_lines([line]))
            received.append(answers.readline())
        for line in sent[waited_for:]:
            requests.write(as_lines([line]))
        time.sleep(10 ** rng.uniform(-4.5, -1.7))
        os.kill(pid, signal.SIGKILL)
        kills += 1
        received += answers.readlines()
        assert received[: len(answered) - start] == answered[start : start + len(received)]
        answered += received[len(answered) - start :]
        if len(answered) == len(lines):
            break
    with ws.LiveRun(plan) as unbroken:
        expected = answer(unbroken, *lines, STATUS)
    assert kills > 20 and list(map(json.loads, answered)) == expected[:-1]
    assert serve(cli, tmp_path, as_lines([*lines, STATUS])) == expected
    instance = plan.instance
    setup = ws.choose(instance.problem, cover_history(instance))
    first = map(instance.parse, rows[:60])
    ran = ws.run(instance.problem, setup.strategy, first, advice=setup.advice, seed=3)
    assert keyed(ran.to_dict(instance)["decisions"]) == expected[:60]


def test_a_lone_line_is_answered_at_once_and_a_second_process_is_refused(cli, plan, tmp_path):
    journal = tmp_path / "journal.db"
    with start_server(tmp_path) as server:
        assert ask(server, {"request": "e1"})["use"]
        before = journal.read_bytes()
        second = cli(
            "serve", tmp_path / "plan.json", "--journal", journal, stdin=as_lines([STATUS])
        )
        assert (second.exit_code, second.stdout) == (2, "")
        assert "journal.db: the journal is in use by another process" in second.stderr
        assert journal.read_bytes() == before
        assert ask(server, STATUS)["served"] == 1
        assert server.communicate() == (b"", b"") and server.returncode == 0


def test_a_refusal_within_the_process_does_not_let_go_of_the_lock(plan, tmp_path):
    with ws.LiveRun(plan, tmp_path / "journal.db"):
        with pytest.raises(ws.InputError, match="in use"):
            ws.LiveRun(plan, tmp_path / "journal.db")
        with start_server(tmp_path) as server:
            answers, complaint = server.communicate(as_lines([STATUS]))
    assert (server.returncode, answers) == (2, b"") and b"in use" in complaint


def test_a_full_disk_gives_no_answer_that_was_not_stored(cli, plan, tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    lines, answered = keyed(draw_rows(0, 1000)), []
    with start_server(tmp_path, preexec_fn=small_disk, bufsize=0) as server:
        for start in range(0, len(lines), 10):
            with suppress(BrokenPipeError):
                server.stdin.write(as_lines(lines[start : start + 10]))
            answered += filter(None, (server.stdout.readline() for _ in range(10)))
        complaint = server.communicate()[1].decode()
    assert server.returncode == 2 and complaint.startswith("error: journal.db: the disk is full")
    status, *again = serve(cli, tmp_path, as_lines([STATUS, *lines]))
    assert 0 < status["served"] == len(answered) < len(lines)
    assert again[: len(answered)] == list(map(json.loads, answered))


@pytest.mark.parametrize(
    ("stop", "status", "words"),
    [(signal.SIGINT, 130, b"interrupted\n"), (signal.SIGTERM, 143, b""), (None, 1, b"")],
    ids=["ctrl-c", "sigterm", "closed pipe"],
)
@pytest.mark.parametrize("idle", [0, 0.3], ids=["just answered", "waiting for input"])
def test_it_stops_cleanly(idle, stop, status, words, cli, plan, tmp_path):
    with start_server(tmp_path) as server:
        first = ask(server, {"key": 1, "request": "e1"})
        time.sleep(idle)
        if stop is None:
            server.stdout.close()
            server.stdin.write(as_lines([STATUS]))
            server.stdin.flush()
        else:
            server.send_signal(stop)
        assert (server.wait(30), server.stderr.read()) == (status, words)
    assert not (tmp_path / "journal.db-journal").exists()
    assert serve(cli, tmp_path, as_lines([{"key": 1, "request": "e1"}])) == [first]


def test_a_closed_input_is_named_and_starts_no_journal(plan, tmp_path):
    command = '"$0" -m wideshut serve plan.json --journal journal.db <&-'
    done = subprocess.run(
        ["sh", "-c", command, sys.executable], cwd=tmp_path, capture_output=True, check=False
    )
    assert done.returncode == 2
    assert b"standard input is closed" in done.stderr
    assert not (tmp_path / "journal.db").exists()


def test_bad_lines_get_one_answer_each(cli, plan, tmp_path):
    lines = [b"\xef\xbb\xbf" + as_lines([{"request": "e1"}]), b"x" * 3_000_000 + b"\n", b"\xff\n\n"]
    lines += [as_lines([{"request": "gone"}]), json.dumps(STATUS).encode()]
    answers = serve(cli, tmp_path, b"".join(lines))
    assert [each.get("code") for each in answers] == [None, 2, 2, 3, None]
    assert answers[-1]["served"] == 1


def test_the_plan_given_as_its_own_journal_is_left_alone(cli, plan, tmp_path):
    path = tmp_path / "plan.json"
    before = path.read_bytes()
    result = cli("serve", path, "--journal", path)
    assert result.exit_code == 2 and "not a wideshut journal" in result.stderr
    assert path.read_bytes() == before
