"""Where each variant applies, what it promises, and what its policy shows."""

import math

import numpy as np
import pytest

import wideshut as ws
from support.random_instances import play
from support.tiny import tiny
from wideshut_examples import hub
from wideshut_learn_or_cover import (
    LearnOrCover,
    LearnOrCoverNmfl,
    LearnOrCoverSmc,
    LearnOrCoverWeighted,
)

ALGORITHMS = [LearnOrCover(), LearnOrCoverSmc(), LearnOrCoverNmfl(), LearnOrCoverWeighted()]


@pytest.mark.parametrize(
    ("kind", "applies", "default"),
    [
        ("set-cover", [True, True, True, True], "learn-or-cover"),
        ("multicover", [False, True, False, True], "learn-or-cover-weighted"),
        ("nmfl", [False, False, True, False], "learn-or-cover-nmfl"),
    ],
)
def test_each_applies_to_its_view_and_is_the_default_there(kind, applies, default):
    problem = tiny(kind, 0).problem
    assert [algorithm.objection(problem) is None for algorithm in ALGORITHMS] == applies
    assert ws.choose(problem).choice.algorithm == default


def test_the_objection_to_multicover_says_why():
    with pytest.raises(ws.InputError, match=r"may need several items.*learn-or-cover-smc"):
        ws.choose(tiny("multicover", 0).problem, algorithm="learn-or-cover")


@pytest.mark.parametrize(
    ("prices", "factor"), [([3, 3, 3], 1), ([2, 0, 10], 5), ([4, math.inf, 4], 1), ([0, 0, 0], 1)]
)
def test_the_multicover_guarantee_grows_with_the_spread_of_prices(prices, factor):
    guarantee = LearnOrCoverSmc().guarantee(hub(2).problem, np.array(prices, dtype=float))
    assert guarantee == ws.Guarantee(factor=factor, growth="log mn")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_requests_that_an_owned_item_serves_start_nothing(algorithm):
    example = hub(5)
    ledger, policy = play(example.problem, algorithm, np.array([1.0] * 5 + [0]), example.requests)
    assert (ledger.total, policy.beta, policy.fractional().tolist()) == (0, 0, [0] * 6)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_state_that_a_policy_shows_is_read_only(algorithm):
    example = hub(5)
    _, policy = play(example.problem, algorithm, example.problem.costs, example.requests)
    policy.fractional()[:] = 0
    assert policy.fractional().any()
    with pytest.raises(AttributeError):
        policy.beta = 1.0
