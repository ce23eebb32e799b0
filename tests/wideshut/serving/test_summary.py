import csv
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import wideshut as ws
from support.serving import answer, cover_plan, draw_rows, timed

FORMAT_1 = Path(__file__).with_name("format_1") / "sites"
TURN = {"command": "new-period"}
DAYS = [draw_rows(day, 8) for day in range(4)]


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return cover_plan(tmp_path, period="day", markup=2.0, mode="paper")


@pytest.fixture
def live(plan):
    """Three closed periods, and an open one."""
    with ws.LiveRun(plan, "journal.db") as live:
        live.statuses = []
        for day, rows in enumerate(DAYS):
            answer(live, *[TURN] * (day > 0), *rows)
            live.statuses.append(live.status())
        yield live


def test_the_journal_tells_what_each_status_told_while_the_server_runs(cli, live):
    summary = cli.json("journal", "journal.db", "--verify")
    for period, status in zip(summary["periods"], live.statuses, strict=True):
        period["owned"] = period["upfront"] + period["bought"]
        assert all(
            period[name] == status[name]
            for name in status.keys() - {"guarantee", "always", "why_no_guarantee", "why_no_always"}
        )
    assert summary["served"] == 32 and [each["open"] for each in summary["periods"]] == [0, 0, 0, 1]
    assert summary["cost"]["total"] == sum(each["cost"]["total"] for each in live.statuses)
    assert cli("journal", "journal.db").stdout.splitlines()[-1].split()[:2] == ["all", "32"]
    assert live.new_period()["closed"] == live.statuses[-1]["cost"]


def test_a_reader_never_stalls_the_server(live):
    with closing(sqlite3.connect("journal.db", isolation_level=None)) as reader:
        reader.execute("BEGIN")
        counted = reader.execute("SELECT count(*) FROM entries").fetchone()
        assert live.serve({"request": "e1"}).use
        assert reader.execute("SELECT count(*) FROM entries").fetchone() == counted
        assert ws.read_journal("journal.db").to_dict()["served"] == 33


def test_a_backup_by_sqlite_has_every_answer(live, plan):
    live._session.journal.checkpoint_seldom()
    live.serve({"request": "e1"})
    with closing(sqlite3.connect("journal.db")) as reader:
        reader.execute("VACUUM INTO 'backup.db'")
    with ws.LiveRun(plan, "backup.db") as restored:
        assert restored.status() == live.status()


@pytest.mark.parametrize("mode", [0o755, 0o555])
def test_reading_changes_nothing(mode, live, tmp_path):
    live.close()
    shutil.copy(FORMAT_1 / "journal.db", "old.db")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    tmp_path.chmod(mode)
    assert ws.read_journal("journal.db", verify=True).to_dict()["served"] == 32
    old = ws.read_journal("old.db", verify=True).periods
    assert [(each["served"], each["cost"]["online"]) for each in old] == [(2, 2), (3, 8)]
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
    tmp_path.chmod(0o755)


def test_a_start_reads_no_period_that_it_does_not_need_and_verify_reads_all(cli, live, plan):
    live.close()
    with closing(sqlite3.connect("journal.db")) as connection, connection:
        connection.execute(
            "UPDATE entries SET answer = replace(answer, '\"e', '\"e1') WHERE number = 3"
        )
    ws.LiveRun(plan, "journal.db").close()
    result = cli("journal", "journal.db", "--verify")
    assert result.exit_code == 2 and "period 1 do not match their checksum" in result.stderr
    with pytest.raises(ws.InputError, match="damaged"), pytest.warns(match="still open"):
        ws.read_log(plan.instance, "journal.db")


def test_damage_in_the_history_is_not_taken_for_an_adviser_that_failed(tmp_path):
    plan = cover_plan(tmp_path)
    with ws.LiveRun(plan, tmp_path / "journal.db") as live:
        answer(live, *DAYS[0], TURN, *DAYS[1], TURN)
    with closing(sqlite3.connect(tmp_path / "journal.db")) as connection, connection:
        connection.execute("UPDATE entries SET paid = 99 WHERE number = 3")
    with pytest.raises(ws.InputError, match="period 1 do not match"), pytest.warns():
        ws.LiveRun(plan, tmp_path / "journal.db")


def test_users_text_stays_text(cli, write):
    write("sites.csv", 'site,lat,lon ⏎ =1+1,48,11 ⏎ "[red]a,b",49,11')
    plan = ws.make_plan("sites.csv", problem="metric-fl:cost=1", strategy="cheapest")
    lines = [
        {"key": "@\ud800", "request": "-cmd\ud800", "lat": 48, "lon": 11},
        {"lat": 49, "lon": 11},
    ]
    with ws.LiveRun(plan, "journal.db") as live:
        answer(live, *lines, TURN | {"key": "+[b]\x1b[2J"})
    result = cli("journal", "journal.db", "--csv", "periods.csv", "--decisions", "all.csv")
    assert "+[b]\\x1b[2J" in result.stdout
    periods, decisions = (
        list(csv.DictReader(Path(name).read_text("utf-8").splitlines()))
        for name in ("periods.csv", "all.csv")
    )
    assert (periods[0]["bought"], periods[1]["key"]) == ('\'=1+1,"[red]a,b"', "'+[b]\x1b[2J")
    assert [decisions[0][name] for name in ("key", "request", "buy", "paid")] == [
        "'@\\ud800", "'-cmd\\ud800", "'=1+1", "1.0"
    ]  # fmt: skip
    assert ws.read_log(plan.instance, "journal.db").runs() == [[(48, 11), (49, 11)]]


@pytest.mark.parametrize("name", ["missing.db", "plan.json", "."])
def test_what_is_not_a_journal_is_named(name, cli, plan):
    result = cli("journal", name)
    assert result.exit_code == 2 and result.stderr.startswith(f"error: {name}: ")
    assert not Path("missing.db").exists()


def test_a_journal_is_a_log_of_its_closed_periods(cli, live, plan):
    with pytest.warns(ws.WideshutWarning, match="left out period 4, which is still open"):
        log = ws.read_log(plan.instance, "journal.db")
    assert log.runs() == [list(map(plan.instance.parse, rows)) for rows in DAYS[:3]]
    rows = [(day + 1, row["request"]) for day in range(3) for row in DAYS[day]]
    ws.write_csv("log.csv", ["period", "request"], rows)
    for words in (
        ["plan", "cover.csv", "--mode", "lazy", "--out", "again.json", "--history"],
        ["backtest", "--strategy", "cheapest", "cover.csv"],
        ["select", "--at-most", "2", "--holdout", "2", "cover.csv"],
    ):
        assert cli.json(*words, "journal.db") | {"warnings": []} | {"notes": 0} == cli.json(
            *words, "log.csv"
        ) | {"notes": 0}
    assert live.serve({"request": "e1"}).use


def test_a_journal_that_rolled_keeps_its_dates_and_can_be_cut_again(plan):
    with ws.LiveRun(plan, "journal.db", roll=True) as live:
        answer(live, *timed(draw_rows(0, 30), 2), TURN)
    assert ws.read_log(plan.instance, "journal.db").labels[:2] == ("2024-03-04", "2024-03-05")
    with pytest.warns(ws.WideshutWarning, match="only in part"):
        weeks = ws.read_log(plan.instance, "journal.db", period="week")
    assert (weeks.labels, list(map(len, weeks.runs()))) == (("2024-03-04", "2024-03-11"), [14, 14])


def test_the_period_that_a_journal_rolled_by_keeps_its_runs_as_served(plan):
    times = ["2024-03-01 10:00", "1709546400", "2024-03-02T23:00Z", None, "2024-03-05 08:00"]
    with ws.LiveRun(plan, "journal.db", roll=True) as live, pytest.warns(match="no time"):
        answer(live, *({"request": "e1", "time": time} for time in times), TURN)
    log = ws.read_log(plan.instance, "journal.db", period="day")
    assert log.labels == ("2024-03-01", "2024-03-04", "2024-03-05")
    assert list(map(len, log.runs())) == [1, 3, 1]


@pytest.mark.parametrize("ending", ["-wal", "-shm", "-journal", ".lock"])
def test_no_output_replaces_a_file_beside_a_journal(ending, live):
    with pytest.raises(ws.InputError, match="belongs to the journal"):
        ws.write_csv(f"journal.db{ending}", ["a"], [])
    ws.write_csv(f"other{ending}", ["a"], [])
    assert live.serve({"request": "e1"}).use and ws.read_journal("journal.db", verify=True)
