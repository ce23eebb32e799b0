import itertools

import numpy as np
import pytest

import wideshut as ws
from wideshut_covering_ip import _knapsack
from wideshut_covering_ip._knapsack import cheapest_counts
from wideshut_covering_ip._need import ENOUGH


def offers(rng, seed, count, largest):
    """Prices that are unrelated to the amounts, in proportion, nearly so, and of many sizes."""
    amounts = rng.integers(1, largest, count)
    prices = [rng.integers(1, 12, count), 2 * amounts, amounts + 3, 10 ** rng.uniform(-9, 9, count)]
    return amounts, prices[seed % 4] * 1.0, rng.integers(1, 6, count)


@pytest.mark.parametrize("unit", [1, 10, 7])
def test_it_agrees_with_brute_force(unit):
    for seed in range(200):
        rng = np.random.default_rng(seed)
        amounts, prices, stock = offers(rng, seed, rng.integers(1, 5), 15)
        need = rng.integers(1, 60)
        counts = cheapest_counts(amounts / unit, prices, stock, ENOUGH * need / unit)
        if amounts @ stock < need:
            assert counts is None
            continue
        every = np.array(list(itertools.product(*map(range, stock + 1))))
        assert counts.tolist() in every.tolist() and counts @ amounts >= need
        least = (every @ prices)[every @ amounts >= need].min()
        assert counts @ prices == pytest.approx(least, rel=1e-10, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_a_table_over_amounts_on_many_offers(seed):
    amounts, prices, stock = offers(np.random.default_rng(seed), seed, 40, 200)
    need = int(amounts @ stock) // 3
    least = np.r_[0, np.full(need, np.inf)]
    for amount, price in zip(amounts.repeat(stock), prices.repeat(stock), strict=True):
        least = np.minimum(least, least[np.maximum(np.arange(need + 1) - amount, 0)] + price)
    counts = cheapest_counts(amounts * 1.0, prices, stock, ENOUGH * need)
    assert counts @ amounts >= need and (counts >= 0).all() and (counts <= stock).all()
    assert counts @ prices == pytest.approx(least[need], rel=1e-10, abs=0)


def test_prices_in_proportion_to_decimal_amounts_need_few_states(monkeypatch):
    monkeypatch.setattr(_knapsack, "MOST_STATES", 1000)
    amounts = np.array([0.6, 0.4, 1.6, 3.2])
    counts = cheapest_counts(amounts, 3 * amounts, np.full(4, 50_000), 10_000.1)
    assert counts @ amounts == pytest.approx(10_000.2)


def test_a_need_that_takes_too_many_states_is_refused_and_not_approximated(monkeypatch):
    monkeypatch.setattr(_knapsack, "MOST_STATES", 1000)
    amounts = np.random.default_rng(0).random(50) + 0.1
    with pytest.raises(ws.InputError, match="not proven within 1,000 partial choices"):
        cheapest_counts(amounts, amounts, np.ones(50, dtype=int), 10.0)
