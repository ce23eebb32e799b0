import functools
from datetime import datetime

import numpy as np
import pytest

import wideshut as ws
from support.data import ROOT
from support.leases import at, enumerated_optimum
from wideshut import testing
from wideshut.wrapping import Calendar, Clocked
from wideshut_leases import with_leases
from wideshut_set_cover import SetCover

EXAMPLES = ROOT / "docs" / "examples"
FILES = {
    "set-cover": "item,request,cost ⏎ A,u,2 ⏎ A,v,2 ⏎ B,v,1 ⏎ B,w,1 ⏎ C,u,1.5",
    "nmfl": "item,request,cost,distance ⏎ A,u,2,0 ⏎ A,v,2,1 ⏎ A,w,2,3 ⏎ B,v,1,0.5 ⏎ B,w,1,0",
    "multicover:need=2": "item,request,cost ⏎ A,u,2 ⏎ A,v,2 ⏎ B,v,1 ⏎ B,u,1 ⏎ C,u,3",
    "steiner": "from,to,cost ⏎ r,u,2 ⏎ u,v,1 ⏎ r,v,2.5",
}


@pytest.fixture(scope="module")
def registry():
    return ws.Registry.installed([EXAMPLES / "steiner" / "wideshut_steiner" / "__init__.py"])


@pytest.mark.parametrize("spec", FILES)
@pytest.mark.parametrize("factors", [{12: 1, 24: 1.6}, {8: 1, 12: 1.2}])
def test_the_optimum_is_that_of_enumeration(write, registry, spec, factors):
    plain = ws.load_instance(write("items.csv", FILES[spec]), spec, registry=registry)
    leased = with_leases(plain, {f"{hours}h": each for hours, each in factors.items()})
    rng, universe = np.random.default_rng(len(spec)), plain.universe()
    for _ in range(3):
        # With three items, the later hours would make too many leases to enumerate.
        hours = rng.integers(16, size=5).tolist()
        drawn = [(universe[rng.integers(len(universe))], hour) for hour in hours]
        found = ws.solve(leased, [leased.problem.timed(what, at(hour)) for what, hour in drawn])
        assert found.status == "optimal"
        assert found.cost == pytest.approx(enumerated_optimum(plain.problem, factors, 24, drawn))


def test_parking_permits_cost_what_their_dynamic_program_says():
    prices = {1: 4, 7: 12, 28: 30}
    registry = ws.Registry.installed([EXAMPLES / "parking.py"])
    permits = ws.load_instance(EXAMPLES / "permits.csv", "parking:horizon=28", registry=registry)
    space = SetCover.from_sets({"space": ["car"]})
    leased = with_leases(space, {f"{days}d": price for days, price in prices.items()})
    first = Calendar("4w").span(datetime(2024, 3, 4))[0]
    rng = np.random.default_rng(0)
    for share in (0.1, 0.2, 0.3, 0.4, 0.7):
        days = np.flatnonzero(rng.random(28) < share).tolist()

        @functools.cache
        def from_day(day, days=tuple(days)):
            if (due := next((each for each in days if each >= day), None)) is None:
                return 0
            return min(price + from_day((due // n + 1) * n) for n, price in prices.items())

        requests = [leased.problem.timed("car", first + (at(24 * day) - at(0))) for day in days]
        assert ws.solve(leased, requests).cost == from_day(0)
        assert ws.solve(permits, [day + 1 for day in days]).cost == from_day(0)


def test_a_term_holds_its_start_and_not_its_end():
    leased = with_leases(SetCover.from_sets({"A": ["u"]}), {"6h": 1}, day_start="07:00")
    times = ["2024-03-04T07:00", "2024-03-04T12:59:59", "2024-03-04T13:00", "2024-03-05T06:59"]
    result = ws.run(leased, ws.Cheapest(), [leased.problem.timed("u", time) for time in times])
    hired = [[(x["from"], x["until"]) for x in d["leases"]] for d in result.to_dict()["decisions"]]
    assert hired == [
        [("2024-03-04T07:00", "2024-03-04T13:00")],
        [],
        [("2024-03-04T13:00", "2024-03-04T19:00")],
        [("2024-03-05T01:00", "2024-03-05T07:00")],
    ]


def test_a_month_ends_with_its_own_last_day_and_solve_adds_periods_up():
    leased = with_leases(SetCover.from_sets({"A": ["u"]}), {"1d": 1, "month": 1.5})
    days = ["2024-02-01", "2024-02-29", "2024-03-01"]
    found = ws.solve(leased, [leased.problem.timed("u", day) for day in days])
    assert (found.cost, found.to_dict()["items"]) == (2.5, ["A", "A"])
    assert [(each["length"], each["until"]) for each in found.leases] == [
        ("month", "2024-03-01T00:00"),
        ("1d", "2024-03-02T00:00"),
    ]


@pytest.mark.parametrize(
    ("lease", "period", "cause"),
    [
        ({"5h": 1}, "day", "5h does not divide"),
        ({"1w": 1}, "month", "1w does not divide"),
        ({"month": 1}, "week", "month does not divide"),
        ({"24h": 1, "1d": 2}, None, "one length"),
        ({"6h": 0}, None, "above 0"),
        ({"6h": "nan"}, None, "above 0"),
        ({"6m": 1}, None, "no length of time"),
        ({"0h": 1}, None, "no length of time"),
        (["6h"], None, "LENGTH=FACTOR"),
        ({}, None, "at least one"),
        ({"1min": 1}, "53w", "limit"),
    ],
)
def test_lengths_that_cannot_work_are_refused(lease, period, cause):
    sets = SetCover.from_sets({str(item): ["u"] for item in range(10)})
    with pytest.raises(ws.InputError, match=cause):
        with_leases(sets, lease, period=period)


def test_a_request_needs_a_time_and_a_run_is_one_period():
    leased = with_leases(SetCover.from_sets({"A": ["u"]}), {"6h": 1})
    assert isinstance(leased.problem, Clocked)
    with pytest.raises(ws.InputError, match="no time"):
        ws.run(leased, ws.Cheapest(), ["u"])
    with pytest.raises(ws.InputError, match="one period"):
        ws.run(leased, ws.Cheapest(), [leased.problem.timed("u", at(hour)) for hour in (1, 25)])


@pytest.mark.parametrize("spec", ["set-cover", "multicover:need=2", "steiner"])
def test_the_kit_passes_leases_of_any_problem(write, registry, spec):
    path = write("items.csv", FILES[spec])
    report = testing.check("lease", path, problem=spec, registry=registry)
    assert report.ok, report
    assert {"keeps", "clocked", "brute-force"} <= {f.check for f in report.findings if f.cases}
