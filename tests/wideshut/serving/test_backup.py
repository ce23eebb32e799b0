import json
import shutil
import signal
import sqlite3
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pytest

import wideshut as ws
from support.http import PATIENCE, serving
from support.nursery import nursery_in
from support.serving import answer, cover_plan, draw_rows, keyed
from wideshut._serving.journal import Journal

LINES = keyed(draw_rows(0, 900))


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return cover_plan(tmp_path, mode="lazy")


def served(path, **keywords):
    return ws.read_journal(path, verify=True, **keywords).to_dict()["served"]


def copy_with_log(source, target):
    for ending in ("", "-wal"):
        shutil.copy(f"{source}{ending}", f"{target}{ending}")


@contextmanager
def reader_in_a_transaction(path):
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as reader:
        reader.executescript("BEGIN; SELECT * FROM head")
        yield


@pytest.fixture
def crashed(plan):
    """`journal.db` as a kill leaves it, with 900 decisions, and `backup.db` with the first 100."""
    with ws.LiveRun(plan, "live.db") as live:
        answer(live, *LINES[:100])
        assert served("live.db", backup="backup.db") == 100
        answer(live, *LINES[100:800])
        live._session.journal.checkpoint_seldom()
        answer(live, *LINES[800:])
        copy_with_log("live.db", "journal.db")
    return Path("journal.db")


def test_a_copy_after_a_stop_beside_a_reader_is_whole_or_refused(plan):
    live = ws.LiveRun(plan, "journal.db")
    with reader_in_a_transaction("journal.db"), live, serving(live) as (_, client):
        for line in LINES[:5]:
            assert client("POST", "/requests", line)[0] == 200
    shutil.copy("journal.db", "copy.db")
    for use in (served, served, lambda path: ws.LiveRun(plan, path)):
        with pytest.raises(ws.InputError, match=r"copy\.db: .*lacks its -wal"):
            use("copy.db")
    copy_with_log("journal.db", "copy.db")
    assert served("copy.db") == served("journal.db", backup="backup.db") == 5
    ws.LiveRun(plan, "journal.db").close()
    assert served(shutil.copy("journal.db", "later.db")) == 5


def test_a_crashed_journal_is_refused_without_its_log_and_is_no_backup(crashed):
    shutil.copy(crashed, "copy.db")
    with pytest.raises(ws.InputError, match="lacks its -wal"):
        served(crashed, restore="copy.db")
    assert served(crashed) == 900 and not list(Path().glob("*replaced*"))


def test_a_backup_copied_beside_a_stale_log_is_refused_and_stays_as_it_is(plan, crashed):
    shutil.copy("backup.db", crashed)
    with pytest.raises(ws.InputError, match="--restore"):
        ws.LiveRun(plan, crashed)
    assert crashed.read_bytes() == Path("backup.db").read_bytes()
    assert served(crashed, restore="backup.db") == 100


def test_a_plain_copy_beside_a_later_log_is_refused(plan):
    """A start reads little of the closed periods, where the two do not fit."""
    turn = {"command": "new-period"}
    with ws.LiveRun(plan, "live.db") as live:
        journal = live._session.journal
        journal.checkpoint_seldom()
        answer(live, *LINES[:100])
        shutil.copy("live.db", "journal.db")
        answer(live, *LINES[100:])
        journal.start_writing()  # It makes a checkpoint.
        answer(live, turn, {"request": "e1"}, turn)
        shutil.copy("live.db-wal", "journal.db-wal")
    copy = Journal(Path("journal.db"), plan._id)
    with closing(copy), pytest.raises(ws.InputError, match="--restore"):
        copy.load()


def test_a_restore_keeps_the_journal_that_it_replaces(plan, crashed, cli):
    result = cli("journal", crashed, "--restore", "backup.db", "--json")
    summary = json.loads(result.stdout)
    assert (summary["served"], served(summary["replaced"])) == (100, 900)
    with ws.LiveRun(plan, crashed) as live, ws.LiveRun(plan, summary["replaced"]) as old:
        assert answer(live, *LINES) == answer(old, *LINES)
    assert ws.read_journal("lost.db", restore="backup.db").replaced is None


def test_a_damaged_backup_or_a_journal_in_use_restores_nothing(plan, crashed):
    content = Path("backup.db").read_bytes()
    Path("bad.db").write_bytes(content.replace(b'"e1"', b'"e2"'))
    with pytest.raises(ws.InputError, match=r"bad\.db: .*damaged"):
        served(crashed, restore="bad.db")
    with ws.LiveRun(plan, crashed), pytest.raises(ws.InputError, match="in use"):
        served(crashed, restore="backup.db")
    assert served(crashed) == 900 and not list(Path().glob("*replaced*"))


def test_a_backup_replaces_only_an_earlier_backup(plan, crashed):
    with ws.LiveRun(plan, "other.db") as other:
        answer(other, *LINES[1:20])
    targets = ["plan.json", "other.db", "journal.db", "journal.db-wal"]
    # The last has its two names the wrong way round.
    for source, target in [*((crashed, each) for each in targets), ("backup.db", "live.db")]:
        before = Path(target).read_bytes()
        with pytest.raises(ws.InputError, match=target):
            served(source, backup=target)
        assert Path(target).read_bytes() == before
    assert served(crashed, backup="backup.db") == served("backup.db") == 900
    assert not list(Path().glob(".*part*"))


@pytest.mark.skipif(sys.platform == "win32", reason="needs modes")
def test_a_backup_is_as_private_as_its_journal(crashed):
    crashed.chmod(0o600)
    served(crashed, backup="a b?c%20.db")
    assert Path("a b?c%20.db").stat().st_mode & 0o777 == 0o600


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_kill_at_any_moment_of_a_backup_or_restore_loses_nothing(crashed, tmp_path):
    rng = np.random.default_rng(0)
    copy_with_log(crashed, "spare.db")

    def attempt(flag, seconds):
        for path in [*Path().glob("journal.db*"), *Path().glob(".*part*")]:
            path.unlink()
        copy_with_log("spare.db", crashed)
        shutil.copy("backup.db", "copy.db")
        nursery.run("journal", "journal.db", flag, "copy.db", "--json")
        # The clock starts with the first file that is written.
        deadline = time.monotonic() + PATIENCE
        while not list(Path().glob(".*part")) and sizes() == before:
            assert time.monotonic() < deadline
            time.sleep(0.0002)
        start = time.monotonic()
        time.sleep(seconds or 0)
        said, status = nursery.stop(signal.SIGKILL if seconds else None)
        assert status in (0, -signal.SIGKILL), said
        kept = [served(path) for path in Path().glob("journal.db.replaced-*Z")]
        return (served(crashed), served("copy.db"), *kept), time.monotonic() - start

    def sizes():
        return crashed.stat().st_size, Path("copy.db").stat().st_size

    before = crashed.stat().st_size, Path("backup.db").stat().st_size
    states = {
        "--backup": [(900, 100), (900, 900)],
        "--restore": [(900, 100), (900, 100, 900), (100, 100, 900)],
    }
    with nursery_in(tmp_path) as nursery:
        for flag, allowed in states.items():
            state, seconds = attempt(flag, None)
            assert state == allowed[-1]
            for share in 10 ** rng.uniform(-1.7, 0, 12):
                assert attempt(flag, share * seconds)[0] in allowed
