"""The any-order rule, against its literal steps and against exact optima."""

import math
from collections import defaultdict

import numpy as np
import pytest
from scipy.optimize import brentq

import wideshut as ws
from support.hard_orders import FAMILIES
from support.programs import tiny_program
from support.random_instances import costs_of, play, random_instance
from support.stubs import Bare
from support.tiny import tiny
from wideshut_baselines import BuchbinderNaor
from wideshut_examples import hub
from wideshut_set_cover import SetCover

PENALTY = 4.0


class Literal:
    """The fractional solution, one item at a time. A private item is a new key of `costs`."""

    def __init__(self, prices):
        self.costs = {j: price for j, price in enumerate(prices) if price < math.inf}
        self.m, self.t, self.x = len(self.costs), 0, defaultdict(float)

    @property
    def paid(self):
        return sum(self.costs[j] * x for j, x in self.x.items())

    def row(self, amounts, need, private=None):
        amounts = {j: a for j, a in amounts.items() if a and j in self.costs}
        if private is not None:
            self.costs[key := object()], amounts[key] = private, need
        full, x, costs = 1 / (1 + 2 * math.log(self.t)), self.x, self.costs
        while True:
            rest = [j for j in amounts if costs[j] and x[j] < full - 1e-9]
            r = need - sum(a for j, a in amounts.items() if j not in rest)
            s = {j: min(amounts[j], r) / r for j in rest if r > 1e-9}
            if not s or sum(s[j] * x[j] for j in s) >= 1 - 1e-9:
                return

            def at(time, s=s):
                base = {j: 1 / (self.m + 1) / s[j] for j in s}
                return {j: (x[j] + base[j]) * math.exp(s[j] * time / costs[j]) - base[j] for j in s}

            def over(time, s=s, at=at):
                y = at(time)
                return max(sum(s[j] * y[j] for j in s) - 1, max(y.values()) - full)

            x.update(at(brentq(over, 0, 9 * min(costs[j] / s[j] for j in s), xtol=1e-15)))

    def levels(self, service):
        kappa = min(self.costs[j] + d for j, d in service.items() if j in self.costs)
        level = kappa
        while kappa and level >= kappa / self.t**2:
            self.row({j: 1 for j, d in service.items() if d < level}, 1, level / 2)
            level /= 2


def literal(inner, prices, requests, *, penalty=None, free_items=0):
    rule = Literal([*prices, *[0] * free_items])
    for request in requests:
        rule.t += 1
        plain, weight = (request, 1) if isinstance(request, int) else attrs_of(request)
        if isinstance(inner, ws.Covering):
            amounts = dict.fromkeys(inner.holders(plain).tolist(), 1)
            rule.row(amounts, inner.need(plain), penalty and penalty * weight)
        elif isinstance(inner, ws.Locating):
            items, costs = inner.candidates(plain)
            service = dict(zip(items.tolist(), weight * costs, strict=True))
            rule.levels(service | ({len(prices): penalty * weight} if penalty else {}))
        else:
            amounts = dict(zip(*inner.copies(plain), strict=True))
            rule.row(amounts, inner.need(plain), penalty and penalty * weight)
    return rule


def attrs_of(weighted):
    return weighted.request, weighted.weight


def small(kind, seed):
    case = tiny_program(seed) if kind == "covering-ip" else tiny(kind, seed)
    return case, case.draw(np.random.default_rng(seed), 12)


def assert_same_fractions(policy, rule, prices):
    sold = np.flatnonzero((prices > 0) & (prices < math.inf))
    assert policy.rows.x[sold] == pytest.approx([rule.x[j] for j in sold], abs=1e-6)


@pytest.mark.parametrize("kind", ["set-cover", "multicover", "nmfl"])
def test_the_fractions_are_those_of_the_literal_rule_whatever_the_draws(kind):
    for seed in range(8):
        problem, prices, requests = random_instance(kind, seed, items=20, elements=12)
        rule = literal(problem, prices, requests)
        for draws in range(2):
            _, policy = play(problem, BuchbinderNaor(), prices, requests, draws)
            assert_same_fractions(policy, rule, prices)


@pytest.mark.parametrize("kind", ["set-cover", "multicover", "covering-ip", "nmfl"])
@pytest.mark.parametrize("penalty", [None, PENALTY])
def test_the_fractional_cost_is_within_its_bound_with_weights_and_penalties(kind, penalty):
    for seed in range(10):
        case, plain = small(kind, seed)
        requests = [ws.Weighted(each, 0.5 + at % 3) for at, each in enumerate(plain)]
        instance = ws.with_penalty(case.problem, penalty) if penalty else case.problem
        problem = ws.with_weights(instance).problem
        rule = literal(
            case.problem, case.costs, requests, penalty=penalty, free_items=bool(penalty)
        )
        _, policy = play(problem, BuchbinderNaor(), problem.costs, requests, seed)
        assert_same_fractions(policy, rule, problem.costs)
        optimum = min(
            sum(case.costs[j] for j in chosen)
            + sum(
                v.weight * min(case.service(v.request, chosen), penalty or math.inf)
                for v in requests
            )
            for chosen in case.subsets()
        )
        assert 0 < rule.paid <= 2 * math.log(rule.m + 2) * optimum


def test_an_item_is_bought_once_its_fraction_passes_its_own_draw():
    for seed in range(20):
        problem, prices, requests = random_instance("set-cover", seed, items=20, elements=12)
        draws, rule = np.random.default_rng(seed).random(len(prices)), Literal(prices)
        owned, bought = set(np.flatnonzero(prices == 0)), []
        for rule.t, request in enumerate(requests, 1):
            sets = [j for j in problem.holders(request).tolist() if prices[j] < math.inf]
            rule.row(dict.fromkeys(sets, 1), 1)
            if owned.isdisjoint(sets):
                drawn = [j for j in sets if (1 + 2 * math.log(rule.t)) * rule.x[j] >= draws[j]]
                bought += drawn or [min(sets, key=prices.item)]
                owned.update(bought)
        assert play(problem, BuchbinderNaor(), prices, requests, seed)[0].bought == bought


@pytest.mark.parametrize("family", FAMILIES)
def test_it_stays_near_the_optimum_where_the_cheapest_way_grows_with_the_run(family):
    problem, requests, optimum = family(600)
    assert costs_of(problem, ws.CheapestRule(), requests, 1).mean() > 25 * optimum
    assert optimum <= costs_of(problem, BuchbinderNaor(), requests, 4).mean() < 3 * optimum


def test_it_does_not_pay_root_n_on_the_hub():
    example = hub(3000)
    assert costs_of(example.problem, BuchbinderNaor(), example.requests, 10).mean() < 8


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("costs", [[1e-9, 1e21], [1e21, 1e-9], [1e-9, 1.0]])
def test_a_far_dearer_set_is_left_alone(costs):
    problem = SetCover.from_matrix([[1, 1]], costs)
    assert set(costs_of(problem, BuchbinderNaor(), [0], 20)) == {1e-9}


def test_it_objects_to_a_problem_without_rows():
    problem = Bare(hub(3).problem)
    assert "view" in BuchbinderNaor().objection(problem)
    assert BuchbinderNaor().guarantee(problem, problem.costs) is None
