import csv
import json
from pathlib import Path

import pytest

import wideshut as ws
from support.serving import as_lines

PAIRS = "item,request,cost ⏎ A,u,1 ⏎ A,v,1 ⏎ B,v,5 ⏎ B,w,5 ⏎ C,u,2 ⏎ C,w,2"
PAST = "period,request ⏎ 1,u ⏎ 1,v ⏎ 2,u ⏎ 2,u ⏎ 3,v ⏎ 3,u"
SITES = "site,x,y ⏎ P,0,0 ⏎ Q,10,0"

PLUGIN = """
import numpy as np
import wideshut as ws

class Ladders:
    def __init__(self, costs):
        self.costs = np.array(costs)

    def cheapest(self, height, prices):
        print("a plugin that talks")
        return (height + int(prices[height:].argmin()),)

    def service_cost(self, height, items):
        return 0.0 if max(items, default=-1) >= height else np.inf

class Loader:
    def objection(self, source, options=None):
        return "name it"

    def load(self, source, options=None):
        costs = [float(word) for word in source.read_text().split()]
        heights = {f"h{height}": height for height in range(len(costs))}
        return ws.ListedInstance(Ladders(costs), [name.upper() for name in heights], heights)

@ws.hookimpl
def wideshut_problems():
    return {"ladders": Loader}
"""


@pytest.fixture
def plan(write):
    return ["plan", write("i.csv", PAIRS), "--history", write("h.csv", PAST), "--out", "plan.json"]


def read_map():
    with open("map.csv", newline="", encoding="utf-8-sig") as file:
        return list(csv.reader(file))


def test_it_shows_prices_shares_and_the_expected_cost(cli, plan):
    result = cli(*plan, "--algorithm", "cheapest", "--mode", "lazy")
    assert " ".join(result.stdout.splitlines()[1].split()) == "A when needed 1 100.0% 3 of 3"
    assert "Expected cost of one period: 1 (" in result.stdout
    assert "Guarantee: none, because" in result.stdout


def test_it_shows_the_items_of_the_default_plan_and_its_guarantee(cli, plan):
    items, result = cli.json(*plan)["when_needed"], cli(*plan)
    table = result.stdout.partition("Strategy:")[0]
    shown = [line.split()[0] for line in table.splitlines() if "when needed" in line]
    assert sorted(shown) == sorted(items) != []
    assert "Guarantee: on average at most 4·O(log mn)" in result.stdout
    assert json.loads(Path("plan.json").read_text())["format"] == 3


def test_it_lists_what_serving_buys_though_the_planner_leaves_it_to_the_day(cli, write):
    sites = write("s.csv", "site,x,y,cost ⏎ A,0,0,5 ⏎ B,10,0,5 ⏎ C,5,5,1")
    past = write("h.csv", "period,x,y" + "".join(f" ⏎ {n},0,1 ⏎ {n},10,1" for n in range(3)))
    words = "plan", sites, "--problem", "metric-fl", "--history", past, "--out", "plan.json"
    made = cli.json(*words)
    with ws.LiveRun(ws.load_plan("plan.json"), "journal.db") as live:
        answers = [live.serve({"x": x, "y": 1}) for x in (0, 10)]
    assert sorted(made["when_needed"]) == ["AB"[item] for each in answers for item in each.buy]
    assert made["firmness"] == {"A": 1, "B": 1}
    assert "2 of 2 items are firm" in cli(*words, "--report", "plan.html").stdout
    page = Path("plan.html").read_text("utf-8")
    assert "Expect to buy 2 items" in page and page.count("<svg") == 2


def test_an_item_is_as_firm_as_other_seeds_and_shorter_histories_buy_it(cli, write):
    pairs = write("i.csv", "item,request,cost ⏎ A,u,1 ⏎ B,v,1")
    past = write("h.csv", "period,request ⏎ 1,u ⏎ 1,v ⏎ 2,u ⏎ 2,v ⏎ 3,u ⏎ 3,v ⏎ 4,u")
    made = cli.json("plan", pairs, "--history", past, "--out", "plan.json")
    # Periods 3 and 4 are each rehearsed twice, and only period 3 needs B.
    assert (made["firmness"], made["rehearsals"]) == ({"A": 1, "B": 0.5}, 4)
    assert ws.load_plan("plan.json").firmness == {0: 1, 1: 0.5}


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--markup", "2"],
        ["--samples", "1", "--mode", "paper", "--seed", "3"],
        ["--samples", "0"],
        ["--fraction", "0.5", "--owned", "C"],
        ["--strategy", "cheapest"],
    ],
    ids=" ".join,
)
def test_it_chooses_and_serves_as_run_does(flags, cli, plan, write):
    requests = write("r.csv", "request ⏎ w ⏎ u ⏎ v")
    if "--fraction" in flags:
        write("h.csv", "request ⏎ u ⏎ v")
    ran = cli.json("run", "i.csv", "--history", "h.csv", "--requests", requests, *flags)
    planned = cli.json(*plan, *flags)
    for field in ("setting", "strategy", "reduction", "algorithm", "mode", "guarantee", "upfront"):
        assert planned[field] == ran[field]
    lines = as_lines([*({"request": name} for name in "wuv"), {"command": "status"}])
    served = cli("serve", "plan.json", "--journal", "journal.db", stdin=lines)
    *decisions, status = map(json.loads, served.stdout.splitlines())
    assert (decisions, status["cost"]) == (ran["decisions"], ran["cost"])


def test_the_map_has_a_row_for_each_item_that_a_request_uses(cli, plan):
    result = cli(*plan, "--problem", "multicover:need=2", "--map", "map.csv")
    assert "Its guarantee: on average" in result.stdout
    header, *rows = read_map()
    assert header == ["request", "item"]
    assert sorted(rows) == sorted(row.split(",")[1::-1] for row in PAIRS.split(" ⏎ ")[1:])


def test_the_planners_map_says_that_it_has_no_guarantee(cli, plan):
    result = cli(*plan, "--strategy", "planner", "--map", "map.csv")
    assert "Its guarantee: none, because the planner" in result.stdout
    saved = ws.load_plan("plan.json")
    assert saved.universal_map().items == saved.when_needed
    assert list(map(tuple, read_map()[1:])) == saved.universal_map().rows()
    assert [request for request, _ in read_map()[1:]] == ["u", "v", "w"]


def test_requests_to_map_keep_their_names(cli, write):
    requests = write("r.csv", "request,x,y ⏎ near,3,0 ⏎ stray,10,7 ⏎ far,9,1")
    words = ["plan", write("i.csv", SITES), "--problem", "set-cover:radius=5", "--out", "plan.json"]
    words += ["--map", "map.csv", "--requests", requests]
    refused = cli(*words)
    assert refused.exit_code == 3 and "stray" in refused.stderr and not Path("plan.json").exists()
    assert cli(*words, "--unservable", "skip").exit_code == 0
    assert read_map()[1:] == [["near", "P"], ["far", "Q"]]


def test_geojson_holds_the_planned_sites(cli, write):
    sites, calls = write("i.csv", "site,lat,lon ⏎ P,48,11"), write("h.csv", "lat,lon ⏎ 48.1,11")
    words = ["--history", calls, "--out", "plan.json", "--geojson", "sites.geojson"]
    words += ["--mode", "lazy"]
    assert cli("plan", sites, "--problem", "metric-fl:cost=2", *words).exit_code == 0
    (feature,) = json.loads(Path("sites.geojson").read_text())["features"]
    assert feature["geometry"] == {"type": "Point", "coordinates": [11, 48]}
    assert feature["properties"] == {"item": "P", "when": "when needed", "price": 2, "share": 1}


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (["--setting", "with-sample"], "needs --fraction"),
        (["--map", "map.csv", "--geojson", "sites.geojson"], "needs coordinates"),
        (["--requests", "h.csv"], "needs --map"),
        (["--map", "h.csv"], "would overwrite"),
        (["--geojson", "./plan.json"], "would overwrite"),
        (["--owned", "Z"], "no item 'Z'"),
    ],
)
def test_a_refusal_writes_nothing(flags, reason, cli, plan):
    before = {file: file.read_bytes() for file in Path().iterdir()}
    result = cli(*plan, *flags)
    assert result.exit_code == 2 and reason in result.stderr
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


def test_a_third_party_problem_is_served_once_its_plugin_is_given(cli, write):
    plugin = ["--plugin", write("ladders.py", PLUGIN)]
    words = ["--history", write("h.csv", "request ⏎ h1"), "--out", "plan.json", *plugin]
    assert cli("plan", write("i.txt", "1 2 5"), "--problem", "ladders", *words).exit_code == 0
    serve = ["serve", "plan.json", "--journal", "journal.db"]
    missing = cli(*serve)
    assert missing.exit_code == 2 and "--plugin ladders.py" in missing.stderr
    assert not Path("journal.db").exists()
    served = cli(*serve, *plugin, stdin='{"request": "h2"}')
    assert json.loads(served.stdout)["buy"] == ["H2"]


@pytest.mark.parametrize(("markup", "is_paper"), [(2, False), (2.5, True)])
def test_plan_and_run_say_when_guided_has_too_few_runs(cli, plan, write, markup, is_paper):
    run = ["run", *plan[1:4], "--requests", write("r.csv", "request ⏎ u")]
    planned, ran = (" ".join(cli(*verb, "--markup", markup).stdout.split()) for verb in (plan, run))
    note = "With 3 past runs, the guided mode runs as paper: at markup 2.5 the planner needs 4"
    assert (note in planned, note in ran, "Followed the planner" in ran) == (
        (is_paper, is_paper, not is_paper)
    )


def test_it_says_why_there_is_no_guarantee(cli, plan):
    shown = cli(*plan, "--markup", 2, "--samples", 0).stdout
    assert "Guarantee: none, because the latest 2 past runs are missing or empty." in shown
