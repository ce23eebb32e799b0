import json

import pytest

PAIRS = "item,request ⏎ A,u ⏎ A,v ⏎ B,v"
STUBBORN = """
import wideshut as ws
from support.toy import Algorithm

class Stubborn(Algorithm):
    def start(self, problem, prices, rng):
        return self

    def serve(self, request, prices):
        return ws.Decision(use=(1,))

@ws.hookimpl
def wideshut_algorithms():
    return {"stubborn": Stubborn}
"""


def test_a_file_is_read_as_the_named_problem_with_the_table_flags(cli, write):
    sites = write("sites.csv", "site,east,north ⏎ P,0,0 ⏎ Q,3,0")
    columns = ("--column", "x=east", "--column", "y=north")
    report = cli.json("check", "set-cover:radius=2", sites, *columns)
    assert (report["format"], report["ok"]) == (1, True)
    assert {"brute-force", "covering", "placed"} <= {each["check"] for each in report["findings"]}


def test_requests_come_from_a_file_too(cli, write):
    requests = write("requests.csv", "request,need ⏎ v,2")
    report = cli.json("check", "multicover", write("pairs.csv", PAIRS), "--requests", requests)
    assert [each["cases"] for each in report["findings"] if each["check"] == "requests"] == [1]


def test_a_failure_shows_a_counterexample_and_exits_1(cli, write):
    arguments = ("stubborn", write("pairs.csv", PAIRS), "--plugin", write("mine.py", STUBBORN))
    result = cli("check", *arguments)
    text = " ".join(result.stdout.split())
    assert result.exit_code == 1
    assert "FAILED serves Found: on pairs.csv, with the requests [u]" in text
    assert "To fix it: " in text
    as_json = cli("check", *arguments, "--json")
    assert (as_json.exit_code, json.loads(as_json.stdout)["ok"]) == (1, False)


def test_a_large_public_instance_is_sampled(cli, data):
    result = cli("check", "set-cover", next(data.rglob("scp41.txt")))
    assert result.exit_code == 0, result.output
    assert "a sample of 12 of its 200 requests" in result.stdout


def test_a_plugin_file_that_does_not_load_exits_1(cli, write):
    result = cli("check", "anything", "--plugin", write("mine.py", "import no_such_module"))
    assert result.exit_code == 1
    assert "no_such_module" in result.stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["no-such-plugin"],
        ["set-cover", "absent.csv"],
        ["set-cover", "pairs.csv", "--problem", "nmfl"],
        ["cheapest", "--problem", "nmfl"],
    ],
)
def test_bad_input_exits_2(cli, write, arguments):
    write("pairs.csv", PAIRS)
    result = cli("check", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith("error: ")


def test_a_broken_installed_plugin_is_contained(cli, write, tmp_path, monkeypatch):
    (tmp_path / "cracked-1.dist-info").mkdir()
    write("cracked-1.dist-info/METADATA", "Metadata-Version: 2.1 ⏎ Name: cracked ⏎ Version: 1")
    write("cracked-1.dist-info/entry_points.txt", "[wideshut] ⏎ cracked = cracked_module")
    write("cracked_module.py", "raise RuntimeError('a crack')")
    monkeypatch.syspath_prepend(tmp_path)

    solved = cli("solve", write("pairs.csv", PAIRS), "--json", "--quiet")
    assert (solved.exit_code, json.loads(solved.stdout)["cost"]) == (0, 1)
    assert solved.stderr.splitlines() == [
        "warning: left out plugin 'cracked': RuntimeError: a crack (cracked_module.py, line 1)"
    ]
    listing = cli("plugins")
    assert "cracked" in listing.stdout and "a crack" in listing.stdout
    checked = cli("check", "cracked")
    assert (checked.exit_code, "a crack" in checked.stdout) == (1, True)
    assert cli("check", "two-stage:markup=2").exit_code == 0
    assert cli("check", "no-such-plugin").exit_code == 2
