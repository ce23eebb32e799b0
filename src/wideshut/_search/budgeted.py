"""Greedy choice and swaps when the items must fit a budget, and prices are not part of the cost.

Here a row that needs several items pays its fallback once, until it has them all.
"""

from __future__ import annotations

import heapq
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from attrs import frozen

from wideshut._model.types import Floats, Indices
from wideshut._search.demand import Demand
from wideshut._search.search import LEAST_GAIN, Standing

if TYPE_CHECKING:
    from numpy.typing import NDArray

# So that prices of 0.1 and 0.2 fit a budget of 0.3.
_ROUNDING = 1e-12


@frozen(eq=False)
class Budget:
    """The `sizes` of the chosen items add up to `room` at most. A count has sizes of 1."""

    sizes: Floats
    room: float

    def left(self, chosen: NDArray[np.bool_]) -> float:
        """The room beside the items `chosen`; negative if they do not fit."""
        return self.room * (1 + _ROUNDING) - float(self.sizes[chosen].sum())


class Moves(NamedTuple):
    """What the rows pay, and how each move would change that.

    `worth` is what each item would save if added, or lose if dropped. A swap saves the worth of
    the item added, less that of the item dropped, plus `regained[dropped, added]`.
    """

    cost: float
    worth: Floats
    regained: Any

    def swap_gains(self, dropped: Indices, chosen: NDArray[np.bool_], budget: Budget) -> Floats:
        """A row for each item of `dropped`, a column for each item; -inf where none fits."""
        gains: Floats = self.regained[dropped].toarray() + self.worth - self.worth[dropped, None]
        gains[chosen | (budget.sizes > budget.left(chosen) + budget.sizes[dropped, None])] = -np.inf
        return gains


def moves(demand: Demand, chosen: NDArray[np.bool_]) -> Moves:
    if demand.need.max(initial=1) > 1:
        return _moves_with_needs(demand, chosen)
    standing = Standing(demand, np.zeros(len(chosen)), chosen)
    return Moves(standing.cost, standing.worth, standing.regained())


def paid(demand: Demand, chosen: NDArray[np.bool_]) -> Floats:
    """What each row pays for a unit of its weight."""
    held, amounts = chosen[demand.items], demand.fallback.copy()
    np.minimum.at(amounts, demand.rows[held], demand.service[held])
    lacking = np.bincount(demand.rows[held], minlength=len(amounts)) < demand.need
    return np.where(lacking, demand.fallback, amounts)


def greedy(demand: Demand, budget: Budget, start: NDArray[np.bool_]) -> list[int]:
    """The items to add to `start`, each of which saves the most for its size in its turn.

    Each holder of a row that lacks some is credited with an equal part of it. So gains only fall,
    and an item is weighed again only when it comes to the top.
    """
    amounts, stakes = paid(demand, start), demand.weight / demand.need
    lacking = demand.need - np.bincount(demand.rows[start[demand.items]], minlength=len(amounts))
    useful = np.flatnonzero((demand.service < amounts[demand.rows]) & ~start[demand.items])
    useful = useful[stable_order(demand.items[useful])]
    rows, service = demand.rows[useful], demand.service[useful]
    ends = [0, *np.bincount(demand.items[useful], minlength=len(start)).cumsum().tolist()]
    heap = [(-np.inf, item) for item in range(len(start)) if ends[item] < ends[item + 1]]
    added, left, sizes = [], budget.left(start), budget.sizes.tolist()
    while heap:
        _, item = heapq.heappop(heap)
        if sizes[item] > left:
            continue
        own, costs = rows[ends[item] : ends[item + 1]], service[ends[item] : ends[item + 1]]
        if not (gain := float(stakes[own] @ np.maximum(amounts[own] - costs, 0))):
            continue
        entry = (-gain / sizes[item] if sizes[item] else -np.inf, item)
        if heap and entry > heap[0]:
            heapq.heappush(heap, entry)
            continue
        lacking[own] -= 1
        amounts[own] = np.minimum(amounts[own], np.where(lacking[own] > 0, np.inf, costs))
        left -= sizes[item]
        added.append(item)
    return added


def filled(demand: Demand, budget: Budget, start: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """`start`, with what `greedy` adds to it."""
    chosen = start.copy()
    chosen[greedy(demand, budget, start)] = True
    return chosen


def better(demand: Demand, budget: Budget, chosen: NDArray[np.bool_]) -> NDArray[np.bool_] | None:
    """`chosen` after the best addition or swap that fits, or None if none helps."""
    now, after = moves(demand, chosen), chosen.copy()
    additions = np.where(~chosen & (budget.sizes <= budget.left(chosen)), now.worth, 0.0)
    dropped = np.flatnonzero(chosen & (budget.sizes > 0))
    gains = np.vstack([additions, now.swap_gains(dropped, chosen, budget)])
    row, added = divmod(int(gains.argmax()), len(chosen))
    if gains[row, added] <= LEAST_GAIN * now.cost or not now.cost:
        return None
    after[dropped[row - 1 : row]], after[added] = False, True
    return after


def stable_order(positions: Indices) -> Indices:
    """A stable `argsort`, which takes numpy linear time if the integers are narrow."""
    return positions.astype(np.min_scalar_type(positions.max(initial=0))).argsort(kind="stable")


def holds(demand: Demand, width: int) -> Any:
    """A sparse matrix of rows by `width` items, with 1 at each entry."""
    from scipy.sparse import csr_array

    starts = demand.rows.searchsorted(np.arange(len(demand.need) + 1))
    return csr_array((np.ones(len(demand.rows)), demand.items, starts), (len(demand.need), width))


def _moves_with_needs(demand: Demand, chosen: NDArray[np.bool_]) -> Moves:
    """Only the rows that have just enough, or lack just one, change with a move."""
    matrix, stakes = holds(demand, len(chosen)), demand.weight * demand.fallback
    lacking = demand.need - matrix @ chosen.astype(float)
    at_risk, in_reach = stakes * (lacking == 0), stakes * (lacking == 1)
    shared = matrix.copy()
    shared.data = (at_risk - in_reach)[demand.rows] * chosen[demand.items]
    shared.eliminate_zeros()
    worth = np.where(chosen, at_risk @ matrix, in_reach @ matrix)
    return Moves(float(stakes[lacking > 0].sum()), worth, shared.T.tocsr() @ matrix)
