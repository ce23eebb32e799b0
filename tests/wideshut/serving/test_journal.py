import os
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import PureWindowsPath
from types import SimpleNamespace
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest

import wideshut as ws
from support.serving import answer, cover_plan, draw_rows, keyed, start_server
from wideshut._serving.side_files import check_place
from wideshut._tables.journal_file import connect

LINES = keyed(draw_rows(0, 200))


@pytest.fixture
def plan(tmp_path):
    return cover_plan(tmp_path, mode="lazy")


@pytest.fixture
def journal(plan, tmp_path):
    path = tmp_path / "journal.db"
    with ws.LiveRun(plan, path) as live:
        answer(live, *LINES)
    return path


def assert_refused(plan, path, reason):
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    with pytest.raises(ws.InputError, match=f"{re.escape(str(path))}: .*{reason}"):
        ws.LiveRun(plan, path)
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def test_a_journal_of_another_plan_is_refused(journal, tmp_path):
    assert_refused(cover_plan(tmp_path, mode="lazy", seed=1), journal, "another plan")


def test_the_same_plan_made_again_keeps_its_journal(journal, tmp_path):
    for plan in (cover_plan(tmp_path, mode="lazy"), ws.load_plan(tmp_path / "plan.json")):
        with ws.LiveRun(plan, journal) as live:
            assert live.status()["served"] == len(LINES)


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("PRAGMA user_version = 3", "format 3, which is newer"),
        ("PRAGMA user_version = 3; DROP TABLE head; PRAGMA journal_mode = WAL", "newer"),
        ("PRAGMA application_id = 0", "not a wideshut journal"),
        ("DELETE FROM head", "damaged"),
        ("DROP TABLE entries", "damaged"),
        ("DELETE FROM periods", "damaged"),
        ("UPDATE periods SET label = 'x'", "damaged"),
        ("UPDATE head SET plan = 'x'", "damaged"),
        ("DELETE FROM entries", "damaged"),
        ("DELETE FROM entries WHERE number = 50", "damaged"),
        ("DELETE FROM entries WHERE number > 150", "damaged"),
        ("UPDATE entries SET paid = paid + 1 WHERE number = 2", "damaged"),
        ("UPDATE entries SET answer = replace(answer, 's1', 's2')", "damaged"),
    ],
)
def test_a_changed_journal_is_refused(script, reason, plan, journal):
    execute(journal, script)
    assert_refused(plan, journal, reason)


@pytest.mark.parametrize("content", [b"\n", b"request\ne1\n", b"SQLite format 3\0" + bytes(5000)])
def test_a_foreign_file_is_refused(content, plan, tmp_path):
    (path := tmp_path / "notes").write_bytes(content)
    assert_refused(plan, path, "not a wideshut journal")


@pytest.mark.parametrize("kept", [100, 4096, 10_000, -4096, -1])
def test_a_journal_cut_short_is_refused(kept, plan, journal):
    journal.write_bytes(journal.read_bytes()[:kept])
    assert_refused(plan, journal, "damaged")


def test_a_flipped_bit_is_refused_or_harmless(plan, journal):
    whole, rng = journal.read_bytes(), np.random.default_rng(0)
    with ws.LiveRun(plan, journal) as live:
        expected = answer(live, *LINES, {"command": "status"})
    refused = 0
    for position in [*range(0, 100, 3), *rng.integers(len(whole), size=120)]:
        flipped = bytearray(whole)
        flipped[position] ^= 1 << rng.integers(8)
        journal.write_bytes(flipped)
        try:
            with ws.LiveRun(plan, journal) as live:
                assert answer(live, *LINES, {"command": "status"}) == expected
        except ws.InputError as error:
            refused += 1
            assert str(journal) in str(error) and journal.read_bytes() == flipped
    assert refused > 60


def test_a_journal_in_use_is_refused(plan, journal):
    with ws.LiveRun(plan, journal) as live:
        assert_refused(plan, journal, "in use")
        assert live.serve({"request": "e1"}).use


def test_a_journal_stays_held_when_its_holder_copies_it(plan, journal):
    with ws.LiveRun(plan, journal):
        shutil.copy(journal, journal.with_name("backup.db"))
        assert b"in use" in start_server(journal.parent).communicate()[1]
    assert start_server(journal.parent).communicate() == (b"", b"")


def test_a_refused_second_run_leaves_the_journal_closed_to_other_programs(plan, journal):
    write = f"import sqlite3; sqlite3.connect({str(journal)!r}, 0).execute('DROP TABLE head')"
    with ws.LiveRun(plan, journal):
        with pytest.raises(ws.InputError, match="in use"):
            ws.LiveRun(plan, journal)
        other = subprocess.run([sys.executable, "-c", write], capture_output=True, check=False)
    assert b"database is locked" in other.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_forked_worker_does_not_keep_the_journal_of_a_parent_that_died(plan, journal):
    script = (
        "import os, wideshut as ws\n"
        "live = ws.LiveRun(ws.load_plan('plan.json'), 'journal.db')\n"
        "if not os.fork(): os.write(1, b'.'); os.read(0, 1)\n"
        "os._exit(0)"
    )
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], cwd=journal.parent, **pipes) as parent:
        assert (parent.stdout.read(1), parent.wait()) == (b".", 0)
        with ws.LiveRun(plan, journal) as live:
            assert live.status()["served"] == len(LINES)


def test_a_read_only_journal_is_refused(plan, journal):
    journal.chmod(0o444)
    assert_refused(plan, journal, "read-only")


def test_a_folder_is_judged_by_access_and_not_by_its_mode(plan, journal, monkeypatch):
    """Windows marks many writable folders read-only, and `os.access` knows to ignore that."""
    journal.parent.chmod(0o555)
    try:
        monkeypatch.setattr(os, "access", lambda *_: True)
        check_place(journal)
    finally:
        journal.parent.chmod(0o755)
    monkeypatch.setattr(os, "access", lambda place, _: place != journal.parent)
    assert_refused(plan, journal, "read-only")


def test_a_unc_path_names_no_host_to_sqlite(monkeypatch):
    share = PureWindowsPath(r"\\server\share\my journal.db")
    monkeypatch.setattr(sqlite3, "connect", lambda address, **_: urlsplit(address))
    address = connect(SimpleNamespace(absolute=lambda: share), "ro")
    assert (address.netloc, unquote(address.path)) == ("", str(share))


@pytest.mark.parametrize("name", ["missing/journal.db", "."])
def test_a_place_that_cannot_hold_a_journal_is_named(name, plan, tmp_path):
    with pytest.raises(ws.InputError, match=r"does not exist|ordinary file"):
        ws.LiveRun(plan, tmp_path / name)


@pytest.mark.parametrize("name", [":memory:", "a b?c#d%20.db", "file:x?mode=ro"])
def test_any_file_name_is_a_file(name, plan, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for served in (1, 2):
        with ws.LiveRun(plan, name) as live:
            live.serve({"request": "e1"})
            assert live.status()["served"] == served


@pytest.mark.parametrize(
    ("fault", "mended", "reason"),
    [
        ("max_page_count = 1", "max_page_count = 100000", "disk is full"),
        ("query_only = ON", "query_only = OFF", "read-only"),
    ],
)
def test_a_failed_commit_leaves_no_trace(fault, mended, reason, plan, tmp_path):
    lines = [*LINES[:100], {"key": "next", "command": "new-period"}, *LINES[100:]]
    with ws.LiveRun(plan) as unbroken:
        expected = answer(unbroken, *lines)
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        answer(live, *lines[:3])
        before = live.status()
        connection = live._session.journal.connection
        connection.execute(f"PRAGMA {fault}")
        with pytest.raises(ws.InputError, match=f"journal.db: .*{reason}"):
            answer(live, *lines[3:])
        assert live.status() == before
        connection.execute(f"PRAGMA {mended}")
        assert answer(live, *lines) == expected


def test_the_one_file_holds_every_answered_decision(plan, tmp_path):
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        answer(live, *LINES[:20])
        shutil.copy(tmp_path / "journal.db", tmp_path / "copy.db")
        with ws.LiveRun(plan, tmp_path / "copy.db") as copy:
            assert copy.status() == live.status()
