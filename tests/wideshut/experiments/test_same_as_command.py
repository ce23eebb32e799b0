"""`run`, `compare` and `backtest` give the same from Python as from the command line."""

import inspect

import pytest
from attrs import fields_dict

import wideshut as ws
from wideshut._cli.backtest import backtest
from wideshut._cli.compare import compare

SITES = "site,x,y ⏎ A,0,0 ⏎ B,9,0 ⏎ C,4,4"
LOG = " ⏎ ".join(["period,x,y", *(f"{day},{day % 9},{day % 4}" for day in range(1, 22))])
READING = {"file_format", *fields_dict(ws.ReadOptions)}
OUTPUT = {"as_json", "csv_file", "report", "figure", "plot", "quiet"}
SOLVER = """
import wideshut as ws

class Everything:
    def objection(self, problem):
        return None
    def solve(self, problem, demand, prices, start, time_limit):
        return ws.SolverAnswer(tuple(range(len(prices))))

@ws.hookimpl
def wideshut_solvers():
    return {"everything": Everything}
"""


@pytest.mark.parametrize("command", [compare, backtest], ids=lambda command: command.name)
def test_each_flag_is_a_keyword(command):
    flags = {each.name for each in command.params if each.param_type_name == "option"}
    keywords = inspect.signature(getattr(ws, command.name)).parameters.keys()
    assert flags - keywords - READING - OUTPUT == {"plugin_files"}


def test_files_and_options_are_swept_alike(cli, write):
    files = [write("a.csv", SITES), write("b.csv", SITES + " ⏎ D,1,7")]
    weights, log = write("w.csv", "x,y,weight ⏎ 1,1,3 ⏎ 8,0,1"), write("log.csv", LOG)
    given = {"problem": "metric-fl:cost=1,20", "strategy": "cheapest", "owned": ["B"]}
    flags = ["--problem", given["problem"], "--strategy", "cheapest", "--owned", "B"]
    found = ws.compare(files, demand=weights, trials=2, **given)
    assert [(row.instance, row.options["problem.cost"]) for row in found.rows] == [
        (file, cost) for file in files for cost in (1, 20)
    ]
    assert found.to_dict() == cli.json("compare", *files, "--demand", weights, "--trials=2", *flags)
    found = ws.backtest(files[0], log, start="3", count=2, **given)
    assert found.to_dict() == cli.json("backtest", files[0], log, "--start=3", "--count=2", *flags)


def test_a_run_has_every_key_of_the_command(cli, write):
    instance = ws.load_instance(write("i.csv", "item,request ⏎ A,u ⏎ B,v"))
    today = write("r.csv", "request ⏎ u ⏎ stale ⏎ v")
    record = cli.json("run", "i.csv", "--requests", today, "--unservable", "skip")
    with pytest.warns(ws.WideshutWarning, match="skipped"):
        requests = ws.read_requests(instance, today, unservable="skip")
    setup = ws.choose(instance, requests=requests)
    assert ws.run(instance, setup.strategy, requests, advice=setup.advice).to_dict() == record
    with pytest.warns(ws.WideshutWarning, match="skipped"):
        result = ws.run(instance, ws.Cheapest(), ["u", "stale", "v"], unservable="skip")
    assert result.to_dict().keys() == record.keys()
    assert result.skipped == record["skipped"] == 1


@pytest.mark.parametrize(("markup", "runs"), [(None, 14), (9, 18)])
def test_samples_has_one_default(write, markup, runs):
    instance = ws.load_instance(write("s.csv", SITES), "metric-fl:cost=2")
    log = ws.read_log(instance, write("log.csv", LOG))
    assert list(ws.choose(instance, log.runs(), markup=markup).advice.runs) == log.runs()[-runs:]
    given = {"strategy": "cheapest", "markup": markup}
    assert ws.compare(instance, trials=1, **given).rows[0].samples == runs
    assert ws.backtest(instance, log, count=1, **given).rows[0].samples == runs


def test_the_default_leaves_a_revealed_sample_whole(write):
    instance = ws.load_instance(write("s.csv", SITES), "metric-fl:cost=2")
    parts = ws.read_log(instance, write("log.csv", LOG)).runs()
    assert len(ws.choose(instance, parts, fraction=0.5).advice.runs[0]) == 21


@pytest.mark.parametrize("verb", [["compare", "--trials=2"], ["backtest", "log.csv"]])
def test_the_named_solver_finds_the_optima(cli, write, verb):
    write("log.csv", LOG + " ⏎ 21,9,0 ⏎ 21,4,4")
    given = [verb[0], write("s.csv", SITES), verb[1], "--problem", "metric-fl:cost=2"]
    given += ["--strategy", "cheapest", "--plugin", write("solver.py", SOLVER)]
    assert cli.json(*given)["rows"][0]["optimum_proven"]
    assert not cli.json(*given, "--solver", "everything")["rows"][0]["optimum_proven"]
