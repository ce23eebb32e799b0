"""The guided mode's two guards, and the bound in any order that the inner one gives."""

import numpy as np
import pytest

import wideshut as ws
from support.hard_orders import FAMILIES, set_cover
from support.programs import tiny_program
from support.stubs import Bare, Scripted
from support.tiny import KINDS, tiny
from wideshut_baselines import BuchbinderNaor
from wideshut_learn_or_cover import LearnOrCover
from wideshut_metric_fl import Fotakis, MatrixLocation

REGISTRY = ws.Registry.installed()


def any_order(problem):
    return ws.RandomOrder().compose(
        Fotakis() if isinstance(problem, ws.Metric) else BuchbinderNaor()
    )


def wasteful(problem):
    """It serves each request the dearest way."""
    reverse = problem.costs.max() + 1 - problem.costs
    return Scripted(lambda request, prices: ws.Decision(problem.cheapest(request, reverse)))


@pytest.mark.parametrize("kind", [*KINDS, "covering-ip"])
@pytest.mark.parametrize("gamma", [0.5, 1, 3])
def test_every_run_is_within_its_factor_of_all_three_sides(kind, gamma):
    for seed in range(8):
        case = tiny_program(seed) if kind == "covering-ip" else tiny(kind, seed)
        problem, rng = case.problem, np.random.default_rng(seed)
        setup = ws.choose(problem, [case.draw(rng, 3)], mode="paper", registry=REGISTRY)
        adviser = (wasteful(problem), ws.Cheapest())[seed % 2]
        guided = ws.guided(setup.strategy, gamma=gamma, adviser=adviser, registry=REGISTRY)
        requests = case.draw(rng, 20)
        result, paper, safe, advised = (
            ws.run(problem, strategy, requests, advice=setup.advice, seed=seed)
            for strategy in (guided, setup.strategy, any_order(problem), adviser)
        )
        cost = case.recount(result, requests) * (1 - 1e-9)
        assert cost <= (1 + gamma) * paper.cost.total
        assert cost <= 5 * (1 + 1 / gamma) * safe.cost.total
        assert cost <= 1.25 * (1 + 1 / gamma) * advised.cost.total
        assert result.always.factor == pytest.approx(5 * (1 + 1 / gamma))
        assert (result.always.growth, result.always.setting) == (safe.always.growth, "any-order")


@pytest.mark.parametrize("family", FAMILIES)
def test_an_order_that_defeats_both_the_adviser_and_the_papers_method(family):
    problem, requests, optimum = family(800)
    # The past run teaches nothing, so the paper's method takes the cheapest way from then on.
    setup = ws.choose(problem, [requests[:1]], algorithm="cheapest", mode="paper")
    one_guard = ws.guarded(ws.Cheapest(), setup.strategy)
    by_hand = ws.guarded(ws.guarded(ws.Cheapest(), any_order(problem), gamma=4), setup.strategy)
    guided = ws.guided(setup.strategy, adviser=ws.Cheapest(), registry=REGISTRY)
    unguarded, eager, result, safe = (
        ws.run(problem, strategy, requests, advice=setup.advice)
        for strategy in (one_guard, by_hand, guided, any_order(problem))
    )
    assert result.cost.total <= 10 * safe.cost.total
    assert result.cost.total < 15 * optimum < unguarded.cost.total / 2
    # Catching up only when the guard might refuse changes no decision.
    assert result.decisions == eager.decisions
    assert result.followed["guaranteed"] > 0 and eager.always == result.always


def test_calls_that_cause_calls_defeat_the_paper_and_not_the_default():
    """Each day asks for one site of each pair once, and then for the other many times."""
    pairs, rng = 20, np.random.default_rng(0)
    places = np.array([[100 * pair, 100 * pair + 0.9] for pair in range(pairs)]).ravel()
    problem = MatrixLocation(abs(places[:, None] - places), 1.0)

    def day():
        firsts = (2 * np.arange(pairs) + rng.integers(2, size=pairs)).tolist()
        return [site for first in firsts for site in [first, *[first ^ 1] * 200]]

    history, requests, optimum = [day()], day(), 1.9 * pairs
    paper, guided = (
        ws.run(problem, setup.strategy, requests, advice=setup.advice)
        for setup in (ws.choose(problem, history, mode=mode) for mode in ("paper", "guided"))
    )
    assert paper.cost.total > paper.guarantee.factor * optimum and paper.always is None
    assert "within a run" in paper.guarantee.assumption
    assert guided.cost.total <= 10 * ws.run(problem, any_order(problem), requests).cost.total
    assert guided.cost.total < paper.cost.total / 4 and guided.always.bound == "10·O(log n)"


@pytest.mark.parametrize("name", [entry.name for entry in REGISTRY.entries("problem")])
def test_every_shipped_problem_has_a_bound_in_any_order(name):
    for example in REGISTRY.create("problem", name).examples():
        requests = list(example.universe())[:1]
        for instance in example, ws.with_penalty(example, 2):
            for subject, asked in (
                (instance, requests),
                (ws.with_weights(instance), [ws.Weighted(requests[0], 3)]),
            ):
                setup = ws.choose(subject, registry=REGISTRY)
                result = ws.run(subject, setup.strategy, asked, advice=setup.advice)
                assert (result.always.factor, result.why_no_always) == (10, None)


def test_there_is_none_without_a_rule_or_under_a_markup():
    problem, requests, _ = set_cover(3)
    for subject, given, cause in (
        (Bare(problem), {}, "algorithm with a bound in any order"),
        (problem, {"markup": 2}, "markup"),
        (problem, {"mode": "lazy"}, "guided"),
        (problem, {"mode": "universal"}, "guided"),
    ):
        setup = ws.choose(subject, [requests] * 4, registry=REGISTRY, **given)
        result = ws.run(subject, setup.strategy, requests, advice=setup.advice)
        assert result.always is None and cause in result.why_no_always


class Failing(BuchbinderNaor):
    rank = 0

    def start(self, problem, prices, rng):
        return Scripted(lambda request, prices: 1 / 0)


def test_it_lapses_with_the_inner_guard_and_not_with_the_adviser():
    problem, requests, _ = set_cover(3)
    paper, registry = ws.RandomOrder().compose(LearnOrCover()), ws.Registry()
    registry.add("algorithm", "failing", Failing)
    with pytest.warns(ws.WideshutWarning, match="any-order guard was dropped"):
        result = ws.run(problem, ws.guided(paper, registry=registry), requests)
    assert result.guarantee and result.always is None and "dropped" in result.why_no_always
    with pytest.warns(ws.WideshutWarning, match="Scripted was dropped"):
        broken = Scripted(lambda request, prices: 1 / 0)
        result = ws.run(problem, ws.guided(paper, adviser=broken, registry=REGISTRY), requests)
    assert result.always.factor == 10
