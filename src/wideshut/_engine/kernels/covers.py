"""Cover search by row weighting, after Gao, Yao, Weise and Li (2015).

It keeps a set that is cheaper than the best cover, and so leaves some rows short. Each step adds an
item for one of them, drops what the price then demands, and makes the short rows weigh more.
"""

from typing import NamedTuple

from numpy.random import Generator

from wideshut._engine.kernels.arrays import Mask, Table
from wideshut._model.types import Floats, Indices

MEMBERS, SHORT, STEP, WORK = range(4)
# An item that has changed within so many steps is not added.
_TENURE = 2
# Among more chosen items than this, so many are drawn, and the least useful of those is dropped.
_MOST_COMPARED = 512


class Weighting(NamedTuple):
    chosen: Mask
    scores: Floats  # The weight that adding an item would cover, or dropping it uncover.
    changed: Indices  # The step at which each item last changed.
    members: Indices  # The chosen items.
    slots: Indices  # Where each of them is in `members`.
    weights: Floats  # Each row's weight.
    lacking: Indices  # How many more items it needs; negative if it has some to spare.
    holders: Indices  # The sum of its chosen items, which names the only one.
    short: Indices  # The rows that lack some.
    places: Indices  # Where each of them is in `short`.
    counts: Indices  # Of members, short rows, steps, and pairs visited.


def begin(table: Table, state: Weighting, start: Mask) -> None:
    """Set up a `state` of zeros, but for its weights, with the items `start`."""
    starts, items, _ = table.rows
    for row in range(len(table.need)):
        state.lacking[row], state.short[row], state.places[row] = table.need[row], row, row
        for item in items[starts[row] : starts[row + 1]]:
            state.scores[item] += state.weights[row]
    state.counts[SHORT], state.counts[STEP] = len(table.need), _TENURE
    for item in range(len(start)):
        if start[item]:
            _flip(table, state, item)


def find_cover(table: Table, state: Weighting, goal: float, until: int, rng: Generator) -> bool:
    """Step on to a cover that costs `goal` or less. False if the work reaches `until` first."""
    starts, items, _ = table.rows
    counts, scores, prices = state.counts, state.scores, table.prices
    cost, added = 0.0, -1
    for item in state.members[: counts[MEMBERS]]:
        cost += prices[item]
    while True:
        while cost > goal and counts[MEMBERS]:
            dropped = _least_useful(table, state, added, rng)
            _flip(table, state, dropped)
            cost -= prices[dropped]
        if not counts[SHORT]:
            return True
        if counts[WORK] >= until:
            return False
        for row in state.short[: counts[SHORT]]:
            state.weights[row] += 1
            counts[WORK] += starts[row + 1] - starts[row]
            for item in items[starts[row] : starts[row + 1]]:
                scores[item] += 1
        counts[STEP] += 1
        row = state.short[int(rng.random() * counts[SHORT])]
        best, oldest, recent = -1.0, 0, counts[STEP] - _TENURE
        for item in items[starts[row] : starts[row + 1]]:
            if not state.chosen[item]:
                changed = state.changed[item]
                merit = scores[item] / prices[item] if changed < recent else 0.0
                if merit > best or (merit == best and changed < oldest):
                    added, best, oldest = item, merit, changed
        counts[WORK] += starts[row + 1] - starts[row]
        _flip(table, state, added)
        cost += prices[added]


def _least_useful(table: Table, state: Weighting, spared: int, rng: Generator) -> int:
    count = state.counts[MEMBERS]
    found, least, oldest = state.members[0], 1e308, 0
    for at in range(min(count, _MOST_COMPARED)):
        item = state.members[at if count <= _MOST_COMPARED else int(rng.random() * count)]
        merit = state.scores[item] / table.prices[item]
        if merit <= least and item != spared and (merit < least or state.changed[item] < oldest):
            found, least, oldest = item, merit, state.changed[item]
    state.counts[WORK] += 2 * min(count, _MOST_COMPARED)
    return int(found)


def _flip(table: Table, state: Weighting, item: int) -> None:
    """Add or drop `item`. Its own score stays: what it covers is what it would uncover."""
    starts, items, _ = table.rows
    counts, scores, chosen, own = state.counts, state.scores, state.chosen, state.scores[item]
    sign = -1 if chosen[item] else 1
    chosen[item], state.changed[item] = sign > 0, counts[STEP]
    _enlist(state.members, state.slots, counts, MEMBERS, item, sign > 0)
    first, end = table.columns.starts[item], table.columns.starts[item + 1]
    counts[WORK] += 2 * (end - first)
    for row in table.columns.members[first:end]:
        state.lacking[row] -= sign
        state.holders[row] += sign * item
        # What the row lacks with the item, whichever way it has just gone.
        lacking, change = state.lacking[row] - (sign < 0), sign * state.weights[row]
        if lacking == -1 and table.need[row] == 1:
            scores[state.holders[row] - (sign > 0) * item] -= change
        elif lacking == 0 or lacking == -1:
            counts[WORK] += starts[row + 1] - starts[row]
            if not lacking:
                _enlist(state.short, state.places, counts, SHORT, row, sign < 0)
            for other in items[starts[row] : starts[row + 1]]:
                if chosen[other] == (lacking < 0):
                    scores[other] -= change
    scores[item] = own


def _enlist(
    listed: Indices, places: Indices, counts: Indices, which: int, one: int, joins: bool
) -> None:
    if joins:
        listed[counts[which]], places[one] = one, counts[which]
        counts[which] += 1
    else:
        counts[which] -= 1
        last = listed[counts[which]]
        listed[places[one]], places[last] = last, places[one]
