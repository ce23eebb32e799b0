"""Problems from anywhere, and those with weights or a penalty."""

from itertools import combinations

import numpy as np
import pytest

import wideshut as ws
from wideshut_metric_fl import PointLocation
from wideshut_nmfl import FacilityLocation


class Ladders:
    """A stranger's problem with no view: a ladder reaches any height up to its own."""

    costs = np.array([1.0, 2.0, 4.0])

    def cheapest(self, height, prices):
        return (height + int(prices[height:].argmin()),)

    def service_cost(self, height, items):
        return 0.0 if max(items, default=-1) >= height else np.inf


class CoveringLadders(Ladders):
    max_need = 1

    def holders(self, height):
        return np.arange(height, 3)

    def need(self, height):
        return 1


class LocatingLadders(Ladders):
    def candidates(self, height):
        return np.arange(height, 3), np.arange(3.0 - height)


def test_a_strangers_problem_needs_only_a_view():
    heights = [0, 0, 0, 1, 2, 7]
    covering = ws.select(CoveringLadders(), heights, budget=3)
    assert (covering.items, covering.value) == ((1,), pytest.approx(4 / 6))
    locating = ws.select(LocatingLadders(), heights, at_most=2)
    assert (locating.items, locating.value, locating.fit.unreached) == ((0, 2), 0.2, 1 / 6)
    with pytest.raises(ws.InputError, match="Covering or a Locating"):
        ws.select(Ladders(), heights, at_most=1)


def test_one_detour_among_straight_lines_is_seen():
    class Ferry(PointLocation):
        def candidates(self, request):
            items, distances = super().candidates(request)
            return items, distances + 1000 if request == (101.0, 0.0) else distances

    ferry = Ferry(ws.Sites([(0, 0)]), [1.0])
    assert ws.select(ferry, [(float(x), 0.0) for x in range(200)], at_most=1).fit.worst == 1101


@pytest.mark.parametrize("objective", ["coverage", "mean", "worst"])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.filterwarnings("ignore:no item is chosen")
def test_a_penalty_caps_what_a_weighted_request_pays(objective, seed):
    rng, penalty = np.random.default_rng(seed), 6.5
    apart = np.where(rng.random((12, 6)) < 0.3, np.inf, rng.integers(0, 12, (12, 6)))
    weights = rng.integers(1, 5, 12)
    table = FacilityLocation.from_matrix(apart, np.ones(6))
    instance = ws.with_weights(ws.with_penalty(table, penalty))
    demand = [ws.Weighted(request, float(weight)) for request, weight in enumerate(weights)]

    def value(items):
        paid = np.minimum(apart[:, items].min(axis=1, initial=np.inf), penalty)
        missed, mean = (np.average(each, weights=weights) for each in (paid > 4, paid))
        return {"coverage": missed, "mean": mean, "worst": paid.max()}[objective]

    found = ws.select(instance, demand, at_most=seed, within=4, objective=objective)
    best = min(map(value, combinations(range(6), seed)))
    assert found.value == pytest.approx(1 - best if objective == "coverage" else best)
    for merit in found.order:
        rest = [item for item in found.items if item != merit.item]
        assert merit.loss == pytest.approx(value(rest) - best)
    refused = apart[:, list(found.items)].min(axis=1, initial=np.inf) > penalty
    assert (found.status, found.fit.refused) == ("optimal", refused.sum())
    assert found.assignment_frame()["item"].is_null().to_list() == refused.tolist()


@pytest.mark.filterwarnings("ignore:t.csv. the column 'w' is not used")
def test_a_weight_counts_once_however_it_is_given(write):
    write("t.csv", "item,request,distance,cost,w ⏎ A,u,1,1,3 ⏎ A,v,5,1,1 ⏎ A,z,9,1,0")
    write("log.csv", "request,w ⏎ u,3 ⏎ v,1 ⏎ z,0")
    options = ws.ReadOptions(columns={"weight": "w"})
    loaded = ws.load_instance("t.csv", "nmfl", options=options)
    for instance in ("t.csv", loaded):
        for demand in (None, "log.csv"):
            assert ws.select(instance, demand, at_most=1, options=options).value == 2


def test_weights_are_never_taken_for_requests():
    pd = pytest.importorskip("pandas")
    minutes = pd.DataFrame({"A": [2, 9], "B": [8, 3]}, index=["u", "v"])
    people = pd.Series([1, 3], index=["u", "v"])
    assert ws.select(minutes, people, at_most=1).value == (8 + 3 * 3) / 4
    with pytest.raises(ws.InputError, match=r"lists none of these requests, such as 1.*like 'u'"):
        ws.select(minutes, [1, 3], at_most=1)
    with pytest.warns(ws.WideshutWarning, match=r"counted as missed: 1 request.*'w'"):
        assert ws.select(minutes, ["u", "w"], at_most=1).fit.unreached == 0.5
