"""Search by adding, dropping and swapping items, after Resende and Werneck (2007), with kicks.

What each item is worth is kept up to date, and only those near a change are looked at again.
"""

import math
from typing import NamedTuple

from numpy.random import Generator

from wideshut._engine.kernels.arrays import Mask, Table
from wideshut._model.types import Floats, Indices

MEMBERS, WAITING, LOGGED, WORK = range(4)
COST, LEFT = range(2)
# A move must gain this share of the whole cost, so that rounding cannot make the search cycle.
_LEAST_GAIN = 1e-10
# One scan adds every item that is nearly as good as the best.
_NEARLY = 0.95
MOST_KICKED = 3


class Standing(NamedTuple):
    chosen: Mask
    worth: Floats  # What the rows would save by an item that is not chosen, or lose without it.
    locked: Mask  # The items that may not change.
    members: Indices  # The chosen items.
    slots: Indices  # Where each of them is in `members`.
    waiting: Indices  # The chosen items that are to be looked at.
    waits: Mask  # Whether each item is among them.
    log: Indices  # The items that have changed since the last choice that was kept.
    logged: Mask  # Whether each item is among them.
    kept: Mask  # For those, whether they were chosen then.
    regained: Floats  # What each item would give back of one item's loss. Zeros between uses.
    touched: Indices  # The items for which that is not 0.
    paid: Floats  # What each row pays for a unit of its weight.
    worst: Floats  # What it saves on with one more item: the service cost of its worst.
    reserve: Floats  # What it pays in place of an item that it loses.
    kicked: Indices  # The items that the latest kick has locked.
    counts: Indices  # Of members, waiting items, logged items, and pairs visited.
    totals: Floats  # The cost, and the room that is left.


def stand(table: Table, state: Standing) -> None:
    """Set up a `state` of zeros, but for what is `chosen` and `locked`."""
    state.totals[LEFT] = table.room
    for item in range(len(state.chosen)):
        if state.chosen[item]:
            _count(table, state, item)
    for row in range(len(table.need)):
        _rank(table, state, row)


def descend(table: Table, state: Standing, until: int) -> bool:
    """Move until no add, drop or swap helps. False if the work reaches `until` first."""
    while state.counts[WORK] < until:
        before = state.totals[COST]
        for item in state.members[: state.counts[MEMBERS]]:
            _wake(state, item)
        _settle(table, state, until)
        if state.totals[COST] >= before:
            return bool(state.counts[WORK] < until)
    return False


def kick(table: Table, state: Standing, until: int, rng: Generator) -> None:
    """Force a few nearby items to change, let the rest adapt, and undo it all if that is worse."""
    counts, totals = state.counts, state.totals
    while counts[WORK] < until:
        for item in state.log[: counts[LOGGED]]:
            state.logged[item] = False
        counts[LOGGED], before, kicks = 0, totals[COST], 0
        row = int(rng.random() * len(table.need))
        for _ in range(1 + int(rng.random() * MOST_KICKED)):
            item = _near(table, state, row, rng)
            if item >= 0 and not state.locked[item]:
                _flip(table, state, item)
                state.locked[item], state.kicked[kicks] = True, item
                kicks += 1
                first, end = table.columns.starts[item], table.columns.starts[item + 1]
                row = table.columns.members[first + int(rng.random() * (end - first))]
        if _make_room(table, state, rng):
            _settle(table, state, 2 * until)
        for item in state.kicked[:kicks]:
            state.locked[item] = False
            _wake(state, item)
        if totals[LEFT] >= 0:
            _settle(table, state, 2 * until)
        if totals[LEFT] < 0 or totals[COST] > before:
            for item in state.log[: counts[LOGGED]]:
                if state.chosen[item] != state.kept[item]:
                    _flip(table, state, item)
            for item in state.waiting[: counts[WAITING]]:
                state.waits[item] = False
            counts[WAITING] = 0
        counts[WORK] += 50


def flip(table: Table, state: Standing, item: int) -> None:
    _flip(table, state, item)


def _near(table: Table, state: Standing, row: int, rng: Generator) -> int:
    """An item that `row` uses, or one that it might use, at random; -1 if it has none."""
    starts, items, service = table.rows
    first = end = starts[row]
    wants_chosen = rng.random() < 0.3
    while end < starts[row + 1] and service[end] <= state.reserve[row]:
        if wants_chosen and state.chosen[items[end]]:
            return int(items[end])
        end += 1
    return int(items[first + int(rng.random() * (end - first))]) if end > first else -1


def _make_room(table: Table, state: Standing, rng: Generator) -> bool:
    """Drop items of little worth for their size, until the rest fit. False if they cannot."""
    while state.totals[LEFT] < 0:
        found, least = -1, math.inf
        for item in state.members[: state.counts[MEMBERS]]:
            if table.sizes[item] and not state.locked[item]:
                merit = state.worth[item] / table.sizes[item] * (0.5 + rng.random())
                if merit < least:
                    found, least = item, merit
        state.counts[WORK] += 4 * state.counts[MEMBERS]
        if found < 0:
            return False
        _flip(table, state, found)
    return True


def _settle(table: Table, state: Standing, until: int) -> None:
    counts = state.counts
    while counts[WORK] < until:
        if _add_best(table, state):
            continue
        if not (counts[WAITING] or _swap_far(table, state)):
            return
        while counts[WAITING] and counts[WORK] < until:
            counts[WAITING] -= 1
            item = state.waiting[counts[WAITING]]
            state.waits[item] = False
            if state.chosen[item] and not state.locked[item]:
                _replace(table, state, item)


def _add_best(table: Table, state: Standing) -> bool:
    """Add the items that gain most for their size, or with no budget for their price."""
    worth, prices, sizes = state.worth, table.prices, table.sizes
    outlays = sizes if table.room < math.inf else prices
    least, best = _LEAST_GAIN * abs(state.totals[COST]), 0.0
    for adds in (False, True):
        state.counts[WORK] += len(worth)
        for item in range(len(worth)):
            gain = worth[item] - prices[item]
            if sizes[item] > state.totals[LEFT] or gain <= least:
                continue
            if not (state.chosen[item] or state.locked[item]):
                merit = gain / outlays[item] if outlays[item] else math.inf
                if not adds:
                    best = max(best, merit)
                elif merit >= (best if table.room < math.inf else _NEARLY * best):
                    _flip(table, state, item)
        if not best:
            return False
    return True


def _replace(table: Table, state: Standing, item: int) -> None:
    """Drop `item`, or swap it for the best that shares a row with it, if that helps."""
    starts, items, service = table.rows
    regained, worth, count, work = state.regained, state.worth, 0, 0
    for at in range(table.columns.starts[item], table.columns.starts[item + 1]):
        row = table.columns.members[at]
        worst, reserve, weight = state.worst[row], state.reserve[row], table.weight[row]
        if table.columns.service[at] > worst or worst == reserve:
            continue
        pair, end, limit = starts[row], starts[row + 1], max(worst, reserve)
        while pair < end and service[pair] < limit:
            other = items[pair]
            if not regained[other] and count < len(regained):
                state.touched[count] = other
                count += 1
            regained[other] += weight * (reserve - max(worst, service[pair]) if reserve else -worst)
            pair += 1
        work += pair - starts[row]
    room, found, best = state.totals[LEFT] + table.sizes[item], -1, 0.0
    for other in state.touched[:count]:
        gain = worth[other] + regained[other] - table.prices[other]
        fits = table.sizes[other] <= room and not (state.chosen[other] or state.locked[other])
        if gain > best and fits:
            found, best = other, gain
    for other in state.touched[:count]:
        regained[other] = 0.0
    state.counts[WORK] += work + count + table.columns.starts[item + 1] - table.columns.starts[item]
    if best + table.prices[item] - worth[item] > _LEAST_GAIN * abs(state.totals[COST]):
        _flip(table, state, item)
        if found >= 0:
            _flip(table, state, found)


def _swap_far(table: Table, state: Standing) -> bool:
    """Under a budget, make the best swap of two items that need share no row."""
    if table.room == math.inf:
        return False
    worth, prices, sizes, members = state.worth, table.prices, table.sizes, state.members
    before, cheapest = state.totals[COST], math.inf
    for item in members[: state.counts[MEMBERS]]:
        if not state.locked[item]:
            cheapest = min(cheapest, worth[item] - prices[item])
    dropped, added, best = -1, -1, _LEAST_GAIN * abs(before)
    for other in range(len(worth)):
        gain = worth[other] - prices[other]
        if gain - cheapest > best and not (state.chosen[other] or state.locked[other]):
            state.counts[WORK] += state.counts[MEMBERS]
            for item in members[: state.counts[MEMBERS]]:
                fits = sizes[other] <= state.totals[LEFT] + sizes[item] and not state.locked[item]
                if fits and gain - worth[item] + prices[item] > best:
                    dropped, added, best = item, other, gain - worth[item] + prices[item]
    state.counts[WORK] += len(worth)
    if added < 0:
        return False
    _flip(table, state, dropped)
    # In a row that needs several items, the one may have been of use only beside the other.
    helps = state.totals[COST] - worth[added] + prices[added] < before - best / 2
    _flip(table, state, added if helps else dropped)
    while not helps and state.counts[WAITING]:
        state.counts[WAITING] -= 1
        state.waits[state.waiting[state.counts[WAITING]]] = False
    return bool(helps)


def _flip(table: Table, state: Standing, item: int) -> None:
    """Add or drop `item`. Its own worth stays: what it saves is what would be lost without it."""
    starts, rows, service = table.columns
    adds, own = not state.chosen[item], state.worth[item]
    if not state.logged[item]:
        state.log[state.counts[LOGGED]], state.logged[item], state.kept[item] = item, True, not adds
        state.counts[LOGGED] += 1
    state.chosen[item] = adds
    _count(table, state, item)
    for pair in range(starts[item], starts[item + 1]):
        limit = max(state.reserve[rows[pair]], state.paid[rows[pair]])
        if service[pair] < limit or (service[pair] == limit and not adds):
            _rank(table, state, rows[pair] + 0)
    state.worth[item] = own
    state.counts[WORK] += starts[item + 1] - starts[item]


def _count(table: Table, state: Standing, item: int) -> None:
    counts, sign = state.counts, 1 if state.chosen[item] else -1
    if sign > 0:
        state.members[counts[MEMBERS]], state.slots[item] = item, counts[MEMBERS]
    else:
        last = state.members[counts[MEMBERS] - 1]
        state.members[state.slots[item]], state.slots[last] = last, state.slots[item]
    counts[MEMBERS] += sign
    state.totals[COST] += sign * table.prices[item]
    state.totals[LEFT] -= sign * table.sizes[item]


def _rank(table: Table, state: Standing, row: int) -> None:
    """Find what `row` uses now, and pass the change on to the worth of its items."""
    starts, items, service = table.rows
    chosen, worth, weight = state.chosen, state.worth, table.weight[row]
    worst = reserve = fallback = table.fallback[row]
    lacking, paid, pair, end = table.need[row], 0.0, starts[row], starts[row + 1]
    while pair < end and service[pair] < fallback:
        if chosen[items[pair]]:
            if not lacking:
                reserve = service[pair]
                break
            lacking, paid = lacking - 1, paid + service[pair]
            worst = fallback if lacking else service[pair]
        pair += 1
    if lacking and table.pays_once and table.need[row] > 1:
        paid, worst, reserve = fallback, fallback if lacking == 1 else 0.0, 0.0
    else:
        paid += lacking * fallback
    old_worst, old_reserve = state.worst[row], state.reserve[row]
    state.totals[COST] += weight * (paid - state.paid[row])
    state.paid[row], state.worst[row], state.reserve[row] = paid, worst, reserve
    state.counts[WORK] += 8 + pair - starts[row]
    if worst == old_worst and reserve == old_reserve:
        return
    pair, limit = starts[row], max(worst, old_worst, reserve, old_reserve)
    while pair < end and service[pair] < limit:
        item, cost = items[pair], service[pair]
        if chosen[item]:
            worth[item] += weight * (max(reserve, cost) - max(old_reserve, cost))
            _wake(state, item)
        else:
            worth[item] += weight * (max(worst, cost) - max(old_worst, cost))
        pair += 1
    state.counts[WORK] += pair - starts[row]


def _wake(state: Standing, item: int) -> None:
    if not state.waits[item]:
        state.waiting[state.counts[WAITING]], state.waits[item] = item, True
        state.counts[WAITING] += 1
