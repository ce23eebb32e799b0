"""The bounds of `lazy` and `guarded`, which hold on every run."""

import numpy as np
import pytest

import wideshut as ws
from support.stubs import Scripted, Spy
from support.tiny import KINDS, tiny
from wideshut_set_cover import SetCover

REGISTRY = ws.Registry.installed()
SLACK = 1 + 1e-9
COVER = SetCover.from_sets({"A": ["u"], "B": ["v"], "C": ["u", "v"]}, [1, 1, 1.5])


def scenarios(kind):
    """(case, composed strategy, a function that gives the recounted cost of any strategy)."""
    for seed in range(30):
        rng = np.random.default_rng(seed)
        case = tiny(kind, seed, items=8, requests=10, equal_prices=seed % 4 == 0)
        setting = ("random-order", "prophet", "with-sample")[seed % 3]
        past = [case.draw(rng, rng.integers(1, 12)) for _ in range(rng.integers(4))]
        advice, requests = REGISTRY.create("setting", setting).stage(past, case.draw(rng, 15), rng)
        owned = (int(rng.integers(8)),) * (seed % 5 == 0)
        algorithms = [entry.create() for entry in REGISTRY.entries("algorithm")]
        willing = [each for each in algorithms if each.objection(case.problem) is None]
        paper = REGISTRY.create("reduction", setting).compose(willing[rng.integers(len(willing))])

        def cost(strategy, case=case, requests=requests, advice=advice, owned=owned, seed=seed):
            result = ws.run(case.problem, strategy, requests, advice=advice, owned=owned, seed=seed)
            return case.recount(result, requests, owned=owned)

        yield case, paper, cost


def wasteful(problem):
    """It serves each request with the dearest items that it does not own yet."""

    def answer(request, prices):
        upside_down = np.where(prices == 0, 1e6, 100 - prices)
        return ws.Decision(problem.cheapest(request, upside_down))

    return Scripted(answer)


@pytest.mark.parametrize("kind", KINDS)
def test_lazy_never_costs_more_and_often_less(kind):
    savings = [cost(paper) * SLACK - cost(ws.lazy(paper)) for _, paper, cost in scenarios(kind)]
    assert min(savings) >= 0 and sum(saving > 0.5 for saving in savings) >= 3


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("gamma", [0.25, 1, 4])
def test_guided_is_within_a_factor_of_both_sides(kind, gamma):
    for _, paper, cost in scenarios(kind):
        paid = cost(ws.guided(paper, gamma=gamma))
        assert paid <= (1 + gamma) * cost(paper) * SLACK
        assert paid <= (1 + 1 / gamma) * cost(ws.Planner()) * SLACK


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("gamma", [0.25, 1])
def test_a_terrible_adviser_is_held_to_the_same_bound(kind, gamma):
    would_break = 0
    for case, paper, cost in scenarios(kind):
        adviser, bound = wasteful(case.problem), (1 + gamma) * cost(paper) * SLACK
        assert cost(ws.guarded(adviser, paper, gamma=gamma)) <= bound
        would_break += cost(adviser) > bound
    assert would_break >= 1


def erratic(problem, seed):
    """It serves each request at made-up prices, and now and then buys an item for nothing."""
    rng = np.random.default_rng(seed)

    def answer(request, prices):
        extra = rng.integers(len(prices), size=int(rng.random() < 0.3)).tolist()
        return ws.Decision(problem.cheapest(request, 10 * rng.random(len(prices))), tuple(extra))

    return Scripted(answer, upfront=(int(rng.integers(len(problem.costs))),))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("gamma", [0.25, 1, 4])
def test_both_bounds_hold_against_an_erratic_adviser(kind, gamma):
    for seed, (case, paper, cost) in enumerate(scenarios(kind)):
        paid = cost(ws.guarded(erratic(case.problem, seed), paper, gamma=gamma))
        assert paid <= (1 + gamma) * cost(paper) * SLACK
        assert paid <= (1 + 1 / gamma) * cost(erratic(case.problem, seed)) * SLACK


@pytest.mark.parametrize("kind", KINDS)
def test_the_guard_keeps_its_invariant_and_refuses_only_a_dearer_adviser(kind):
    gamma, refusals, followed_though_dearer = 0.5, 0, 0
    for seed in range(20):
        case = tiny(kind, seed, items=8, requests=10)
        problem, rng = case.problem, np.random.default_rng(seed)
        sides = erratic(problem, seed), erratic(problem, seed + 100)
        twins = erratic(problem, seed), erratic(problem, seed + 100)
        ledgers = real, advised, safe = [ws.Ledger(problem, problem.costs) for _ in range(3)]
        strategies = ws.guarded(*sides, gamma=gamma), *twins
        policies = [
            ledger.open(strategy, ws.Advice(), rng).policy
            for ledger, strategy in zip(ledgers, strategies, strict=True)
        ]
        for request in case.draw(rng, 15):
            before = policies[0].followed["guaranteed"]
            for ledger, policy in zip(ledgers, policies, strict=True):
                ledger.serve(policy, request)
            owed = sum(case.costs[item] for item in set(safe.bought) - set(real.bought))
            assert real.total + owed <= (1 + gamma) * safe.total * SLACK
            refused = policies[0].followed["guaranteed"] > before
            dearer = advised.total * SLACK > gamma * safe.total
            assert dearer or not refused
            refusals += refused
            followed_though_dearer += dearer and not refused
    assert refusals and followed_though_dearer


def test_lazy_buys_only_what_is_used():
    eager = Scripted(lambda request, prices: ws.Decision(), upfront=(0, 1))
    result = ws.run(COVER, ws.lazy(eager), ["v"])
    assert (result.upfront, result.bought) == ((), (1,))


def test_a_run_counts_the_requests_on_which_it_followed_each_side():
    dear = SetCover.from_sets({"A": ["u"], "B": ["v"], "C": ["v"]}, [1, 1, 4])
    adviser = Scripted(lambda request, prices: ws.Decision((2,) if request == "v" else None))
    result = ws.run(dear, ws.guarded(adviser, ws.Cheapest()), list("uuvuv"))
    # Only the first v is refused. The second is covered by then, so following costs nothing.
    assert result.followed == {"adviser": 4, "guaranteed": 1}
    assert result.cost.total == 2


def test_what_an_adviser_wastes_on_paper_is_not_held_against_it():
    def overbuying_at_v(request, prices):
        return ws.Decision(extra=(2,), use=(1,)) if request == "v" else ws.Decision()

    result = ws.run(COVER, ws.guarded(Scripted(overbuying_at_v), ws.Cheapest()), list("uuvuv"))
    assert (result.followed, result.cost.total) == ({"adviser": 5, "guaranteed": 0}, 2)


@pytest.mark.parametrize(
    ("wrap", "factor"),
    [(ws.lazy, 10), (ws.guided, 20), (lambda paper: ws.guided(paper, gamma=0.5), 15)],
)
def test_each_wrapper_states_what_it_earns(wrap, factor):
    strategy = wrap(ws.Prophet().compose(Spy()))
    earned = ws.run(COVER, strategy, ["u"], advice=ws.Advice(runs=[["v"]])).guarantee
    assert earned == ws.Guarantee(factor=factor, setting="prophet")
    assert ws.run(COVER, strategy, ["u"]).guarantee is None


@pytest.mark.parametrize("wrap", [ws.lazy, lambda paper: ws.guarded(ws.Planner(), paper)])
def test_buying_late_is_refused_where_waiting_costs(wrap):
    with pytest.raises(ws.InputError, match="waiting raises prices"):
        ws.run(COVER, wrap(ws.TwoStage().compose(Spy())), ["u"], advice=ws.Advice(markup=2))


@pytest.mark.parametrize(
    "adviser",
    [
        Scripted(lambda request, prices: 1 / 0),
        Scripted(lambda request, prices: ws.Decision((0,))),
        Scripted(lambda request, prices: ws.Decision((7,))),
        Scripted(lambda request, prices: "C"),
        Scripted(lambda request, prices: prices.fill(0)),
        Scripted(lambda request, prices: ws.Decision(), upfront=(7,)),
    ],
)
def test_an_adviser_that_fails_is_dropped_with_one_warning(adviser):
    paper = ws.RandomOrder().compose(Spy())
    with pytest.warns(ws.WideshutWarning, match="adviser Scripted was dropped") as caught:
        result = ws.run(COVER, ws.guarded(adviser, paper), list("vuv"))
    assert len(caught) == 1
    assert (result.cost.total, result.guarantee.factor) == (2, 10)
    assert result.followed == {"adviser": 0, "guaranteed": 3}


@pytest.mark.parametrize("gamma", [0, -1, float("nan"), float("inf")])
def test_gamma_is_checked(gamma):
    with pytest.raises(ws.InputError, match="gamma must be"):
        ws.guided(ws.Cheapest(), gamma=gamma)
