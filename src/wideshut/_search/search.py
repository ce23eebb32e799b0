"""Local search by add, drop and swap moves, over arrays."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wideshut._model.types import Floats, Indices, Prices
from wideshut._search.demand import Demand, ranks

if TYPE_CHECKING:
    from numpy.random import Generator
    from numpy.typing import NDArray

# A move must gain this share of the whole cost, so that rounding cannot make the search cycle.
LEAST_GAIN = 1e-10
_MOVES_PER_ROUND = 12
_SHAKEN_SHARE = 0.3
_NOTHING = -1


class ItemChoice(NamedTuple):
    """A choice of items, and its cost: their price, plus what the rows pay."""

    chosen: NDArray[np.bool_]
    cost: float
    worth: Floats
    """What the rows would save by each item that is not chosen, or lose without one that is."""


def search(demand: Demand, prices: Prices, start: NDArray[np.bool_], rounds: int) -> ItemChoice:
    """Improve the items marked in `start`, until no add, drop or swap helps or `rounds` are up.

    Items of price 0 are always chosen, and those of price inf never. A round takes time in
    proportion to the entries, and makes several moves if they touch different rows.
    """
    chosen = (start | (prices == 0)) & (prices < np.inf)
    while True:
        standing = Standing(demand, prices, chosen)
        if rounds <= 0 or not standing.improve():
            return ItemChoice(chosen, standing.cost, standing.worth)
        rounds -= 1


def shaken(chosen: NDArray[np.bool_], rng: Generator) -> NDArray[np.bool_]:
    """`chosen` with some items exchanged at random: a start that may lead to a better plan."""
    held = np.flatnonzero(chosen)
    count = math.ceil(_SHAKEN_SHARE * len(held))
    start = chosen.copy()
    start[rng.permutation(held)[:count]] = False
    start[rng.permutation(len(chosen))[:count]] = True
    return start


def most_valuable_first(plan: ItemChoice, prices: Prices) -> Indices:
    """The chosen items that are not owned, by what each saves for a unit of its price."""
    items = np.flatnonzero(plan.chosen & (prices > 0))
    return items[np.argsort(-plan.worth[items] / prices[items], kind="stable")]


class Standing:
    """What every move would change, after Resende and Werneck's fast swap for the p-median."""

    def __init__(self, demand: Demand, prices: Prices, chosen: NDArray[np.bool_]) -> None:
        self._prices, self._chosen, self._weight = prices, chosen, demand.weight
        held = np.flatnonzero(chosen[demand.items])
        held = held[demand.service[held] < demand.fallback[demand.rows[held]]]
        rows, service = demand.rows[held], demand.service[held]
        spare = ranks(rows) - demand.need[rows]
        # For each row, the service cost of the worst item that it uses, and of its first reserve.
        self._worst, self._reserve = demand.fallback.copy(), demand.fallback.copy()
        self._worst[rows[spare == -1]] = service[spare == -1]
        self._reserve[rows[spare == 0]] = service[spare == 0]
        self._used = used = demand.only(held[spare < 0])
        self._reserves = demand.only(held[spare == 0])
        self._near = near = demand.only(np.flatnonzero(demand.service < self._reserve[demand.rows]))

        saved = demand.weight[near.rows] * np.maximum(self._worst[near.rows] - near.service, 0)
        lost = demand.weight[used.rows] * (self._reserve[used.rows] - used.service)
        self.worth: Floats = np.where(
            chosen,
            np.bincount(used.items, lost, len(prices)),
            np.bincount(near.items, saved, len(prices)),
        ).astype(np.float64)
        lacking = demand.need - np.bincount(used.rows, minlength=len(demand.need))
        paid = lacking * demand.fallback + np.bincount(used.rows, used.service, len(lacking))
        self.cost = float(prices[chosen].sum() + (demand.weight * paid).sum())

    def improve(self) -> bool:
        """Make the best moves that share no row, in place. False if no move helps."""
        prices, chosen = self._prices, self._chosen
        alone = np.where(chosen, prices - self.worth, self.worth - prices)
        alone[prices == 0] = -np.inf
        least = LEAST_GAIN * self.cost
        singles = np.flatnonzero(alone > least)
        firsts, seconds, gains = singles, np.full(len(singles), _NOTHING), alone[singles]
        if not len(singles):
            firsts, seconds, gains = self._swaps(alone, least)
        else:
            # By gain for each unit of price, which keeps one dear item from crowding out the rest.
            gains = gains / prices[singles]
        touched = np.zeros(len(self._weight), dtype=bool)
        moved = {_NOTHING}
        for move in np.argsort(-gains, kind="stable")[: max(_MOVES_PER_ROUND, len(touched) // 64)]:
            pair = {int(firsts[move]), int(seconds[move])} - {_NOTHING}
            rows = np.concatenate(
                [part.rows[part.items == j] for j in pair for part in self._parts(j)]
            )
            if moved.isdisjoint(pair) and not touched[rows].any():
                touched[rows] = True
                moved |= pair
                chosen[list(pair)] ^= True
        return bool(len(gains))

    def _parts(self, item: int) -> tuple[Demand, ...]:
        return (self._used, self._reserves) if self._chosen[item] else (self._near,)

    def regained(self) -> Any:
        """By item dropped and item added: what the second gives back of the first's loss."""
        from scipy.sparse import csr_array

        def matrix(part: Demand, values: Floats) -> csr_array[np.float64]:
            starts = np.searchsorted(part.rows, np.arange(len(self._weight) + 1))
            return csr_array((values, part.items, starts), (len(self._weight), len(self.worth)))

        near, used = self._near, self._used
        regained = self._reserve[near.rows] - np.maximum(near.service, self._worst[near.rows])
        return matrix(used, self._weight[used.rows]).T.tocsr() @ matrix(near, regained)

    def _swaps(self, alone: Floats, least: float) -> tuple[Indices, Indices, Floats]:
        """The swaps that gain: the item dropped, the item added, and the gain."""
        both = self.regained()
        dropped = np.repeat(np.arange(len(alone)), np.diff(both.indptr))
        added = both.indices.astype(np.intp)
        gains = alone[dropped] + alone[added] + both.data
        good = np.flatnonzero((gains > least) & ~self._chosen[added])
        # Only the best swap of each dropped item can be made.
        good = good[np.lexsort((-gains[good], dropped[good]))]
        good = good[ranks(dropped[good]) == 0]
        return dropped[good], added[good], gains[good]
