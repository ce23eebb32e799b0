"""Which row is recommended, and which rows the tables show."""

import re

import numpy as np
import pytest
from attrs import evolve
from scipy.stats import ttest_rel

import wideshut as ws
from wideshut._experiments import verdict
from wideshut._experiments.folding import fold
from wideshut._experiments.statistics import is_surely_less
from wideshut_examples import hub

CONSTANT, LOG = ws.Guarantee(factor=28), ws.Guarantee(factor=2, growth="log n")


def row(algorithm, costs, guarantee):
    names = {"instance": "town", "setting": "prophet", "reduction": "prophet", "strategy": None}
    given = {"samples": 1, "markup": 1.0, "fraction": 1.0, "arrivals": None, "trials": len(costs)}
    optimum = {"mean_optimum": 100.0, "mean_bound": 100.0, "optimum_proven": True}
    mean = float(np.mean(costs))
    found = {"costs": tuple(costs), "mean_cost": mean, "ratio": mean / 100, "guarantee": guarantee}
    usual = {"algorithm": algorithm, "mode": "guided", "default_algorithm": "usual"}
    return ws.ComparisonRow(**names, **given, **optimum, **found, **usual)


def judged(*rows):
    (group,) = verdict.groups(rows)
    pick = verdict.recommended(group)
    return pick.algorithm, verdict.caveat(group, pick)


def test_two_periods_do_not_unseat_the_default():
    pick, caveat = judged(row("usual", [90, 118], CONSTANT), row("other", [89, 113], LOG))
    assert pick == "usual"
    assert "other in guided mode: 1.01 times the optimum. But 2 periods are too few" in caveat


def test_a_steady_saving_counts_however_much_the_periods_differ():
    costs = np.array([50.0, 200, 80, 130, 60, 170])
    cheaper = costs - [5, 6, 4, 5, 7, 5]
    assert judged(row("usual", costs, CONSTANT), row("other", cheaper, LOG)) == ("other", "")
    pick, caveat = judged(row("usual", costs, CONSTANT), row("other", cheaper, None))
    assert pick == "usual" and caveat.endswith("1.10 times the optimum. It has no guarantee.")
    assert judged(row("usual", costs, LOG), row("other", costs - 0.5, CONSTANT)) == ("usual", "")


def test_the_cheaper_rival_is_named_as_the_table_names_it():
    def baseline(name):
        return evolve(row(None, [80, 90], None), strategy=name, reduction=None, mode=None)

    rows = [row("usual", [90, 118], CONSTANT), baseline("jia"), baseline("planner")]
    assert "the planner baseline" in judged(*rows)[1]


def test_rows_that_are_alike_but_for_noise_seldom_unseat_the_default():
    rng = np.random.default_rng(0)
    names = ["usual", *"abcdefgh"]
    picks = [
        judged(*(row(name, rng.normal(100, 10, 6), CONSTANT) for name in names))[0]
        for _ in range(200)
    ]
    assert picks.count("usual") >= 190


def test_the_paired_test_is_students():
    rng = np.random.default_rng(1)
    for _ in range(100):
        costs, others = rng.normal(100, 5, 5), rng.normal(106, 5, 5)
        sure = ttest_rel(costs, others, alternative="less").pvalue < 0.025
        assert is_surely_less(costs, others, 1) == sure


@pytest.fixture(scope="module")
def comparison():
    return ws.compare(hub(20).problem, arrivals=20, trials=3, samples=2)


def table(result):
    lines = [line.split()[:2] for line in str(result).splitlines()]
    return [tuple(w) for w in lines if w[1:] in (["guided"], ["lazy"], ["paper"], ["baseline"])]


def test_tables_lead_with_the_default_and_fold_equal_rows(comparison):
    leads = [("learn-or-cover", "guided"), ("learn-or-cover", "paper"), ("cheapest", "baseline")]
    assert table(comparison)[:3] == leads
    text = " ".join(str(comparison).split())
    assert re.search(r"as learn-or-cover \(guided\) in every trial: planner, [^.]*\d more\.", text)
    more = len(table(comparison.with_all_rows())) - len(table(comparison))
    assert f"--all-rows shows {more} more rows" in text


def test_all_rows_shows_what_json_always_has(comparison):
    shown = table(comparison.with_all_rows())
    assert len(shown) == len(comparison.to_dict()["rows"]) > len(table(comparison))
    assert shown[:2] == [("learn-or-cover", "guided"), ("planner", "baseline")]


def test_the_pick_leads_without_a_default():
    rows = [row("a", [110, 111], None), row("b", [120, 121], CONSTANT)]
    assert [each.name for each in fold(rows, all_rows=False).rows] == ["b", "a"]


def test_rows_that_were_asked_for_by_name_are_shown():
    found = ws.compare(hub(20).problem, arrivals=20, trials=2, samples=2, mode="paper")
    assert "--all-rows" not in str(found)
    assert len(table(found)) == len(found.rows) > len({row.mean_cost for row in found.rows})
