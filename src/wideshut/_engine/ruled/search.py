"""Networks that keep to the rules, and local search among them."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from wideshut._engine.deadline import Deadline
from wideshut._engine.highs import minimise
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.ruled.bound import charges_of, cut_at
from wideshut._engine.ruled.model import RuledModel
from wideshut._engine.ruled.outlook import Outlook
from wideshut._engine.ruled.program import network_draft, rules_draft
from wideshut._engine.ruled.record import STEP_WORK, Record
from wideshut._engine.ruled.rules import Rules
from wideshut._model.types import Floats

# With capacities a bound only hints at a swap's worth, so this many are tried for each item.
_TRIALS = 3


def most_liked(within: Rules | RuledModel, likings: Floats) -> Mask | None:
    """The network whose items' `likings` add up to the most, or None if the rules allow none."""
    rules = within if isinstance(within, Rules) else within.rules
    every, barred = np.ones(len(likings), dtype=bool), list[Mask]()
    while True:
        if isinstance(within, Rules):
            draft = rules_draft(within, every, barred)
        else:
            draft = network_draft(within, every, barred)
        scale = float(abs(likings).sum()) or 1.0
        answer = minimise(draft.program(-likings), (), scale, Deadline())
        if answer.items is None:
            return None
        if rules.admits(chosen := np.isin(np.arange(len(every)), answer.items)):
            return chosen
        barred.append(chosen)  # Only HiGHS's tolerance let it in.


def admitted(rules: Rules, wanted: Mask) -> Mask | None:
    """The network most like `wanted` that the rules allow, or None if they allow none."""
    return wanted if rules.admits(wanted) else most_liked(rules, np.where(wanted, 2.0, -1.0))


def additions(
    model: RuledModel, chosen: Mask, tolls: Floats, goal: float
) -> Iterator[tuple[float, Mask]]:
    """The networks of `chosen` and up to one more item that may reach `goal`, by rising bound."""
    cuts, demand = [], model.goal.demand
    if model.goal.costs is not None:
        charges, weight = charges_of(model, chosen, tolls), demand.weight / model.goal.count
        pairs = np.flatnonzero(demand.rows.service < charges.repeat(demand.lengths))
        cuts.append(cut_at(model, weight, charges, pairs)[0])
    own, items, floors = Outlook.of(model, chosen, ~chosen).floors(1, cuts, goal)
    items, floors = np.append(-1, items), np.append(own, floors)
    for at in floors.argsort(kind="stable").tolist():
        if floors[at] > goal or floors[at] == math.inf:
            return
        if model.rules.admits(network := chosen | (np.arange(len(chosen)) == items[at])):
            yield floors.item(at), network


def improve(record: Record, chosen: Mask, effort: float) -> None:
    """Add, drop and swap from `chosen` while that helps, offering each network on the way."""
    model, cost, end = record.model, record.offer(chosen), record.work + effort
    tried, last = set[int](), -1
    while not record.is_over and record.work < end:
        # -1 drops nothing. It is tried again for as long as it helps.
        waiting = [-1, *np.flatnonzero(chosen & ~model.rules.kept).tolist()]
        if not (waiting := [item for item in waiting if item not in tried]):
            return
        # Going round the items finds a move sooner than starting again does.
        dropped = next((item for item in waiting if item < 0 or item > last), waiting[0])
        tried, last = tried | {dropped}, dropped if dropped >= 0 else last
        record.work += STEP_WORK + sum(each.demand.pairs for each in model.measures) // 2
        rest = chosen & (np.arange(len(chosen)) != dropped)
        networks = additions(model, rest, record.tolls(chosen), record.below(cost))
        others = (network for _, network in networks if (network != chosen).any())
        for _, network in zip(range(_TRIALS), others, strict=False):
            if (other := record.offer(network)) <= record.below(cost):
                chosen, cost, tried = network, other, set()
                break
