"""Ordinary slips at the command line: none may lose a file or pass unnoticed."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import wideshut as ws

PAIRS = "item,request,cost ⏎ A,u,1 ⏎ B,v,2 ⏎ C,w,4"
SITES = "Station,lat,lon ⏎ P,48.0,11.0 ⏎ Q,48.1,11.0"
METRIC = ("--problem", "metric-fl:cost=1")
QUICK = ("--strategy", "cheapest", "--trials", 2)
PLUGIN = """
import sys
import wideshut as ws
class Mine(ws.CheapestRule):
    rank = 0
    {}
@ws.hookimpl
def wideshut_algorithms(): return dict(mine=Mine)
"""


@pytest.fixture(autouse=True)
def files(write):
    write("i.csv", PAIRS)
    write("log.csv", "period,request ⏎ 1,u ⏎ 2,v")


@pytest.mark.parametrize(
    "words",
    [
        "backtest i.csv log.csv --csv log.csv",
        "compare i.csv --csv ./i.csv",
        "compare i.csv --demand log.csv --csv log.csv",
        "plan i.csv --out x.csv --map x.csv",
    ],
)
def test_an_output_never_replaces_another_file_of_the_command(cli, words):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    result = cli(*words.split())
    assert result.exit_code == 2 and "would overwrite" in result.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_plan_never_replaces_a_journal(cli):
    assert cli("plan", "i.csv", "--out", "plan.json").exit_code == 0
    cli("serve", "plan.json", "--journal", "j.db", stdin='{"request": "u"}\n')
    result = cli("plan", "i.csv", "--out", "j.db")
    assert result.exit_code == 2 and "journal" in result.stderr
    status = cli("serve", "plan.json", "--journal", "j.db", stdin='{"command": "status"}\n')
    assert json.loads(status.stdout)["served"] == 1


@pytest.mark.skipif(os.name != "posix", reason="elsewhere an open file cannot be deleted")
def test_nothing_is_answered_once_the_journal_is_gone():
    with ws.LiveRun(ws.make_plan("i.csv"), "j.db") as live:
        live.serve("u")
        os.remove("j.db")
        with pytest.raises(ws.InputError, match="moved, replaced or deleted"):
            live.serve("v")


def test_repeated_flags_add_up(cli):
    assert cli.json("solve", "i.csv", "--owned", "A", "--owned", "C")["cost"] == 2
    rows = cli.json("compare", "i.csv", *QUICK, "--samples", "1,2", "--samples", 4)["rows"]
    assert [row["samples"] for row in rows] == [1, 2, 4]


def test_a_lost_minus_sign_is_pointed_out_in_a_file_and_live(cli, write):
    write("s.csv", SITES)
    write("r.csv", "lat,lon ⏎ 48.0,11.1 ⏎ 48.0,-11.1 ⏎ 48.1,11.1")
    result = cli("solve", "s.csv", *METRIC, "--requests", "r.csv")
    assert result.exit_code == 2 and "line 3: 48,-11.1 is far" in result.stderr
    cli("plan", "s.csv", *METRIC, "--out", "plan.json")
    served = cli("serve", "plan.json", "--journal", "j.db", stdin='{"lat": 11, "lon": 48}\n')
    assert "swapped" in json.loads(served.stdout)["error"]


def test_a_column_that_could_name_the_sites_is_pointed_out(cli, write):
    result = cli("solve", write("s.csv", SITES.replace("Station", "Wache")), *METRIC)
    assert result.exit_code == 0 and "--column item=Wache" in result.stderr


def test_the_price_of_a_guarantee_is_said(cli):
    words = "--markup 1.01 --arrivals 1 --algorithm learn-or-cover --mode paper"
    result = cli("compare", "i.csv", *words.split(), "--strategy", "cheapest")
    assert '"cheapest" rule: 1.01 times the optimum. It has no' in " ".join(result.stdout.split())


@pytest.mark.parametrize("verb", ["compare i.csv --trials 2", "run i.csv --requests log.csv"])
def test_a_plugin_that_exits_does_not_pass_for_success(cli, write, verb):
    plugin = write("exits.py", PLUGIN.format("def start(self, problem, prices, rng): sys.exit()"))
    result = cli(*verb.split(), "--algorithm", "mine", "--plugin", plugin)
    assert result.exit_code == 1 and "SystemExit" in result.stderr


def test_a_plugin_that_raises_is_named_with_its_line(cli, write):
    plugin = write("raises.py", PLUGIN.format("def start(self, problem, prices, rng): 1 / 0"))
    result = cli("compare", "i.csv", "--trials", 2, "--algorithm", "mine", "--plugin", plugin)
    assert "(raises.py, line 6)" in result.stderr


@pytest.mark.parametrize("claim", ["problem.size", "'O(log n)'"])
def test_a_faulty_guarantee_does_not_stop_other_algorithms(cli, write, claim):
    code = PLUGIN.format(f"def guarantee(self, problem, prices): return {claim}")
    result = cli("run", "i.csv", "--requests", "log.csv", "--plugin", write("claims.py", code))
    assert result.exit_code == 0 and "learn-or-cover" in result.stdout
    assert "passed over the algorithm mine of plugin 'claims.py'" in result.stderr


def test_a_plugin_file_may_import_an_earlier_one(cli, write):
    first = write("first_of_two.py", PLUGIN.format("pass"))
    code = PLUGIN.format("from first_of_two import Mine as Base").replace("mine=", "second=")
    listed = cli.json("plugins", "--plugin", first, "--plugin", write("second.py", code))
    assert listed["faults"] == [] and "second" in [each["name"] for each in listed["algorithms"]]


@pytest.mark.parametrize("words", ["compare i.csv --csv t.xlsx", "plan i.csv --out p --map m.png"])
def test_csv_is_not_written_under_the_name_of_another_format(cli, words):
    result = cli(*words.split())
    assert result.exit_code == 2 and "writes CSV" in result.stderr


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_what_a_plugin_prints_stays_out_of_the_json(write, jobs):
    noisy = "def start(self, *given): print('noise', flush=True); return super().start(*given)"
    write("mine.py", PLUGIN.format(noisy) + "print('noise')")
    words = f"compare i.csv --plugin mine.py --algorithm mine --trials 2 --json --jobs {jobs}"
    command = [sys.executable, "-m", "wideshut", *words.split()]
    done = subprocess.run(command, capture_output=True, check=True)
    assert json.loads(done.stdout)["rows"] and b"noise" in done.stderr


def test_two_tables_may_name_one_role_differently(cli, write):
    tests = write("tests.csv", "item,file ⏎ t1,a.py ⏎ t2,b.py")
    changes = write("changes.csv", "period,changed ⏎ 1,b.py")
    flags = ("--column", "request=changed", "--column", "request=file")
    assert cli.json("solve", tests, "--requests", changes, *flags)["items"] == ["t2"]
    assert cli("plan", tests, "--history", changes, "--out", "p.json", *flags).exit_code == 0
    served = cli("serve", "p.json", "--journal", "j.db", stdin='{"changed": "a.py"}\n')
    assert json.loads(served.stdout)["use"] == ["t1"]
    assert "no table has a column 'changed'" in cli("solve", tests, *flags).stderr
