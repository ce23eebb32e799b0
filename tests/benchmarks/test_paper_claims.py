"""The exact parts of the page on the paper's claims, and that its command still runs."""

import importlib
from fractions import Fraction

import numpy as np
import pytest

import wideshut as ws
from benchmarks import paper_claims
from benchmarks.claims import iid, lower_bounds
from wideshut_examples import tree

SHORTENED = {
    "hubs": {"TRIALS": 2, "SIZES": (3, 10, 30)},
    "gains": {"TRIALS": 2, "WRONG_TRIALS": 2, "SIZES": (3, 10)},
    "universal": {"TRIALS": 2, "SIZES": (16, 64)},
    "star": {"TRIALS": {10: 2, 100: 2}},
    "small_samples": {"TRIALS": 2, "REQUESTS": 32, "PARTS": (1, 4)},
    "lower_bounds": {"TRIALS": 2, "DEPTHS": (2, 3)},
    "potential": {"TRIALS": 10},
}


def test_the_expected_optimum_is_1_for_prophet_and_5_over_4_for_iid():
    assert iid.exact_optima() == (1, Fraction(5, 4))


def test_neither_relaxed_setting_gives_the_path_away():
    rng = np.random.default_rng(0)
    problem, nodes, padding = lower_bounds.padded_tree(3, rng)
    path = list(tree(3, rng).requests)
    run = [*padding, *path]
    assert ws.solve(problem, run).cost == 1

    advice, arrivals = lower_bounds.NoisySample(nodes, 0.5).stage([], run, rng)
    assert [request for request in advice.runs[0] if request in nodes] == list(nodes)
    assert arrivals == run

    advice, arrivals = lower_bounds.NearlyRandomOrder(nodes).stage([], run, rng)
    assert (advice.runs, arrivals[-4:]) == ((), path)
    assert sorted(arrivals[:-4]) == list(padding) != arrivals[:-4]


def test_the_page_is_written_only_if_the_numbers_bear_it_out(tmp_path, monkeypatch):
    monkeypatch.setattr(paper_claims, "CLAIMS", ("iid",))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="do not bear out"):
        patch.setattr(iid, "exact_optima", lambda: (1, 1))
        paper_claims.main(tmp_path)
    assert list(tmp_path.iterdir()) == []
    paper_claims.main(tmp_path)
    assert "**5/4**" in (tmp_path / "paper-claims.md").read_text("utf-8")


@pytest.mark.parametrize("name", paper_claims.CLAIMS)
def test_a_short_run_of_each_experiment_gives_its_section_and_figure(name, tmp_path, monkeypatch):
    claim = importlib.import_module(f"benchmarks.claims.{name}")
    for constant, value in SHORTENED.get(name, {"TRIALS": 2}).items():
        monkeypatch.setattr(claim, constant, value)
    text = paper_claims.section(name, claim, claim.measure(np.random.default_rng(0)), tmp_path)
    (figure,) = (tmp_path / "figures").iterdir()
    assert f"(figures/{figure.name})" in text
    assert "±" in text and "nan" not in text
    assert (paper_claims.DOCS / "figures" / figure.name).is_file()
