"""What a network truly costs, with its rows shared out as well as its capacities allow."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.linear import Linear
from wideshut._engine.ruled.model import Flow, Measure, RuledModel
from wideshut._engine.ruled.program import flow_program
from wideshut._model.types import Floats, Indices

# A smaller share of a row is what rounding left.
_LEAST_SHARE = 1e-7


class Split(NamedTuple):
    """These `pairs` of a flow take these `shares` of their rows, which leave some `unserved`.

    Each item's `tolls` say what one more unit of its capacity would save.
    """

    pairs: Indices
    shares: Floats
    unserved: Floats
    tolls: Floats

    def value(self, flow: Flow, measure: Measure, chosen: Mask) -> float:
        if measure.costs is None:
            return measure.floor(chosen)
        paid = self.shares * measure.costs[self.pairs]
        served = np.bincount(flow.rows[self.pairs], paid, len(self.unserved))
        return float(measure.totals(served + self.unserved * measure.demand.fallback).max())


class Verdict(NamedTuple):
    """The `cost` is inf if a cap is broken. `work` counts the pairs of any linear program."""

    cost: float
    split: Split | None = None
    work: int = 0


def judge(model: RuledModel, chosen: Mask) -> Verdict:
    """It does not look at the rules."""
    flow, price = model.flow, float(model.prices[chosen].sum())
    if any(cap.measure.floor(chosen) > cap.limit for cap in model.caps):
        return Verdict(math.inf)
    floor = model.goal.floor(chosen)
    if flow is None:
        return Verdict(price + floor)
    if flow.usable[chosen].sum() < model.least_load:
        return Verdict(math.inf)
    split = _to_nearest(flow, chosen)
    limits = [(model.goal, floor * (1 + model.goal.precision))]
    limits += [(cap.measure, cap.limit) for cap in model.caps]
    if split and all(split.value(flow, each, chosen) <= limit for each, limit in limits):
        return Verdict(price + floor, split)
    program, columns = flow_program(model, flow, chosen)
    work = len(program.items)
    if (vertex := Linear(program).solve(program.costs)) is None:
        return Verdict(math.inf, None, work)
    shares = vertex.values[columns.columns]
    used, tolls = shares > _LEAST_SHARE, -vertex.duals[columns.limits] * columns.scales
    split = _split(flow, columns.pairs[used], shares[used], np.maximum(tolls, 0))
    return Verdict(price + split.value(flow, model.goal, chosen), split, work)


def _to_nearest(flow: Flow, chosen: Mask) -> Split | None:
    """Each row goes to its first open item, if there is room for that."""
    items = flow.routes.rows.members
    pairs = np.flatnonzero(chosen[items])
    pairs = pairs[np.diff(flow.rows[pairs], prepend=-1) != 0]
    if (np.bincount(items[pairs], flow.load[flow.rows[pairs]], len(chosen)) > flow.capacity).any():
        return None
    return _split(flow, pairs, np.ones(len(pairs)), np.zeros(len(chosen)))


def _split(flow: Flow, pairs: Indices, shares: Floats, tolls: Floats) -> Split:
    served = np.bincount(flow.rows[pairs], shares, len(flow.load))
    is_whole = served > 1 - _LEAST_SHARE
    shares = shares / np.where(is_whole, served, 1)[flow.rows[pairs]]
    return Split(pairs, shares, np.where(is_whole, 0.0, 1 - served), tolls)
