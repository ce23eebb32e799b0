"""A ruled model as a program.

Item j has a binary x_j. A measure with no flow is written in the radius formulation. A flow has a
share y_ij for each pair, and z_i for what is left of row i:

    Σ_j y_ij + z_i = 1,    Σ_i load_i·y_ij ≤ capacity_j·x_j,    y_ij ≤ x_j.

The worst of several groups is a column t, which is at least what each of them pays.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from wideshut._engine.highs import FRESH, Program
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.program import LIMIT_SCALE, radii_of
from wideshut._engine.ruled.model import Cap, Flow, Measure, RuledModel, of_pairs
from wideshut._engine.ruled.rules import Rules
from wideshut._model.types import Floats, Indices

# The limits of a flow are scaled to this. On a larger scale, rounding alone could break them.
_FLOW_SCALE = 1e2


class _Sums(NamedTuple):
    """Sum `rows[k]` has `values[k]` times column `columns[k]`. Each also has one of `constants`."""

    rows: Indices
    columns: Indices
    values: Floats
    constants: Floats


class Draft:
    """A program as it is written. Its first columns are the items that it is given."""

    def __init__(self, allowed: Mask) -> None:
        self._kinds, self._limits = [np.arange(len(allowed))], [allowed.astype(np.float64)]
        self._entries: list[tuple[Any, ...]] = [(np.arange(0), np.arange(0), np.zeros(0))]
        self._sides: list[tuple[Any, ...]] = [(np.zeros(0), np.zeros(0))]
        self.width, self.height = len(allowed), 0

    def columns(self, kinds: Indices, limit: float = 1.0) -> Indices:
        self._kinds.append(kinds)
        self._limits.append(np.full(len(kinds), limit))
        self.width += len(kinds)
        return np.arange(self.width - len(kinds), self.width)

    def rows(self, count: int, lower: Any, upper: Any, *terms: tuple[Any, Any, Any]) -> Indices:
        """Add `count` rows. Each term has rows, columns and values, which are broadcast."""
        for term in terms:
            rows, columns, values = np.broadcast_arrays(*map(np.atleast_1d, term))
            self._entries.append((rows + self.height, columns, values))
        self._sides.append((np.full(count, lower, float), np.full(count, upper, float)))
        self.height += count
        return np.arange(self.height - count, self.height)

    def program(self, costs: Floats, constant: float = 0.0) -> Program:
        from scipy.sparse import csr_array

        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        lower, upper = map(np.concatenate, zip(*self._sides, strict=True))
        matrix = csr_array((values, (rows, columns)), (self.height, self.width))
        matrix.eliminate_zeros()
        return Program(
            items=np.concatenate(self._kinds),
            costs=np.pad(costs, (0, self.width - len(costs))),
            constant=constant,
            starts=matrix.indptr.astype(np.intp),
            columns=matrix.indices.astype(np.intp),
            values=matrix.data,
            lower=lower,
            upper=upper,
            limits=np.concatenate(self._limits),
        )


def rules_draft(rules: Rules, allowed: Mask, barred: list[Mask]) -> Draft:
    """The networks of the items `allowed` that keep to the rules, but for those `barred`."""
    draft, items, owned = Draft(allowed), np.arange(len(allowed)), np.flatnonzero(rules.owned)
    staying = len(owned) - rules.close
    draft.rows(1, rules.kept.sum(), math.inf, (0, items[rules.kept], 1.0))
    draft.rows(1, staying - rules.move, staying, (0, owned, 1.0))
    for count in rules.counts:
        at = np.flatnonzero(count.labels >= 0)
        draft.rows(len(count.of(allowed)), count.least, count.most, (count.labels[at], at, 1.0))
    for each in barred:
        draft.rows(1, 1.0 - each.sum(), math.inf, (0, items, np.where(each, -1.0, 1.0)))
    if rules.room < math.inf and len(new := np.flatnonzero(rules.sizes)):
        scale = LIMIT_SCALE / (rules.room or rules.sizes[new].min())
        sizes, room = scale * rules.sizes[new], scale * rules.room
        refunds: list[tuple[int, Indices, Any]] = []
        if rules.move and np.ptp(rules.sizes[~rules.owned]) == 0:
            refunds.append((0, owned, sizes[0]))
            room += sizes[0] * staying
        elif rules.move:
            # How much of each new item a move pays for.
            moved, each_new = draft.columns(np.full(len(new), FRESH)), np.arange(len(new))
            draft.rows(len(new), -math.inf, 0, (each_new, moved, 1.0), (each_new, new, -1.0))
            draft.rows(1, -math.inf, staying, (0, moved, 1.0), (0, owned, 1.0))
            refunds.append((0, moved, -sizes))
        draft.rows(1, -math.inf, room, (0, new, sizes), *refunds)
    return draft


def network_draft(model: RuledModel, allowed: Mask, barred: list[Mask]) -> Draft:
    """With the capacity that the caps call for. That is implied, but helps every search."""
    draft = rules_draft(model.rules, allowed, barred)
    if model.flow and model.least_load:
        shares = _FLOW_SCALE * np.minimum(model.flow.usable / model.least_load, 1)
        draft.rows(1, _FLOW_SCALE, math.inf, (0, np.arange(len(allowed)), shares))
    return draft


class Shares:
    """The columns of a flow among the items `allowed`. Unless it is `linked`, those are open."""

    def __init__(self, draft: Draft, flow: Flow, allowed: Mask, *, linked: bool) -> None:
        count = len(flow.load)
        self.pairs = np.flatnonzero(allowed[flow.routes.rows.members])
        self.rows, items = flow.rows[self.pairs], flow.routes.rows.members[self.pairs]
        self.columns = draft.columns(np.full(len(items), FRESH))
        self.unserved = draft.columns(np.full(count, FRESH))
        draft.rows(count, 1, 1, (self.rows, self.columns, 1), (np.arange(count), self.unserved, 1))
        self.scales = _FLOW_SCALE / np.where(flow.usable > 0, flow.usable, flow.load.max() or 1)
        loads = items, self.columns, flow.load[self.rows] * self.scales[items]
        room, every = flow.usable * self.scales, np.arange(len(allowed))
        if linked:
            self.limits = draft.rows(len(room), -math.inf, 0, loads, (every, every, -room))
            each = np.arange(len(items))
            draft.rows(len(items), -math.inf, 0, (each, self.columns, 1), (each, items, -1))
        else:
            self.limits = draft.rows(len(room), -math.inf, room, loads)


def whole_program(
    model: RuledModel, allowed: Mask, barred: list[Mask], known: float, enough: float | None
) -> Program:
    """`known` is the cost of some network. With `enough`, no dearer one is of interest."""
    draft = network_draft(model, allowed, barred)
    is_flowing = any(each.costs is not None for each in model.measures)
    shares = Shares(draft, model.flow, allowed, linked=True) if model.flow and is_flowing else None
    for cap in model.caps:
        _write_cap(draft, _sums(draft, cap.measure, allowed, shares), cap)
    sums = _sums(draft, model.goal, allowed, shares)
    if enough is not None:
        _write_cap(draft, sums, Cap(model.goal, enough))
    costs, constant = _write_goal(draft, sums, known)
    costs[: len(allowed)] += model.prices
    return draft.program(costs, constant)


def flow_program(model: RuledModel, flow: Flow, chosen: Mask) -> tuple[Program, Shares]:
    """The linear program that shares the rows among the items `chosen`."""
    draft, goal = Draft(chosen[:0]), model.goal
    shares = Shares(draft, flow, chosen, linked=False)
    for cap in model.caps:
        if cap.measure.costs is not None:
            _write_cap(draft, _sums(draft, cap.measure, chosen, shares), cap)
    if goal.costs is None:
        return draft.program(np.zeros(0)), shares
    return draft.program(
        *_write_goal(draft, _sums(draft, goal, chosen, shares), goal.stakes)
    ), shares


def _sums(draft: Draft, measure: Measure, allowed: Mask, shares: Shares | None) -> _Sums:
    """What each group pays."""
    demand, groups = measure.demand, measure.groups
    if shares is not None and measure.costs is not None:
        paid = demand.weight[shares.rows] * measure.costs[shares.pairs]
        return _Sums(
            np.append(groups[shares.rows], groups),
            np.append(shares.columns, shares.unserved),
            np.append(paid, demand.weight * demand.fallback),
            np.zeros(measure.count),
        )
    radii = radii_of(of_pairs(demand, allowed[demand.rows.members]))
    columns, on_items, on_radii = draft.columns(radii.kinds), *(m.tocoo() for m in radii[:2])
    terms = (on_items.row, on_items.col, 1.0), (on_radii.row, columns[on_radii.col], on_radii.data)
    draft.rows(len(radii.lower), radii.lower, math.inf, *terms)
    return _Sums(groups[radii.rows], columns, radii.costs, measure.totals(radii.least))


def _write_cap(draft: Draft, sums: _Sums, cap: Cap) -> None:
    stakes = cap.measure.stakes or 1.0
    scale = (LIMIT_SCALE if cap.measure.costs is None else _FLOW_SCALE) / stakes
    term = sums.rows, sums.columns, scale * sums.values
    draft.rows(len(sums.constants), -math.inf, scale * (cap.most - sums.constants), term)


def _write_goal(draft: Draft, sums: _Sums, usual: float) -> tuple[Floats, float]:
    if len(sums.constants) == 1:
        costs = np.bincount(sums.columns, sums.values, draft.width).astype(np.float64)
        return costs, sums.constants.item()
    worst, count = draft.columns(np.array([FRESH]), math.inf), len(sums.constants)
    scale = LIMIT_SCALE / (usual or 1.0)
    terms = (sums.rows, sums.columns, scale * sums.values), (np.arange(count), worst, -1.0)
    draft.rows(count, -math.inf, -scale * sums.constants, *terms)
    return (np.arange(draft.width) == worst) / scale, 0.0
