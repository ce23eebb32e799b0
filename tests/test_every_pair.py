"""Every problem × reduction × algorithm × mode that the registry offers, recounted by hand."""

import itertools
import pickle

import numpy as np
import pytest

import wideshut as ws
from support.tiny import KINDS, tiny

REGISTRY = ws.Registry.installed()


def names(kind):
    return [entry.name for entry in REGISTRY.entries(kind)]


def choices():
    for reduction, algorithm in itertools.product(names("reduction"), names("algorithm")):
        setting = REGISTRY.create("reduction", reduction).setting
        for mode in ("paper", "lazy", "guided"):
            yield ws.Choice(setting=setting, reduction=reduction, algorithm=algorithm, mode=mode)
    for setting, strategy in itertools.product(names("setting"), names("strategy")):
        yield ws.Choice(setting=setting, strategy=strategy)


def runs_of(problem, draw, seed, owned=()):
    """(choice, advice, requests, result) for each choice that applies."""
    rng = np.random.default_rng(seed)
    past, actual = [draw(rng, 6) for _ in range(5)], draw(rng, 8)
    for choice in choices():
        advice, requests = REGISTRY.create("setting", choice.setting).stage(past, actual, rng)
        strategy = choice.build(REGISTRY)
        if strategy.objection(problem, advice) is None:
            arguments = {"advice": advice, "owned": owned, "seed": seed}
            result = ws.run(problem, strategy, requests, **arguments)
            copies = pickle.loads(pickle.dumps((problem, strategy)))
            assert ws.run(*copies, requests, **arguments) == result, choice
            yield choice, advice, requests, result


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("seed", "scale", "owned"), [(0, 1, ()), (1, 1e-9, (2,)), (2, 1e21, ())])
def test_on_instances_with_rules_of_their_own(kind, seed, scale, owned):
    case = tiny(kind, seed, scale=scale, equal_prices=seed == 1)
    ran, optimum = set(), None
    for choice, advice, requests, result in runs_of(case.problem, case.draw, seed, owned):
        recounted = case.recount(result, requests, advice.markup, owned)
        optimum = case.optimum(requests, owned) if optimum is None else optimum
        assert result.cost.total == pytest.approx(recounted, rel=1e-9, abs=0), choice
        assert recounted >= optimum * (1 - 1e-9), choice
        ran.add((choice.reduction, choice.algorithm))
    willing = [
        a for a in names("algorithm") if not REGISTRY.create("algorithm", a).objection(case.problem)
    ]
    generic = ("random-order", "prophet", "two-stage", "with-sample")
    assert len(willing) >= 2 and ran >= set(itertools.product(generic, willing))


@pytest.mark.parametrize("name", names("problem"))
def test_on_the_examples_of_every_registered_problem(name):
    instance = next(iter(REGISTRY.create("problem", name).examples()))
    problem, universe = instance.problem, instance.universe()

    def draw(rng, count):
        return [universe[position] for position in rng.integers(len(universe), size=count)]

    results = list(runs_of(problem, draw, seed=3))
    assert len(results) >= 30
    for choice, advice, _, result in results:
        late = [item for step in result.decisions for item in step.buy]
        prices = (
            problem.costs[list(result.upfront)].sum() + advice.markup * problem.costs[late].sum()
        )
        service = sum(problem.service_cost(step.request, step.use) for step in result.decisions)
        assert result.cost.total == pytest.approx(prices + service), choice
