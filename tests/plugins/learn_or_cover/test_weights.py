import math

import numpy as np
import pytest

from wideshut_learn_or_cover._weights import Weights


def started(costs, beta):
    weights = Weights(np.array(costs, dtype=float), np.random.default_rng(0))
    weights.restart(beta)
    return weights


def by_definition(costs, beta, theta):
    costs = np.array(costs, dtype=float)
    members = (costs > 0) & (costs <= beta)
    w = np.where(members, np.exp(np.array(theta) - max(theta)), 0.0)
    return beta * w / np.where(members, costs, 1.0) / w.sum()


@pytest.mark.parametrize("cheap", [1.0, 0.02, 1e-30], ids=["sparse", "mixed", "dense"])
def test_each_item_is_drawn_independently_at_its_chance(cheap):
    costs = [cheap, cheap, 1, 2, 4, 0, 9, math.inf]
    weights = started(costs, 2.0)
    weights.learn(np.array([3]), 2.0)
    weights.restart(4.0)
    weights.learn(np.array([2, 4]), 1.0)
    prices = np.array([0, *costs[1:]])
    x = by_definition(costs, 4.0, [0, 0, 1, 0, 0.25, 0, 0, 0])
    chances = np.where(prices > 0, 1 - np.exp(-3 * x / 4), 0)
    trials = 6000
    hits = np.zeros((trials, len(costs)))
    for row in hits:
        row[list(weights.draw(3.0, prices))] = 1
    together = np.outer(chances, chances)
    np.fill_diagonal(together, chances)
    error = abs(hits.T @ hits / trials - together)
    assert (error <= 4.5 * np.sqrt(together * (1 - together) / trials) + 1e-12).all()


@pytest.mark.parametrize("rate", [3.0, 200.0], ids=["sparse", "dense"])
def test_with_copies_each_count_is_poisson(rate):
    costs = np.array([1.0, 2.0, 4.0, 1.0])
    weights = Weights(costs, np.random.default_rng(0), copies=True)
    weights.restart(4.0)
    draws = [weights.draw(rate, np.array([1, 1, 1, 0])) for _ in range(3000)]
    counts = np.array([[draw.get(item, 0) for item in range(4)] for draw in draws])
    means = rate * by_definition(costs, 4.0, [0] * 4) / 4 * [1, 1, 1, 0]
    assert (abs(counts.mean(axis=0) - means) <= 4 * np.sqrt(means / len(draws))).all()
    assert counts.var(axis=0) == pytest.approx(means, rel=0.2)


@pytest.mark.filterwarnings("error")
def test_long_learning_neither_overflows_nor_forgets_the_light_items():
    costs = [1e-9, 1e-9, 1e-9]
    weights = started(costs, 1e-9)
    for item, rounds in [(0, 5000), (1, 5001)]:
        for _ in range(rounds):
            weights.draw(1e-12, np.array(costs))
            weights.learn(np.array([item]), 1e-9)
    assert weights.fractional() == pytest.approx(by_definition(costs, 1e-9, [5000, 5001, 0]))
    weights.restart(2e-9)
    assert weights.fractional() == pytest.approx([2 / 3] * 3)


def test_nothing_is_drawn_while_every_item_is_dearer_than_beta():
    weights = started([5, 0], 1.0)
    assert weights.draw(1.0, np.array([5.0, 0.0])) == {}
    assert not weights.fractional().any()


def test_rounds_and_doublings_seldom_touch_every_item(monkeypatch):
    costs = np.ones(20_000)
    costs[:5] = 1e-9
    weights, prices, rng = started(costs, 1.0), costs.copy(), np.random.default_rng(1)
    refills, refill = [], weights._refill
    monkeypatch.setattr(weights, "_refill", lambda prices: refills.append(1) or refill(prices))
    for _ in range(1000):
        prices[list(weights.draw(1.0, prices))] = 0
        weights.learn(5 + rng.choice(len(costs) - 5, 20, replace=False), 1.0)
    assert not prices[:5].any()
    assert 1 <= len(refills) <= 3
