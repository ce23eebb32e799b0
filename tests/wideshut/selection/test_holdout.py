"""The held-out periods only score, and their interval means what it says."""

import numpy as np
import pytest

import wideshut as ws
from wideshut._selection.interval import Rows, mean_interval, share_interval
from wideshut_metric_fl import PointLocation

LINE = PointLocation(ws.Sites([(x, 0) for x in range(0, 100, 10)]), np.arange(10) % 3 + 1.0)


def periods(rng, count, size=30, centre=50):
    return [[(x, 0.0) for x in rng.normal(centre, 20, size).round()] for _ in range(count)]


@pytest.mark.parametrize("limit", [{"at_most": 3}, {"budget": 5}], ids=str)
@pytest.mark.parametrize("objective", ["coverage", "mean", "worst"])
def test_the_held_out_periods_never_change_the_items(objective, limit):
    rng = np.random.default_rng(0)
    earlier, question = periods(rng, 6, size=4), dict(within=5, objective=objective, **limit)
    alone = ws.select(LINE, earlier, holdout=0, **question)
    for centre in (0, 50, 900):
        found = ws.select(LINE, earlier + periods(rng, 2, centre=centre), **question)
        assert (found.items, found.order, found.fit) == (alone.items, alone.order, alone.fit)
        assert (found.held_out.periods, found.held_out.requests) == (("7", "8"), 60)


@pytest.mark.parametrize(("count", "held"), [(1, 0), (3, 2), (11, 2), (12, 3), (40, 10)])
def test_a_quarter_is_held_out_and_at_least_two(count, held):
    found = ws.select(LINE, periods(np.random.default_rng(0), count, 3), at_most=1)
    assert found.fit.requests == 3 * (count - held)


@pytest.mark.parametrize(("earlier", "held"), [(1, 2), (6, 2), (30, 10)])
@pytest.mark.parametrize(
    ("share", "size", "sway"), [(0.8, 200, 0), (0.8, 200, 0.7), (0.97, 15, 0), (0.9, 40, 0.5)]
)
def test_the_interval_holds_the_true_value(share, size, sway, earlier, held):
    """Each period has a level of its own, so its rows are not independent."""
    rng, trials = np.random.default_rng(1), 200

    def shares(count):
        return 1 / (1 + (1 / share - 1) * np.exp(rng.normal(0, sway, count)))

    def draw(count):
        period = np.repeat(np.arange(count), rng.poisson(size, count) + 1)
        level, weights = shares(count)[period], np.ones(len(period))
        covered, apart = rng.random(len(period)) < level, rng.exponential(1 / level)
        return Rows(covered.astype(float), weights, period), Rows(apart, weights, period)

    levels = shares(200_000)
    truths, hits = (levels.mean(), (1 / levels).mean()), np.zeros(2)
    for _ in range(trials):
        cases = zip((share_interval, mean_interval), draw(held), draw(earlier), strict=True)
        low, high = np.array([rule(later, fit) for rule, later, fit in cases]).T
        hits += (low <= truths) & (truths <= high)
    assert (hits / trials >= 0.9).all()


def test_a_target_stops_at_the_last_selection_whose_interval_clears_it():
    log = periods(np.random.default_rng(2), 12, 80)
    problem = PointLocation(LINE.sites, np.ones(10))
    found = ws.select(problem, log, target=0.7, within=5)
    fewer = ws.select(problem, log, at_most=len(found.items) - 1, within=5)
    assert found.target_met and found.held_out.interval[0] >= 0.7 > fewer.held_out.interval[0]


def test_a_target_that_no_interval_clears_is_a_result():
    log = periods(np.random.default_rng(2), 8)
    found = ws.select(LINE, log, target=0.99, within=5)
    fit = np.array(log[:6])[..., 0]
    assert found.target_met is False
    assert found.fit.covered == pytest.approx(np.mean((fit >= -5) & (fit <= 95)))


@pytest.mark.parametrize("objective", ["coverage", "mean"])
@pytest.mark.parametrize("seed", range(4))
def test_the_best_of_one_item_fewer_misses_the_target(seed, objective):
    rng = np.random.default_rng(seed)
    problem = PointLocation(ws.Sites(rng.random((25, 2))), np.ones(25))
    log = [list(map(tuple, rng.random((30, 2)).tolist())) for _ in range(20)]
    question = {"within": 0.3, "objective": objective}
    found = ws.select(problem, log, target=0.7, **question)
    same, fewer = (
        ws.select(problem, log, at_most=len(found.items) - n, **question) for n in (0, 1)
    )
    assert (found.status, found.value) == ("optimal", pytest.approx(same.value))
    assert found.held_out.covered_interval[0] >= 0.7 > fewer.held_out.covered_interval[0]


def test_a_walk_that_is_cut_short_claims_no_proof():
    found = ws.select(LINE, periods(np.random.default_rng(2), 12, 80), target=0.7, within=5,
                      time_limit=1e-9)  # fmt: skip
    assert (found.target_met, found.status) == (True, "time-limit")
    assert found.held_out.interval[0] >= 0.7
