"""Ordinary use, with no annotations. `assert_type` fails on `Any`."""

from typing import Any, assert_type

import numpy as np

import wideshut as ws
from wideshut.testing import Finding, check
from wideshut_baselines import BuchbinderNaor, WithSampleRounded
from wideshut_learn_or_cover import LearnOrCover, LearnOrCoverNmfl, LearnOrCoverSmc
from wideshut_metric_fl import KaplanNaoriRaz, MatrixLocation, Meyerson, PointLocation
from wideshut_multicover import Multicover
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import SetCover

cover = SetCover.from_sets({"A": ["u", "v"], "B": ["v"]}, [2, 1])
advice = ws.Advice(runs=[["u"], ["v", "u"]])
composed = ws.Prophet().compose(LearnOrCover())

result = ws.run(cover, ws.lazy(composed), ["u", "v"], advice=advice, seed=0)
assert_type(result, ws.RunResult[str])
assert_type(result.cost.total, float)
assert_type(result.decisions[0].request, str)
assert_type(result.decisions[0].buy, tuple[int, ...])
assert_type(result.guarantee, ws.Guarantee | None)

for strategy in (
    ws.guided(composed),
    ws.guarded(ws.Planner(), composed),
    ws.guarded(composed, ws.Cheapest()),
    ws.head_start(ws.Planner(), ws.TwoStage().compose(LearnOrCover())),
    ws.WithSample().compose(BuchbinderNaor()),
    WithSampleRounded().compose(LearnOrCover()),
    WithSampleRounded().compose(ws.CheapestRule()),
):
    assert_type(ws.run(cover, strategy, ["u"], advice=advice), ws.RunResult[str])

assert_type(ws.run(cover, ws.Cheapest(), ["u"]), ws.RunResult[str])
assert_type(ws.run(cover, ws.RandomOrder().compose(LearnOrCoverNmfl()), ["u"]), ws.RunResult[str])

assert_type(
    ws.run(cover, WithSampleRounded().compose(LearnOrCoverNmfl()), ["u"]), ws.RunResult[str]
)
assert_type(ws.run(cover, WithSampleRounded().compose(BuchbinderNaor()), ["u"]), ws.RunResult[str])
bare: list[ws.Reduction] = [ws.Prophet(), WithSampleRounded()]
for_covering: list[ws.Reduction[ws.Covering[Any]]] = [ws.Prophet(), WithSampleRounded()]

twice = ws.run(Multicover(cover, 2), ws.RandomOrder().compose(LearnOrCoverSmc()), ["v"])
assert_type(twice.cost.total, float)

depots = FacilityLocation.from_connections({"A": {1: 2.0}}, 3.0)
opened = ws.run(depots, ws.guided(ws.Prophet().compose(LearnOrCoverNmfl())), [1])
assert_type(opened, ws.RunResult[int])

assert_type(ws.run(depots, ws.Prophet().compose(BuchbinderNaor()), [1]), ws.RunResult[int])

matrix = MatrixLocation([[0, 1], [1, 0]], 2.0)
assert_type(ws.run(matrix, ws.lazy(ws.Prophet().compose(Meyerson())), [0, 1]), ws.RunResult[int])

points = PointLocation(ws.Sites([(0, 0), (1, 1)]), 2.0)
served = ws.run(points, ws.guided(ws.Prophet().compose(KaplanNaoriRaz())), [(0.5, 0.5)])
assert_type(served.decisions[0].service_cost, float)

mock = ws.mock_run(cover, LearnOrCover(), cover.costs, ["u"], np.random.default_rng(0))
assert_type(mock.items, tuple[int, ...])

setup = ws.choose(cover, [["u"]])
assert_type(ws.run(cover, setup.strategy, ["u"], advice=setup.advice), ws.RunResult[str])
assert_type(ws.solve(cover, ["u"]).cost, float)
assert_type(ws.compare(cover, trials=2).rows[0], ws.ComparisonRow)
assert_type(ws.backtest(cover, [["u"], ["v"]]), ws.Comparison)

plan = ws.make_plan(cover, [["u"]], mode="lazy")
assert_type(plan.universal_map(), ws.UniversalMap[str])
with ws.LiveRun(plan) as live:
    assert_type(live.serve("u", key=1), ws.Step[str])
    assert_type(live.cost.total, float)

assert_type(check(cover).failures, tuple[Finding, ...])
