"""The plugins in docs/examples, against brute force, and the tutorial that lists them."""

import itertools
import json
import re
import sys

import networkx as nx
import numpy as np
import pytest

import wideshut as ws
from support.data import ROOT
from support.serving import as_lines
from support.tiny import KINDS, tiny
from wideshut.testing import check
from wideshut_set_cover import SetCover

EXAMPLES = ROOT / "docs" / "examples"
STEINER = EXAMPLES / "steiner" / "wideshut_steiner"
TUTORIAL = (ROOT / "docs" / "plugins.md").read_text("utf-8")


@pytest.fixture(scope="module")
def registry():
    return ws.Registry.installed([STEINER / "__init__.py", *sorted(EXAMPLES.glob("*.py"))])


def test_the_tutorial_lists_the_files_as_they_are():
    listings = re.findall(r"\(examples/(\S+)\):\n\n```\w+\n(.*?)^```", TUTORIAL, re.S | re.M)
    assert [file for file, text in listings if (EXAMPLES / file).read_text("utf-8") != text] == []
    assert [file for file in STEINER.glob("*.py") if f"/{file.name})" not in TUTORIAL] == []
    assert len(listings) == len(re.findall(r"^```py$", TUTORIAL, re.M))


def test_the_forecaster_is_short_listed_as_it_is_and_followed(registry):
    text = (EXAMPLES / "recent_runs.py").read_text("utf-8")
    assert len(text.splitlines()) < 30 and text in (ROOT / "docs/predictions.md").read_text("utf-8")
    fork = SetCover.from_sets({"A": ["u", "v"], "B": ["u", "w"]})
    past = [["u", "v"]] * 5 + [["u", "w"]]
    for decay, bought in (1, (0,)), (0.1, (1,)):
        setup = ws.choose(fork, past, forecaster=f"recent:decay={decay}", registry=registry)
        assert ws.run(fork, setup.strategy, ["u"], advice=setup.advice).bought == bought


def test_the_problem_is_short():
    assert len((STEINER / "_problem.py").read_text("utf-8").splitlines()) <= 60


@pytest.mark.parametrize(
    "name", ["wideshut-steiner", "parking", "pooled-prophet:runs=3", "dearest-first"]
)
def test_each_example_passes_the_kit(registry, name):
    report = check(name, registry=registry)
    assert report.ok, report


def test_the_steiner_optimum_is_the_best_spanning_tree_over_some_nodes(registry):
    instance = ws.load_instance(EXAMPLES / "steiner" / "network.csv", registry=registry)
    graph = nx.Graph()
    for edge, cost in zip(instance.problem.edges, instance.problem.costs, strict=True):
        graph.add_edge(*edge, weight=cost)
    terminals = ["plant", "ridge", "farm", "harbour", "orchard"]
    others = [node for node in graph if node not in terminals]
    parts = [
        graph.subgraph([*terminals, *extra])
        for size in range(len(others) + 1)
        for extra in itertools.combinations(others, size)
    ]
    least = min(nx.minimum_spanning_tree(p).size("weight") for p in parts if nx.is_connected(p))
    solution = ws.solve(instance, terminals)
    assert (instance.problem_name, solution.status, solution.cost) == ("steiner", "optimal", least)


def test_a_steinlib_file_is_read(registry, write):
    """Three terminals round a hub: the spokes cost 6, and any two of the rim 8."""
    rim = "E 1 2 4 ⏎ E 2 3 4 ⏎ E 1 3 4 ⏎ E 1 4 2 ⏎ E 2 4 2 ⏎ E 3 4 2 ⏎ E 4 5 1"
    text = f"33D32945 STP File ⏎ SECTION Graph ⏎ {rim} ⏎ END ⏎ T 1 ⏎ T 2 ⏎ T 3 ⏎ END"
    solution = ws.solve(ws.load_instance(write("a.stp", f"{text} ⏎ EOF"), registry=registry))
    assert (solution.status, solution.to_dict()["items"]) == ("optimal", ["1-4", "2-4", "3-4"])
    with pytest.raises(ws.InputError, match="and then EOF"):
        ws.load_instance(write("cut.stp", text), "steiner", registry=registry)


@pytest.mark.parametrize("name, optimum", [("b04", 59), ("b12", 174), ("b18", 218)])
def test_the_published_optima_of_steinlib(registry, data, name, optimum):
    solution = ws.solve(ws.load_instance(data / "steiner" / f"{name}.stp", registry=registry))
    assert (solution.status, solution.cost) == ("optimal", optimum)


def test_with_no_formulation_compare_enumerates_or_says_that_it_has_a_bound(cli, write):
    def rows(file, formulated):
        words = ["compare", file, "--plugin", STEINER / "__init__.py", "--strategy", "cheapest"]
        words += ["--problem", f"steiner:formulated={formulated}", "--trials", 2]
        (row,) = cli.json(*words)["rows"]
        return row, cli(*words).stdout

    small = write("small.csv", "from,to,cost ⏎ r,a,4 ⏎ r,b,3 ⏎ a,b,2 ⏎ a,c,2 ⏎ b,c,5")
    (exact, _), (plain, text) = rows(small, True), rows(small, False)
    assert plain["optimum_proven"] and plain["mean_optimum"] == exact["mean_optimum"]
    assert "lower bound" not in text
    large = EXAMPLES / "steiner" / "network.csv"
    (exact, _), (plain, text) = rows(large, True), rows(large, False)
    assert not plain["optimum_proven"] and plain["mean_bound"] <= exact["mean_optimum"]
    assert plain["ratio"] >= exact["ratio"] and "lower bound" in " ".join(text.split())


def test_steiner_is_planned_mapped_and_served_as_it_is_run(cli, write):
    plugin, terminals = ["--plugin", STEINER / "__init__.py"], ["harbour", "ridge", "farm"]
    given = [EXAMPLES / "steiner" / "network.csv", *plugin]
    given += ["--history", write("h.csv", "period,request ⏎ 1,farm ⏎ 1,orchard ⏎ 2,ridge")]
    ran = cli.json("run", *given, "--requests", write("r.csv", " ⏎ ".join(["request", *terminals])))
    assert cli.json("plan", *given, "--out", "plan.json", "--map", "map.csv")["guarantee"]
    assert set(terminals) <= set(ws.read_table("map.csv").texts("request"))
    lines = as_lines({"request": terminal} for terminal in terminals)
    served = cli("serve", "plan.json", "--journal", "journal.db", *plugin, stdin=lines)
    assert list(map(json.loads, served.stdout.splitlines())) == ran["decisions"]


def test_parking_gets_learn_or_cover_and_the_optimum(registry):
    instance = ws.load_instance(EXAMPLES / "permits.csv", registry=registry)
    assert ws.choose(instance.problem, registry=registry).choice.algorithm == "learn-or-cover"
    assert ws.solve(instance, [1, 2, 3, 4, 40]).to_dict()["items"] == ["day@40", "week@1"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("mode", ["paper", "lazy"])
def test_the_new_reduction_composes_with_every_problem(registry, kind, mode):
    case, rng = tiny(kind, 1), np.random.default_rng(1)
    past, requests = [case.draw(rng, 6) for _ in range(4)], case.draw(rng, 6)
    results = []
    for reduction in ("prophet", "pooled-prophet:runs=3"):
        setup = ws.choose(case.problem, past, reduction=reduction, mode=mode, registry=registry)
        results.append(ws.run(case.problem, setup.strategy, requests, advice=setup.advice))
    single, pooled = results
    assert pooled.cost.total == pytest.approx(case.recount(pooled, requests))
    assert pooled.guarantee.factor == pytest.approx(single.guarantee.factor / 2 * 4)


def test_the_real_run_costs_at_most_a_kth_of_the_pooled_mock_run(registry):
    """The new step of the proof, over every draw. On this instance the order does not matter."""
    cover = SetCover.from_sets({"A": ["u"], "B": ["v"], "C": ["w"], "D": [*"uvw"]}, [2, 3, 4, 5])
    strategy = registry.create("reduction", "pooled-prophet:runs=2").compose(ws.CheapestRule())
    runs = list(itertools.product("uv", "vw"))
    costs = [
        ws.run(cover, strategy, real, advice=ws.Advice(runs=past)).cost
        for real, *past in itertools.product(runs, repeat=3)
    ]
    assert 0 < sum(cost.online for cost in costs) <= sum(cost.upfront for cost in costs) / 2


@pytest.mark.parametrize("advice", [{}, {"runs": [[]]}, {"runs": [[0]], "fraction": 0.5}])
def test_the_new_reduction_claims_nothing_outside_its_proof(registry, advice):
    problem = tiny("set-cover", 0).problem
    algorithm = registry.create("algorithm", "learn-or-cover")
    strategy = registry.create("reduction", "pooled-prophet").compose(algorithm)
    assert strategy.guarantee(problem, problem.costs, ws.Advice(**advice)) is None


def test_the_free_order_example_trains_and_adapts(registry):
    cover = SetCover.from_sets({"A": ["u", "v"], "B": ["w"], "C": ["v"]}, [9, 3, 5])
    module = sys.modules[registry.entry("strategy", "dearest-first").factory.__module__]

    def order(training, mock):
        ledger = ws.Ledger(cover, cover.costs)
        policy = module.DearestFirst(1).train(cover, ledger.prices, [training], 3, None)
        steps = []
        for _ in mock:
            steps.append(policy.pick(ledger.prices))
            ledger.serve(policy, mock[steps[-1]])
        return steps

    # Once A is bought for u, v is free, and drops behind w.
    assert order("wvu", "wvu") == [2, 0, 1]
    assert order("wvu", "wvw") == [2, 1, 0]
    assert order("uvw", "wvw") == [0, 1, 2]
