"""The planner on problems with a clock, against the optimum and the cheapest way."""

import numpy as np
import pytest

import wideshut as ws
from support.data import ROOT
from support.leases import at
from wideshut_leases import with_leases
from wideshut_set_cover import SetCover

LENGTHS = {"6h": 1, "1d": 2.5, "1w": 10}
SETS = SetCover.from_sets({"A": ["u"], "B": ["v"]})


def cost(instance, requests, runs, strategy=None, markup=1):
    advice = ws.Advice(runs=runs, markup=markup)
    return ws.run(instance, strategy or ws.Planner(), requests, advice=advice).cost.total


def timed(instance, request, hours):
    return [instance.problem.timed(request, at(hour)) for hour in hours]


def test_it_takes_a_long_lease_only_for_what_is_still_to_come():
    leased = with_leases(SETS, LENGTHS)
    usual = timed(leased, "u", range(0, 120, 6))
    assert cost(leased, usual, [usual] * 3) == 10
    # The same history, and a first request when the usual demand is over.
    assert cost(leased, timed(leased, "u", [121]), [usual] * 3) == 1


def test_it_follows_demand_that_moves_with_the_clock():
    leased = with_leases(SETS, LENGTHS)
    usual = timed(leased, "u", range(0, 48, 2)) + timed(leased, "v", range(48, 168, 2))
    assert cost(leased, usual, [usual] * 4) == ws.solve(leased, usual).cost == 15


@pytest.mark.parametrize("history", ["none", "elsewhere"])
def test_it_learns_from_the_run_itself(history):
    leased = with_leases(SETS, LENGTHS)
    runs = [timed(leased, "v", range(0, 168, 6))] * 3 if history == "elsewhere" else []
    assert cost(leased, timed(leased, "u", range(0, 168, 2)), runs) <= 16


def test_under_a_markup_it_books_what_is_sure_to_be_needed():
    leased = with_leases(SETS, LENGTHS)
    usual = timed(leased, "u", range(24, 48, 3)) + timed(leased, "v", [100])
    result = ws.run(leased, ws.Planner(), usual, advice=ws.Advice(runs=[usual] * 4, markup=3))
    assert (result.cost.upfront, result.cost.online) == (3.5, 0)


def test_with_no_view_it_does_as_well_as_the_best_tree_hired_by_the_day():
    steiner = ROOT / "docs" / "examples" / "steiner"
    registry = ws.Registry.installed([steiner / "wideshut_steiner" / "__init__.py"])
    plain = ws.load_instance(steiner / "network.csv", "steiner", registry=registry)
    leased, rng = with_leases(plain, {"4h": 1, "1d": 2.5}), np.random.default_rng(0)
    nodes = ["farm", "school", "ridge", "harbour"]
    *runs, today = (
        [leased.problem.timed(str(rng.choice(nodes)), at(hour)) for hour in range(0, 24, 2)]
        for _ in range(4)
    )
    assert cost(leased, today, runs) <= 2.5 * ws.solve(plain, nodes).cost


class Permits:
    """A clock of its own, and no leases: permit 0 lasts all six days, and permit d + 1 day d."""

    costs, max_need, slots = ws.as_prices([3] + [1] * 6, range(7)), 1, 6

    def holders(self, day):
        return np.array([0, day + 1])

    def need(self, day):
        return 1

    def cheapest(self, day, prices):
        return (min((0, day + 1), key=prices.item),)

    def service_cost(self, day, items):
        return 0.0 if {0, day + 1} & set(items) else np.inf

    def slot(self, day):
        return day

    def moved(self, day, slot):
        return slot

    def spans(self, items):
        return np.maximum(items - 1, 0), np.where(items, items, 6)


def test_any_problem_may_offer_a_clock():
    every_day = list(range(6))
    assert cost(Permits(), every_day, [every_day] * 3) == 3
    assert cost(Permits(), [4, 5], [every_day] * 3) == 2
    setup = ws.choose(Permits())
    assert ws.run(Permits(), setup.strategy, every_day).guarantee is None
