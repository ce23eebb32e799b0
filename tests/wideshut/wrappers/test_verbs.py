"""`--column weight=` and `penalty=` in each command."""

import json
from pathlib import Path

import pytest

import wideshut as ws
from support.data import ROOT
from support.serving import as_lines

SITES = "site,x,y ⏎ P,0,0 ⏎ Q,10,0"
TOWNS = "x,y,population ⏎ 0,0,1 ⏎ 1,0,1 ⏎ 10,0,5000"
PAIRS = "item,request,distance,people ⏎ A,u,1,10 ⏎ B,u,4,10 ⏎ A,v,9,2 ⏎ B,v,1,2 ⏎ B,w,50,0"
LOG = "period,x,y,population ⏎ " + " ⏎ ".join(
    f"{day},{row}" for day in range(4) for row in ("1,0,30", "10,0,50", "90,0,2")
)
WEIGHTED = ["--column", "weight=population"]
BOTH = ["--problem", "metric-fl:cost=20,penalty=5", *WEIGHTED]


def test_a_population_counts_unless_the_user_says_not(cli, write):
    words = ["solve", write("i.csv", SITES), "--requests", write("r.csv", TOWNS)]
    words += ["--problem", "metric-fl:cost=100"]
    assert cli.json(*words, *WEIGHTED)["items"] == ["Q"]
    assert cli.json(*words, *WEIGHTED)["cost"] == 119
    assert "not used" not in cli(*words, *WEIGHTED).stderr
    assert cli.json(*words)["cost"] == 119
    assert cli.json(*words, "--column", "weight=none")["cost"] == 111


def test_an_instance_lists_the_weights_of_its_requests(cli, write):
    words = ["solve", write("i.csv", PAIRS), "--problem", "nmfl:cost=20"]
    words += ["--column", "weight=people"]
    assert cli.json(*words)["cost"] == 20 + 10 * 1 + 2 * 9
    by_id = cli(*words, "--requests", write("r.csv", "request ⏎ v ⏎ w"))
    assert "cost 22" in by_id.stdout and "skipped 1 row of weight 0, on line 3" in by_id.stderr
    assert cli.json(*words, "--requests", write("r.csv", "request,people ⏎ v,7"))["cost"] == 27


@pytest.mark.parametrize("cell", ["-2", "many", "inf", ""])
def test_a_wrong_weight_is_named(cli, write, cell):
    requests = write("r.csv", f"x,y,population ⏎ 0,0,1 ⏎ 1,0,{cell}")
    result = cli("run", write("i.csv", SITES), "--requests", requests, *BOTH)
    assert result.exit_code == 2 and "r.csv, line 3" in result.stderr and "must be" in result.stderr


def test_in_a_demand_table_a_weight_is_still_a_frequency(write):
    options = ws.ReadOptions(columns={"weight": "population"})
    instance = ws.load_instance(write("i.csv", SITES), "metric-fl:cost=9", options=options)
    demand = ws.read_demand(instance, write("d.csv", TOWNS), options=options)
    assert demand == {(0, 0): 1, (1, 0): 1, (10, 0): 5000}
    rows = ws.compare(instance, demand=demand, arrivals=3, trials=1, mode="paper").rows
    assert "kaplan-naori-raz" in {row.algorithm for row in rows}


def test_what_nothing_serves_is_refused(cli, write):
    instance = write("i.csv", "item,request,cost ⏎ A,u,2 ⏎ B,v,9")
    words = [instance, "--requests", write("r.csv", "request ⏎ u ⏎ v ⏎ nowhere")]
    words += ["--problem", "set-cover:penalty=3"]
    ran, solved = cli.json("run", *words, "--strategy", "cheapest"), cli.json("solve", *words)
    assert (ran["cost"]["total"], ran["refused"]) == (solved["cost"], solved["refused"]) == (8, 2)
    assert solved["items"] == ["A"] and "refused" not in ran["decisions"][0]
    last = {"request": {"request": "nowhere"}, "buy": [], "use": [], "service_cost": 3}
    assert ran["decisions"][2] == last | {"refused": True}
    assert "Refused: 2 requests" in cli("run", *words, "--strategy", "cheapest").stdout
    assert "Refused: 2 requests" in cli("solve", *words).stdout
    assert "0 or more, not -1" in cli("solve", instance, "--problem", "set-cover:penalty=-1").stderr


def test_a_plan_with_no_items_says_what_is_refused_without_naming_any(cli, write):
    words = write("i.csv", "site,x,y ⏎ A,0,0"), "--problem", "metric-fl:cost=50,penalty=1"
    history = write("h.csv", "period,x,y ⏎ 1,9,0 ⏎ 2,9,0 ⏎ 3,9,0")
    text = cli("plan", *words, "--history", history, "--out", "plan.json").stdout
    assert "100.0% of past demand costs less to refuse than to serve." in text


def test_a_plan_serves_as_a_run_does_and_survives_a_restart(cli, write):
    given = [write("i.csv", SITES), *BOTH, "--history", write("h.csv", LOG)]
    requests = write("r.csv", "x,y,population ⏎ 90,0,3 ⏎ 1,0,1 ⏎ 9,0,40")
    ran = cli.json("run", *given, "--requests", requests, "--report", "run.html")
    assert ran["decisions"][0]["refused"] and ran["decisions"][0]["service_cost"] == 15
    assert "Refused" in Path("run.html").read_text("utf-8")
    files = ["--out", "plan.json", "--geojson", "plan.geojson"]
    plan = cli.json("plan", *given, *files, "--map", "map.csv", "--requests", requests)
    assert {each["item"] for each in plan["items"]} == {"P", "Q"}
    assert plan["refused_share"] == pytest.approx(2 / 82)
    assert ws.read_table("map.csv").texts("item")[0] == "(refused)"
    served = []
    for x, population in ((90, 3), (1, 1), (9, 40)):
        line = as_lines([{"x": x, "y": 0, "population": population}])
        served.append(json.loads(cli("serve", "plan.json", "--journal", "j.db", stdin=line).stdout))
    assert served == ran["decisions"]


def test_an_older_plan_whose_weight_column_went_unused_stays_as_it_was():
    released = ROOT / "tests/wideshut/wrappers/format_1/plan.json"
    plan = ws.load_plan(released)
    assert isinstance(plan.instance.problem, ws.Metric)
    assert plan.guarantee.growth is None


def test_experiments_count_refusals_and_measure_by_weight(cli, write):
    words = ["backtest", write("i.csv", SITES), write("h.csv", LOG), *BOTH, "--within", 0.5]
    (row,) = cli.json(*words, "--strategy", "cheapest", "--report", "b.html")["rows"]
    assert (row["mean_cost"], row["mean_refused"]) == (40 + 30 + 2 * 5, 1)
    measures = row["mean_distance"], row["worst_distance"], row["share_within"]
    assert measures == pytest.approx((30 / 80, 1, 50 / 82))
    assert "refused" in cli(*words, "--strategy", "cheapest").stdout


def test_a_third_party_gets_them_too(cli):
    steiner = ROOT / "docs/examples/steiner"
    plugin = ["--plugin", steiner / "wideshut_steiner/__init__.py"]
    assert cli("check", "steiner:penalty=3", *plugin).exit_code == 0
    words = ["compare", steiner / "network.csv", *plugin, "--problem", "steiner:penalty=4"]
    rows = cli.json(*words, "--trials", 1, "--arrivals", 4, "--mode", "paper")["rows"]
    assert all(row["optimum_proven"] and row["guarantee"] is None for row in rows)
