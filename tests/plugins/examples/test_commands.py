import shlex
import subprocess
import sys
from pathlib import Path

import pytest

SIZES = {"town": 8, "stations": 8, "suite": 20, "hub": 12, "star": 9, "tree": 4}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize("name", SIZES)
def test_the_suggested_commands_work(cli, name):
    result = cli("example", name, "--out", "-my files/new", "--size", SIZES[name])
    town = {"sites.csv", "calls.csv"}
    expected = {
        "town": town,
        "stations": town | {"minutes.csv", "town.osm", "zones.csv"},
        "suite": {"coverage.json", "durations.csv"},
    }.get(name, {"instance.csv", "requests.csv"})
    assert contents("-my files/new").keys() == expected
    commands = [shlex.split(line) for line in result.stdout.splitlines()[1:]]
    assert len(commands) >= 2
    for program, verb, *arguments in commands:
        fewer = {"compare": ["--trials", 2], "backtest": ["--count", 1, "--mode", "paper"]}.get(
            verb, []
        )
        tried = cli(verb, *arguments, *fewer, "--quiet")
        assert (program, tried.exit_code, tried.stderr) == ("wideshut", 0, "")


@pytest.mark.parametrize(
    ("name", "problem", "optimum"),
    [("hub", "set-cover", 2), ("tree", "set-cover", 1), ("star", "metric-fl", 1.75)],
)
def test_the_files_hold_the_family(cli, name, problem, optimum):
    cli("example", name, "--size", SIZES[name])
    files = (f"{name}/instance.csv", "--requests", f"{name}/requests.csv")
    assert cli.json("solve", *files, "--problem", problem)["cost"] == pytest.approx(optimum)


@pytest.mark.parametrize("size", [7, 50])
def test_the_stars_files_earn_the_exact_constant(cli, size):
    cli("example", "star", "--size", size)
    files = ("star/instance.csv", "--requests", "star/requests.csv")
    result = cli.json("run", *files, "--problem", "metric-fl", "--mode", "paper")
    assert (result["algorithm"], result["guarantee"]["factor"]) == ("kaplan-naori-raz", 3)


@pytest.mark.parametrize("name", ["town", "suite", "tree"])
def test_one_seed_gives_one_example(cli, name):
    for folder, seed in (("a", 1), ("b", 1), ("c", 2)):
        cli("example", name, "--out", folder, "--seed", seed)
    assert contents("a") == contents("b") != contents("c")


def test_a_different_file_is_replaced_only_by_force(cli):
    assert [cli("example", "hub").exit_code for _ in range(2)] == [0, 0]
    original = contents("hub")
    Path("hub/instance.csv").unlink()
    Path("hub/requests.csv").write_bytes(b"mine")
    refused = cli("example", "hub")
    assert refused.exit_code == 2
    assert "requests.csv already holds something else" in refused.stderr
    assert contents("hub") == {"requests.csv": b"mine"}
    assert cli("example", "hub", "--force").exit_code == 0
    assert contents("hub") == original


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["twon"], "Did you mean 'town'?"),
        (["tree", "--size", 100], "from 1 to 17, not 100"),
        (["hub", "--size", 0], "--size"),
        (["hub", "--out", "taken"], "is a file"),
        (["hub", "--out", "taken/below"], "taken/below"),
    ],
)
def test_bad_arguments_write_nothing(cli, arguments, message):
    Path("taken").touch()
    result = cli("example", *arguments)
    assert (result.exit_code, contents(".")) == (2, {"taken": b""})
    assert message in result.stderr


def test_the_demo_shows_the_low_cost_and_the_need_for_a_guarantee(cli):
    rows = {(row["instance"], row["mode"]): row for row in cli.json("demo")["rows"]}
    assert (rows["hub", None]["ratio"], rows["hub", None]["guarantee"]) == (150, None)
    assert rows["hub", "guided"]["ratio"] < rows["hub", "paper"]["ratio"] < 30
    assert rows["town", "guided"]["ratio"] < 1.15 < rows["town", "paper"]["ratio"]
    assert all(row["guarantee"] for (_, mode), row in rows.items() if mode)
    text = cli("demo").stdout
    assert max(map(len, text.splitlines())) <= 80
    assert all(f"{row['ratio']:.2f}" in text for row in rows.values())
    assert contents(".") == {}


def test_loading_the_commands_does_not_import_numpy():
    code = "import sys, wideshut_examples._commands; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
