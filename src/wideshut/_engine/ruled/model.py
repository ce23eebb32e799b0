"""What is minimised under rules: one measure of the network, while others keep to quotas."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from wideshut._engine.answer import PRECISION
from wideshut._engine.demand import Demand, lists_of
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.ruled.rules import Rules
from wideshut._model.types import Floats, Indices

FLOW_PRECISION = 1e-9
"""What a linear program has shared out is known to within this share."""


def rows_of_pairs(demand: Demand) -> Indices:
    return np.arange(len(demand.need)).repeat(demand.lengths)


def of_pairs(demand: Demand, kept: Mask, service: Floats | None = None) -> Demand:
    """Only the pairs `kept`, with the same numbers for rows and items."""
    lengths = np.diff(np.append(0, kept.cumsum())[demand.rows.starts])
    service = demand.rows.service if service is None else service
    return evolve(demand, rows=lists_of(lengths, demand.rows.members[kept], service[kept]))


@frozen(eq=False)
class Flow:
    """Each row of `routes` may be split among its open items, and its `load` uses `capacity`."""

    routes: Demand
    load: Floats
    capacity: Floats

    @cached_property
    def rows(self) -> Indices:
        return rows_of_pairs(self.routes)

    @cached_property
    def usable(self) -> Floats:
        """Each item's capacity, or all the load that can reach it if that is less."""
        reaching = np.bincount(self.routes.rows.members, self.load[self.rows], len(self.capacity))
        return np.minimum(self.capacity, reaching)

    def measure(self, weight: Floats, costs: Floats, fallback: Floats, groups: Indices) -> Measure:
        """Each pair's share pays its `costs`, and what is left of a row its `fallback`."""
        demand = of_pairs(self.routes, costs < fallback[self.rows], costs)
        return Measure(evolve(demand, weight=weight, fallback=fallback), groups, costs)


@frozen(eq=False)
class Measure:
    """The most that any of the `groups` of rows pays.

    With `costs`, the rows are those of a `Flow`, and pay for their shares. Then `demand`, in which
    each row simply takes its best item, gives a lower bound.
    """

    demand: Demand
    groups: Indices
    costs: Floats | None = None

    @cached_property
    def count(self) -> int:
        return int(self.groups.max(initial=0)) + 1

    @cached_property
    def rows(self) -> Indices:
        return rows_of_pairs(self.demand)

    @property
    def precision(self) -> float:
        return PRECISION if self.costs is None else FLOW_PRECISION

    @property
    def stakes(self) -> float:
        """Its value with no items."""
        return float(self.totals(self.demand.fallback).max())

    def totals(self, paid: Floats) -> Floats:
        return np.bincount(self.groups, self.demand.weight * paid, self.count).astype(np.float64)

    def floor(self, chosen: Mask) -> float:
        """Its value with no capacities."""
        return float(self.totals(self.demand.paid(chosen)).max())


class Cap(NamedTuple):
    """A `measure` may be `most` at most."""

    measure: Measure
    most: float

    @property
    def limit(self) -> float:
        return self.most * (1 + self.measure.precision)

    def eased(self, share: float) -> Cap:
        return Cap(self.measure, self.most + share * self.measure.stakes)


@frozen(eq=False)
class RuledModel:
    """Choose a network within `rules` and `caps`, for the least `goal`.

    If it `is_priced`, what the network spends is added to the goal, and nothing may be moved.
    """

    rules: Rules
    goal: Measure
    caps: tuple[Cap, ...] = ()
    flow: Flow | None = None
    is_priced: bool = False

    @property
    def measures(self) -> list[Measure]:
        return [self.goal, *(cap.measure for cap in self.caps)]

    @cached_property
    def prices(self) -> Floats:
        return self.rules.sizes * self.is_priced

    @cached_property
    def least_load(self) -> float:
        """The load that the caps force the network to carry."""
        loads = [0.0]
        for measure, most in self.caps:
            if self.flow and measure.costs is not None:
                stakes, load = measure.demand.weight * measure.demand.fallback, self.flow.load
                at = stakes > 0
                spared = (load[at] / stakes[at]).max(initial=0) * most * measure.count
                loads.append(float(load[at].sum() * (1 - FLOW_PRECISION) - spared))
        return max(loads)
