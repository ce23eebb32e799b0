"""Each kernel against its definition, as plain Python and compiled with bounds checks."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from wideshut._engine import compiled, deadline
from wideshut._engine.bound import ascend, first_charges, lagrangian
from wideshut._engine.compiled import KERNELS, run
from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import Demand, lists_of
from wideshut._engine.driver import optimise
from wideshut._engine.kernels import sparse
from wideshut._engine.kernels.dominance import find_supersets
from wideshut._engine.model import Limit, Model
from wideshut._engine.search import CoverSearch, SwapSearch

ROWS, WIDTH, SEEDS = 10, 7, range(8)
CHOICES = np.array(list(product([False, True], repeat=WIDTH)))
SOFT = ["distances", "distances, budget", "cover", "cover, budget", "needs", "needs, budget"]
STRICT = ["strict", "strict needs"]


def as_plain_python(monkeypatch):
    monkeypatch.setattr(KERNELS, "compiled", {})
    monkeypatch.setattr(compiled, "_PLAIN_SECONDS", math.inf)


@pytest.fixture(params=["plain", "compiled"])
def either_way(request, monkeypatch):
    if request.param == "plain":
        as_plain_python(monkeypatch)


class Case:
    """A random `model`, and the same as a dense `table` of service costs."""

    def __init__(self, kind, seed, pays_once=True):
        self.rng = rng = np.random.default_rng(seed)
        held = rng.random((ROWS, WIDTH)) < 0.45
        held[np.arange(ROWS), rng.integers(WIDTH, size=ROWS)] = True
        service = rng.integers(0, 6, held.shape) * ("distances" in kind)
        self.table = table = np.where(held, service, np.inf)
        order = table.argsort(axis=1, kind="stable")
        rows, ranks = np.isfinite(np.sort(table, axis=1)).nonzero()
        items = order[rows, ranks]
        demand = Demand(
            rows=lists_of(held.sum(axis=1), items, table[rows, items]),
            width=WIDTH,
            weight=rng.uniform(0.2, 2, ROWS),
            fallback=np.full(ROWS, np.inf) if "strict" in kind else rng.uniform(2, 8, ROWS),
            need=np.minimum(rng.integers(1, 4 if "needs" in kind else 2, ROWS), held.sum(axis=1)),
            pays_once=pays_once,
        )
        prices = rng.integers(1, 6, WIDTH) + seed % 2 * rng.random(WIDTH)
        self.model = Model(demand, prices)
        if "budget" in kind:
            self.model = Model.within(demand, Limit.of(prices, 8.0))
        self.nothing = np.zeros(WIDTH, dtype=bool)

    def cost(self, chosen):
        model, demand = self.model, self.model.demand
        if model.limit.sizes[chosen].sum() > model.limit.room + 1e-9:
            return math.inf
        return model.prices[chosen].sum() + sum(demand.weight * self.paid(chosen))

    def paid(self, chosen):
        demand, paid = self.model.demand, []
        for cells, need, fallback in zip(self.table, demand.need, demand.fallback, strict=True):
            each = sorted([*cells[chosen], *[fallback] * need])[:need]
            paid.append(max(each) if demand.pays_once else sum(each))
        return np.array(paid)

    @property
    def optimum(self):
        return min(map(self.cost, CHOICES))

    @property
    def relaxed(self):
        """The textbook linear program, over items, pairs and fallbacks."""
        model, demand, (rows, items) = (
            self.model,
            self.model.demand,
            (self.table < np.inf).nonzero(),
        )
        stakes = demand.weight * np.minimum(demand.fallback, 1e6)
        costs = np.r_[model.prices, demand.weight[rows] * self.table[rows, items], stakes]
        x, y, z = np.split(np.eye(len(costs)), [WIDTH, WIDTH + len(rows)])
        served = np.eye(ROWS)[rows].T @ y + demand.need[:, None] * z
        matrix = np.vstack([-served, y - x[items], model.limit.sizes @ x])
        most = np.r_[-demand.need, 0 * rows, min(model.limit.room, 1e6)]
        return linprog(costs, matrix, most, bounds=(0, 1)).fun


def test_compiled_kernels_check_their_bounds_in_these_tests():
    rows = lists_of([1], np.array([5]))
    with pytest.raises(IndexError):
        KERNELS.compiled[sparse.serve](rows, np.ones(2, bool), np.ones(1, np.intp), np.ones(1))


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("kind", ["distances", "needs", "strict needs"])
def test_the_sparse_form_agrees_with_the_dense_one(kind):
    for case in (Case(kind, seed) for seed in SEEDS):
        demand, prices, chosen = case.model.demand, case.model.prices, case.rng.random(WIDTH) < 0.5
        assert demand.paid(chosen).tolist() == case.paid(chosen).tolist()
        for item, column in enumerate(case.table.T):
            assert demand.rows_of(item).tolist() == np.flatnonzero(column < np.inf).tolist()
            assert demand.service_of(item).tolist() == column[column < np.inf].tolist()
        dearest = np.sort(np.where(case.table < np.inf, prices, np.inf))[
            range(ROWS), demand.need - 1
        ]
        assert demand.cheapest(prices, demand.need)[1].tolist() == dearest.tolist()
        kept, items = demand.sifted(np.where(chosen, np.inf, -1.0))
        assert kept.paid(items >= 0).tolist() == case.paid(chosen).tolist()


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("kind", SOFT)
def test_swaps_end_where_no_add_drop_or_swap_helps(kind):
    for case in (Case(kind, seed, pays_once=False) for seed in SEEDS):
        chosen = SwapSearch(case.model, case.nothing).descend().chosen
        near = ((CHOICES & ~chosen).sum(axis=1) <= 1) & ((chosen & ~CHOICES).sum(axis=1) <= 1)
        assert case.cost(chosen) == pytest.approx(min(map(case.cost, CHOICES[near])))


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("kind", SOFT)
def test_kicks_reach_the_optimum_and_keep_each_worth_true(kind):
    for case in (Case(kind, seed, pays_once=seed % 4 < 2) for seed in SEEDS):
        search = SwapSearch(case.model, case.nothing).descend().kick(40_000, case.rng)
        assert case.cost(search.chosen) == pytest.approx(case.optimum)
        for flipped, worth in zip(np.eye(WIDTH, dtype=bool), search.worth, strict=True):
            saved = case.paid(search.chosen & ~flipped) - case.paid(search.chosen | flipped)
            assert worth == pytest.approx(case.model.demand.weight @ saved, abs=1e-9)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("kind", STRICT)
def test_row_weighting_finds_the_cheapest_cover_and_none_cheaper(kind):
    for case in (Case(kind, seed) for seed in SEEDS):
        search, optimum = CoverSearch(case.model, ~case.nothing), case.optimum
        assert search.finds(optimum + 1e-9, 20_000, case.rng)
        assert case.cost(search.chosen) == pytest.approx(optimum)
        assert not search.finds(optimum - 1e-6, 2_000, case.rng)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("kind", SOFT + STRICT)
def test_an_ascent_nears_the_relaxation_and_bounds_each_item_in_and_out(kind):
    for case in (Case(kind, seed) for seed in SEEDS):
        model, costs = case.model, np.array(list(map(case.cost, CHOICES)))
        charges = first_charges(model, CHOICES[costs.argmin()])
        for _ in range(3):  # As in the driver, each stage begins with a long step again.
            dual = ascend(model, charges, math.inf, Deadline(), rounds=120)
            charges = dual.charges
        recounted = lagrangian(model.prices, model.limit, [(model.demand, dual.charges)])
        assert dual.bound - 1e-9 <= recounted <= costs.min()
        assert recounted == pytest.approx(case.relaxed, rel=0.02, abs=0.1)
        for item, reduced in enumerate(dual.reduced):
            assert dual.bound + max(reduced, 0) <= costs[CHOICES[:, item]].min()
            assert dual.bound - min(reduced, 0) <= costs[~CHOICES[:, item]].min()


@pytest.mark.usefixtures("either_way")
def test_a_list_is_dominated_if_another_holds_it_at_no_higher_key():
    for case in (Case("cover", seed) for seed in range(30)):
        demand, keys = case.model.demand, case.rng.integers(2, size=ROWS).astype(float)
        wanted, inner = np.ones(ROWS, np.intp), np.full(ROWS, -1)
        run(0, find_supersets, demand.rows, demand.columns, keys, wanted, inner, 0, 10**6)
        sets = [set(np.flatnonzero(row == 0)) for row in case.table]
        rank = [(keys[row] - len(sets[row]) / 100, row) for row in range(ROWS)]
        for row in range(ROWS):
            rivals = [sets[other] for other in range(ROWS) if rank[other] < rank[row]]
            assert (wanted[row] == 0) == any(sets[row] <= rival for rival in rivals)


@pytest.mark.parametrize("kind", SOFT + STRICT)
def test_the_driver_proves_the_optimum(kind):
    for case in (Case(kind, seed) for seed in range(20)):
        found = optimise(case.model, case.nothing, Deadline())
        assert found.finished
        assert found.cost == pytest.approx(case.optimum) == case.cost(found.chosen)


@pytest.mark.parametrize("kind", ["distances, budget", "needs", "strict"])
def test_plain_and_compiled_kernels_agree_to_the_last_bit(kind, monkeypatch):
    def results():
        case = Case(kind, 1)
        model, rng = case.model, case.rng
        dual = ascend(model, first_charges(model, ~case.nothing), math.inf, Deadline(), rounds=80)
        if kind == "strict":
            (search := CoverSearch(model, case.nothing)).finds(1.0, 5_000, rng)
        else:
            search = SwapSearch(model, case.nothing).descend().kick(5_000, rng)
        return dual.charges.tolist(), search.chosen.tolist(), search.work, rng.random()

    expected = results()
    as_plain_python(monkeypatch)
    assert results() == expected


@pytest.mark.parametrize(("were_cached", "left"), [(False, 10), (True, 4)])
def test_compiling_is_outside_the_time_limit(were_cached, left, monkeypatch):
    clock, kernels = [0.0], KERNELS.compiled

    def compile_all():
        clock[0] += 6
        return kernels, were_cached

    monkeypatch.setattr(deadline.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(compiled, "_compile_all", compile_all)
    monkeypatch.setattr(KERNELS, "compiled", {})
    monkeypatch.setattr(KERNELS, "compiling_seconds", 0.0)
    limit = Deadline.after(10)
    KERNELS.load()
    assert limit.remaining == left
