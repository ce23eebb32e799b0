"""Mistakes. mypy must report an error on each line that says so, and on no other."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import wideshut as ws
from wideshut_baselines import WithSampleRounded
from wideshut_learn_or_cover import LearnOrCover, LearnOrCoverNmfl
from wideshut_metric_fl import MatrixLocation, Meyerson
from wideshut_set_cover import SetCover


class MetricFreeOrder:
    samples = 1

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        return None

    def train(
        self,
        problem: ws.Metric[Any],
        prices: ws.Prices,
        runs: Sequence[Sequence[Any]],
        steps: int,
        rng: np.random.Generator,
        /,
    ) -> ws.FreeOrderPolicy[Any]:
        raise NotImplementedError

    def guarantee(self, problem: ws.Metric[Any], prices: ws.Prices, /) -> ws.Guarantee | None:
        return None


class NoGuarantee:
    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        return None

    def start(
        self, problem: ws.Problem[Any], prices: ws.Prices, rng: np.random.Generator, /
    ) -> ws.Policy[Any]:
        return ws.CheapestPolicy()


class NoServiceCost:
    costs = np.ones(1)

    def cheapest(self, request: str, prices: ws.Prices, /) -> ws.Items:
        return (0,)


cover = SetCover.from_sets({"A": ["u", "v"], "B": ["v"]})
matrix = MatrixLocation([[0, 1], [1, 0]], 2.0)
metric = ws.Prophet().compose(Meyerson())
covering = ws.Prophet().compose(LearnOrCover())
rng = np.random.default_rng(0)

# An algorithm on the wrong kind of problem, through each wrapper.
ws.run(cover, ws.RandomOrder().compose(Meyerson()), ["u"])  # rejected
ws.run(cover, ws.Prophet().compose(Meyerson()), ["u"])  # rejected
ws.run(cover, ws.TwoStage().compose(Meyerson()), ["u"])  # rejected
ws.run(cover, ws.WithSample().compose(Meyerson()), ["u"])  # rejected
ws.run(cover, WithSampleRounded().compose(Meyerson()), ["u"])  # rejected
ws.run(cover, metric, ["u"])  # rejected
ws.run(cover, ws.lazy(metric), ["u"])  # rejected
ws.run(cover, ws.guided(metric), ["u"])  # rejected
ws.run(cover, ws.guarded(ws.Planner(), metric), ["u"])  # rejected
ws.run(cover, ws.guarded(metric, ws.Cheapest()), ["u"])  # rejected
ws.run(cover, ws.guarded(covering, metric), ["u"])  # rejected
ws.run(cover, ws.head_start(ws.Planner(), metric), ["u"])  # rejected
ws.run(cover, ws.head_start(metric, ws.Cheapest()), ["u"])  # rejected
ws.run(cover, ws.free_order(MetricFreeOrder()), ["u"])  # rejected
ws.run(cover, ws.lazy(ws.guided(ws.TwoStage().compose(Meyerson()))), ["u"])  # rejected
ws.mock_run(cover, Meyerson(), cover.costs, ["u"], rng)  # rejected
ws.run(matrix, covering, [0])  # rejected
ws.run(matrix, ws.free_order(MetricFreeOrder()), [0])
ws.run(matrix, ws.guarded(ws.Planner(), metric), [0])

# A reduction on the wrong kind of problem, whatever its algorithm.
ws.run(matrix, WithSampleRounded().compose(Meyerson()), [0])  # rejected
ws.run(matrix, WithSampleRounded().compose(LearnOrCoverNmfl()), [0])  # rejected
ws.run(matrix, WithSampleRounded().compose(ws.CheapestRule()), [0])  # rejected
ws.run(matrix, ws.guided(WithSampleRounded().compose(ws.CheapestRule())), [0])  # rejected
for_sites: ws.Reduction[ws.Metric[Any]] = WithSampleRounded()  # rejected
for_covering: ws.Reduction[ws.Covering[Any]] = ws.Prophet()
ws.run(matrix, for_covering.compose(ws.CheapestRule()), [0])  # rejected

# Requests or advice of the wrong type.
ws.run(cover, covering, [1, 2])  # rejected
ws.run(matrix, metric, ["u"])  # rejected
ws.run(cover, ws.Cheapest(), [1, 2])  # rejected
ws.run(cover, covering, ["u"], advice=ws.Advice(runs=[[1, 2]]))  # rejected
ws.run(matrix, metric, [0], advice=ws.Advice(runs=[0, 1]))  # rejected
ws.run(cover, covering, ["u"], advice=[["u"]])  # rejected
ws.solve(cover, [1, 2])  # rejected
ws.LiveRun(ws.make_plan(cover)).serve(1)  # rejected
ws.make_plan(cover).universal_map()(1)  # rejected

# A plugin that lacks a method.
ws.Prophet().compose(NoGuarantee())  # rejected
ws.run(NoServiceCost(), ws.Cheapest(), ["u"])  # rejected


@ws.hookimpl
def wideshut_algorithms() -> ws.Algorithms:
    return {"mine": NoGuarantee}  # rejected


# An algorithm where a strategy belongs, and the other way round.
ws.run(cover, LearnOrCover(), ["u"])  # rejected
ws.lazy(LearnOrCover())  # rejected
ws.guided(LearnOrCover())  # rejected
ws.guarded(ws.Planner(), LearnOrCover())  # rejected
ws.Prophet().compose(ws.Cheapest())  # rejected


@ws.hookimpl
def wideshut_strategies() -> ws.Strategies:
    return {"mine": LearnOrCover}  # rejected
