"""Covering and facility location in any order."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from attrs import define, field, frozen

import wideshut as ws
from wideshut.online import Additive
from wideshut_baselines._rows import Rows
from wideshut_baselines._set_cover import CHEAPEST_WAY

if TYPE_CHECKING:
    from collections.abc import Callable

    from numpy.random import Generator

InRows: TypeAlias = "ws.Covering[Any] | Additive[Any] | ws.Locating[Any]"

_MOST_SETTLED = 20_000


@frozen
class BuchbinderNaor:
    """Covering or facility location in any order: grow a fractional solution, and round it.

    A request is one or more rows Σ a_j·z_j ≥ need. At the t-th request let L = 1 + 2·ln t, and call
    an item full if it is free or x_j ≥ 1/L. For each row:

    1. Let r be the need less the amounts of the full items, and s_j = min(a_j, r)/r for the others.
    2. While r > 0 and Σ s_j·x_j < 1, raise those x_j at the rate (s_j·x_j + 1/(m + 1))/c_j.

    Then buy each item with L·x_j > u_j, where u_j is uniform and drawn once, unless owned items
    meet the rows already. Serve the request the cheapest way.

    A penalty is one more item of the row, which no other row has. In facility location, where the
    request alone costs κ, there is a row for each d = κ, κ/2, … down to κ/t²: one item nearer than
    d, or such a private item at d/2.

    The guarantee is O(log m·log n), for m items and n requests in any order that does not depend on
    the draws. After Buchbinder and Naor (2009), Alon and others (2006), and Gupta and Nagarajan
    (2014).
    """

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        """It needs one of the views `Covering`, `Additive` and `Locating`."""
        if isinstance(problem, ws.Covering | Additive | ws.Locating):
            return None
        return "it needs requests as rows (the Covering, Additive or Locating view)"

    def start(self, problem: InRows, prices: ws.Prices, rng: Generator, /) -> ws.Policy[Any]:
        """Begin a run at these prices."""
        rows = Rows(prices, rng)
        if isinstance(problem, ws.Covering):
            return _OneRow(_Counted(problem).inequality, rows)
        if isinstance(problem, Additive):
            return _OneRow(problem.inequality, rows)
        return _RowForEachDistance(problem, rows)

    def guarantee(self, problem: InRows, prices: ws.Prices, /) -> ws.Guarantee | None:
        """O(log m·log n) in any order, at any prices."""
        if self.objection(problem):
            return None
        return ws.Guarantee(growth="log m·log n", setting="any-order")


@frozen
class _Counted:
    problem: ws.Covering[Any]

    def inequality(self, request: Hashable) -> tuple[ws.Indices, ws.Floats, float, float]:
        holders = self.problem.holders(request)
        return holders, np.ones(len(holders)), self.problem.need(request), math.inf


class _Settled(set[Hashable]):
    """Requests whose repeats would change nothing. It forgets them when they are too many."""

    def note(self, request: Hashable) -> None:
        if len(self) >= _MOST_SETTLED:
            self.clear()
        self.add(request)


@define
class _OneRow:
    inequality: Callable[[Any], tuple[ws.Indices, ws.Floats, float, float]]
    rows: Rows
    settled: _Settled = field(factory=_Settled)

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        # Served requests count too: else L lags, and the backups cost about √n.
        self.rows.count_arrival()
        if request in self.settled:
            return CHEAPEST_WAY
        items, amounts, need, penalty = self.inequality(request)
        asked = prices[items]
        usable = (asked < math.inf) & (amounts > 0)
        # Also for a request that is served already, so that x does not depend on the draws.
        is_final = self.rows.meet(items[usable], amounts[usable], need, penalty)
        if amounts @ (asked == 0) < need:
            return _buying(self.rows.drawn(items[usable & (asked > 0)]))
        if is_final:
            self.settled.note(request)
        return CHEAPEST_WAY


@define
class _RowForEachDistance:
    problem: ws.Locating[Any]
    rows: Rows
    settled: _Settled = field(factory=_Settled)

    def serve(self, request: Hashable, prices: ws.Prices, /) -> ws.Decision:
        rows = self.rows
        rows.count_arrival()
        if request in self.settled:
            return CHEAPEST_WAY
        items, service = self.problem.candidates(request)
        costs = rows.costs[items]
        alone = float((costs + service).min())
        near = ((service < alone) & (costs < math.inf)).nonzero()[0]
        items, service = items[near], service[near]
        nearest_owned = service.min(where=prices[items] == 0, initial=math.inf)
        # A row that holds a full item is done, and so is one with only its private item.
        nearest_full = float(service.min(where=rows.x[items] >= rows.full, initial=math.inf))
        nearest = float(service.min(initial=alone))
        distance, least = alone, alone / rows.arrivals**2
        while distance > nearest_full and distance >= least:
            distance /= 2
        if (distance <= nearest or nearest_full == nearest) and nearest_owned <= nearest_full:
            self.settled.note(request)
        while distance > nearest and distance >= least:
            row = items[service < distance]
            rows.meet(row, np.ones(len(row)), 1.0, distance / 2)
            distance /= 2
        return _buying(rows.drawn(items[service < nearest_owned]))


def _buying(items: ws.Items) -> ws.Decision:
    return ws.Decision(extra=items) if items else CHEAPEST_WAY
