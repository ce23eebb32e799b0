"""Every limit and objective, against trying every choice of items."""

import math
from itertools import combinations, count

import pytest

from support.selections import Case
from wideshut._engine import driver
from wideshut._selection import mean, pooling, travel

pytestmark = pytest.mark.filterwarnings("ignore::wideshut.WideshutWarning")


def check(case, limit, objective):
    allowed = case.choices()
    if limit == "at_most":
        amount = int(case.rng.integers(0, 5))
        allowed = [items for items in allowed if len(items) <= amount]
    elif limit == "budget":
        amount = round(float(case.rng.uniform(0, 7)), int(case.rng.integers(2)))
        allowed = [items for items in allowed if case.price(items) <= amount + 1e-9]
    else:
        amount = float(case.rng.choice([0.3, 0.5, 0.8, 0.9, 1]))
        wanted = min(amount, case.share(case.others))
        allowed = [items for items in allowed if case.share(items) >= wanted - 1e-12]
        least = min(map(case.price, allowed))
        allowed = [items for items in allowed if case.price(items) <= least + 1e-9]
    found = case.select(objective=objective, **{limit: amount})
    best = min(case.rank(items, objective) for items in allowed)
    assert found.items in allowed
    assert case.rank(found.items, objective) == pytest.approx(best, rel=1e-9)
    assert (found.status, found.bound) == ("optimal", found.value)
    assert (found.value, found.price) == pytest.approx((abs(best[1]), case.price(found.items)))
    assert found.fit.covered == pytest.approx(case.share(found.items))
    assert found.target_met == (wanted >= amount - 1e-12 if limit == "target" else None)
    return found


KINDS = [
    *(
        (kind, objective)
        for kind in ("table", "points")
        for objective in ("coverage", "mean", "worst")
    ),
    ("cover", "coverage"),
    ("multicover", "coverage"),
]
SEEDS = 6


@pytest.mark.parametrize("limit", ["at_most", "budget", "target"])
@pytest.mark.parametrize(("kind", "objective"), KINDS)
def test_it_agrees_with_enumeration(kind, objective, limit):
    for seed in range(SEEDS):
        check(Case(kind, [seed, len(limit)]), limit, objective)


@pytest.mark.parametrize("proof", ["branching", "highs"])
@pytest.mark.parametrize(("kind", "objective"), KINDS[:6])
def test_each_proof_stands_alone_with_samples_radii_and_no_local_search(
    kind, objective, proof, monkeypatch
):
    monkeypatch.setattr(driver._Driver, "_improve", lambda *_: None)
    monkeypatch.setattr(driver.Explorer, "step", lambda *_: False)
    monkeypatch.setattr(mean, "_FEW_PAIRS", 0)
    monkeypatch.setattr(travel, "_SAMPLE_PAIRS", 0)
    monkeypatch.setattr(travel, "_LEAST_SAMPLE", 2)
    if proof == "highs":
        monkeypatch.setattr(driver, "_BRANCHING_EFFORT", -1)
    for seed in range(SEEDS // 2):
        check(Case(kind, seed, 9, 25), ["at_most", "budget"][seed % 2], objective)


@pytest.mark.parametrize("limit", [{"at_most": 1}, {"at_most": 3}, {"budget": 4.5}], ids=str)
def test_pooled_requests_give_a_true_bound_that_is_worth_having(limit, monkeypatch):
    cases = [Case("points", seed, 9, 120) for seed in range(SEEDS)]
    optima = [case.select(objective="mean", **limit).value for case in cases]
    monkeypatch.setattr(pooling, "_MOST_POOLS", 40)
    monkeypatch.setattr(mean, "_POOLED_PAIRS", 0)
    monkeypatch.setattr(mean, "_MOST_PAIRS", 0)
    for case, optimum in zip(cases, optima, strict=True):
        found = case.select(objective="mean", **limit)
        assert found.status == "unproven"
        assert 0.7 * optimum <= found.bound <= optimum <= found.value * (1 + 1e-9)


@pytest.mark.parametrize(("kind", "objective"), KINDS)
def test_order_loss_and_stand_in_are_what_their_definitions_give(kind, objective):
    for seed in range(SEEDS):
        case = Case(kind, seed)
        limit = {"budget": 5} if seed % 2 else {"at_most": 3}
        found, opened = case.select(objective=objective, **limit), []
        whole = case.rank(found.items, objective)

        def loss(rank, whole=whole):
            return math.inf if rank[0] > whole[0] else rank[1] - whole[1]

        assert sorted(merit.item for merit in found.order) == list(found.items)
        for merit in found.order:
            next_best = min(
                case.rank([*opened, item], objective) for item in set(found.items) - set(opened)
            )
            opened.append(merit.item)
            assert case.rank(opened, objective) == pytest.approx(next_best)
            assert merit.value == pytest.approx(abs(next_best[1]))
            rest = [item for item in found.items if item != merit.item]
            assert merit.loss == pytest.approx(loss(case.rank(rest, objective)), abs=1e-9)
            swaps = {
                other: case.rank([*rest, other], objective)
                for other in set(case.others) - set(found.items)
                if case.price([*rest, other]) <= limit.get("budget", math.inf) + 1e-9
            }
            least = pytest.approx(loss(min(swaps.values())), abs=1e-9) if swaps else None
            assert merit.stand_in_loss == least
            if merit.stand_in is not None:
                assert swaps[merit.stand_in] == pytest.approx(min(swaps.values()))


@pytest.mark.parametrize("objective", ["coverage", "mean", "worst"])
def test_the_frontier_has_the_best_of_each_count(objective):
    case = Case("points", 1)
    found = case.select(at_most=3, objective=objective, frontier=True)
    assert [len(point.items) for point in found.frontier] == [1, 2, 3]
    for point in found.frontier:
        best = min(
            case.rank(items, objective) for items in combinations(case.others, len(point.items))
        )
        assert (point.status, point.fit.of(objective)) == ("optimal", pytest.approx(abs(best[1])))


@pytest.mark.parametrize("limit", [{"at_most": 3}, {"budget": 4.0}, {"target": 0.8}], ids=str)
@pytest.mark.parametrize("objective", ["coverage", "mean", "worst"])
def test_with_no_time_it_gives_items_within_the_limit_and_a_true_bound(objective, limit):
    for seed in range(4):
        case = Case(["table", "points"][seed % 2], seed)
        exact = case.select(objective=objective, **limit)
        hurried = case.select(objective=objective, time_limit=1e-9, **limit)
        assert hurried.status == "time-limit"
        assert len(hurried.items) <= limit.get("at_most", 99)
        assert hurried.price <= limit.get("budget", 99) + 1e-9
        if "target" in limit:
            assert hurried.price_bound <= exact.price + 1e-9 <= hurried.price + 2e-9
            assert hurried.target_met == exact.target_met
        else:
            sign = -1 if objective == "coverage" else 1
            assert sign * hurried.bound <= sign * exact.value + 1e-9


@pytest.mark.parametrize("objective", ["coverage", "mean", "worst"])
def test_asking_for_the_frontier_leaves_the_answer_all_its_time(objective, monkeypatch):
    def answer(ticks, frontier):
        monkeypatch.setattr("wideshut._engine.deadline.now", count().__next__)
        case = Case("points", 2, 30, 80)
        found = case.select(at_most=4, objective=objective, time_limit=ticks, frontier=frontier)
        return found.items, found.bound, found.status

    answers = [[answer(ticks, asks) for ticks in (2, 8, 16, 32, 64, 10**6)] for asks in (0, 1)]
    assert answers[0] == answers[1]
    assert {status for *_, status in answers[0]} == {"time-limit", "optimal"}
