"""Steps of the volume algorithm (Barahona and Anbil, 2000) on the Lagrangian of `bound.py`.

Two changes keep it from stalling short of the relaxation's optimum: a round that fails still draws
the centre a little its way, and each row's step is scaled by how much its subgradient swings.
"""

import math
from typing import NamedTuple

from wideshut._engine.kernels.arrays import Table
from wideshut._model.types import Floats, Indices

BOUND, STEP, FAILURES = range(3)
ROUNDING = 1e-13
# The weight of the latest round in the averages.
_MEMORY = 0.08
_PATIENCE, _DRIFT, _LEAST_SWING = 8, 0.2, 0.05


class Ascent(NamedTuple):
    charges: Floats  # The best multipliers so far, for a unit of each row's weight.
    centre: Floats  # The multipliers from which each round steps.
    caps: Floats  # The most that each may be.
    unit: float  # A usual size, with which one leaves 0.
    reduced: Floats  # The reduced costs that they give.
    usage: Floats  # How much of each item the rounds have taken, on average.
    direction: Floats  # How many items each row has lacked, on average.
    swing: Floats  # The average of its square.
    gauges: Floats  # The bound, the step, and the failures in a row.
    trial: Floats  # The charges of this round.
    net: Floats  # Each item's price less what the rows would pay for it, this round.
    taken: Floats  # How much of each item this round takes.
    lacking: Floats  # How many items each row then lacks.
    order: Indices  # Room for the knapsack to sort the items in.
    ratios: Floats  # What each item gains for a unit of its size.


def ascend(table: Table, state: Ascent, rounds: int, goal: float) -> None:
    """Make so many rounds, or stop once the bound passes `goal`."""
    centre, trial, gauges = state.centre, state.trial, state.gauges
    for _ in range(rounds):
        if gauges[BOUND] > goal:
            return
        charged, step = 0.0, gauges[STEP]
        for row in range(len(trial)):
            # Charges differ by orders of magnitude, so each moves in proportion to its size.
            size = (centre[row] + state.unit) / math.sqrt(state.swing[row] + _LEAST_SWING)
            moved = centre[row] + step * size * state.direction[row]
            trial[row] = min(max(moved, 0.0), state.caps[row])
            charged += table.weight[row] * table.need[row] * trial[row]
        _price(table, state)
        rate = _pack(table, state) if table.room < math.inf else 0.0
        memory = _MEMORY if gauges[BOUND] > -math.inf else 1.0
        refunded = _take(table, state, rate, memory) + (rate * table.room if rate else 0.0)
        bound, slope = charged - refunded - ROUNDING * (charged + refunded), 0.0
        pull = 1.0 if bound > gauges[BOUND] else _DRIFT
        for row in range(len(trial)):
            lacking, move = state.lacking[row], trial[row] - centre[row]
            slope += table.weight[row] * move * lacking
            centre[row] += pull * move
            state.direction[row] += _MEMORY * (lacking - state.direction[row])
            state.swing[row] += memory * (lacking * lacking - state.swing[row])
        if bound > gauges[BOUND]:
            gauges[BOUND], gauges[FAILURES] = bound, 0.0
            gauges[STEP] = min(step * 1.2, 1.0) if slope >= 0 else step
            for row in range(len(trial)):
                state.charges[row] = trial[row]
            for item in range(len(state.net)):
                state.reduced[item] = state.net[item] + rate * table.sizes[item]
        elif gauges[FAILURES] + 1 >= _PATIENCE:
            gauges[STEP], gauges[FAILURES] = step * 0.7, 0.0
        else:
            gauges[FAILURES] += 1


def _price(table: Table, state: Ascent) -> None:
    starts, items, service = table.rows
    net = state.net
    for item in range(len(net)):
        net[item] = table.prices[item]
    for row in range(len(state.trial)):
        charge, weight = state.trial[row], table.weight[row]
        first, end = starts[row], starts[row + 1]
        state.lacking[row] = table.need[row]
        if not charge or first == end:
            continue
        if service[end - 1]:
            while first < end and service[first] < charge:
                net[items[first]] -= weight * (charge - service[first])
                first += 1
        else:
            charge *= weight
            for item in items[first:end]:
                net[item] -= charge


def _take(table: Table, state: Ascent, rate: float, memory: float) -> float:
    """Let the items that gain serve their rows, and give what they gain at this `rate`."""
    starts, rows, service = table.columns
    refunded = 0.0
    for item in range(len(state.net)):
        share = 0.0
        if state.net[item] < 0:
            refunded -= min(state.net[item] + rate * table.sizes[item], 0.0)
            share = state.taken[item] if rate else 1.0
        state.usage[item] += memory * (share - state.usage[item])
        if share:
            for pair in range(starts[item], starts[item + 1]):
                if service[pair] < state.trial[rows[pair]]:
                    state.lacking[rows[pair]] -= share
    return refunded


def _pack(table: Table, state: Ascent) -> float:
    """Solve the fractional knapsack by quickselect, and give the rate of the budget."""
    order, ratios, sizes = state.order, state.ratios, table.sizes
    low = high = 0
    for item in range(len(order)):
        state.taken[item] = 0.0 if sizes[item] else 1.0
        if state.net[item] < 0 and sizes[item]:
            ratios[item] = -state.net[item] / sizes[item]
            order[high] = item
            high += 1
    left, least_taken, rate = table.room, 0.0, 0.0
    while low < high:
        pivot, above, at, below, size = ratios[order[(low + high) // 2]], low, low, high, 0.0
        while at < below:
            item = order[at]
            if ratios[item] < pivot:
                below -= 1
                order[at], order[below] = order[below], item
                continue
            if ratios[item] > pivot:
                order[at], order[above] = order[above], item
                above, size = above + 1, size + sizes[item]
            at += 1
        if size > left:
            high = above
            continue
        tied = 0.0
        for item in order[above:below]:
            tied += sizes[item]
        share = min((left - size) / tied, 1.0)
        for at in range(low, below):
            state.taken[order[at]] = 1.0 if at < above else share
        if share < 1:
            # Where the items fit exactly, any rate between these two gives the same bound.
            for item in order[low:above]:
                least_taken = min(least_taken, ratios[item]) if least_taken else ratios[item]
            rate = pivot if share > 1e-9 or not least_taken else (pivot + least_taken) / 2
            break
        left, low, least_taken = max(left - size - tied, 0.0), below, pivot
    return rate
