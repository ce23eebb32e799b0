"""What each new item does in a network, and what could take its place within the rules."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from attrs import evolve

from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.ruled.judging import judge
from wideshut._engine.ruled.model import FLOW_PRECISION, RuledModel
from wideshut._engine.ruled.outlook import Outlook
from wideshut._engine.ruled.rules import Rules
from wideshut._engine.ruled.search import additions
from wideshut._selection.objective import Merit
from wideshut._selection.ruled.ladder import Ladder
from wideshut._selection.ruled.measures import Measures

# The stand-ins that are tried for all the items have about so many pairs, unless a bound ends it.
_TRIAL_PAIRS, _LEAST_TRIALS, _MOST_TRIALS = 200_000, 2, 50


class _Rank(NamedTuple):
    """Less is better. No network whose bound is above `bar` has a lower rank."""

    unreached: float
    value: float
    bar: float

    def loss_to(self, other: _Rank) -> float:
        if other.unreached != self.unreached:
            return math.copysign(math.inf, other.unreached - self.unreached)
        is_same = math.isclose(other.value, self.value, rel_tol=FLOW_PRECISION)
        return 0.0 if is_same else other.value - self.value


def merits(measures: Measures, rules: Rules, chosen: Mask) -> list[Merit]:
    """The new items of `chosen`, in the order of their use."""
    if not (count := int((chosen & ~rules.owned).sum())):
        return []
    question, every = measures.service.question, np.arange(len(chosen))
    whole, so_far, found = _rank(measures, chosen), chosen & rules.owned, []
    goal = measures.missed if question.objective == "coverage" else measures.distance
    model = RuledModel(rules, goal(question.fair), (), measures.flow)
    trials = _TRIAL_PAIRS // (count * int(chosen[measures.routes.rows.members].sum()) + 1)
    trials = min(max(trials, _LEAST_TRIALS), _MOST_TRIALS)
    split, order = judge(model, chosen).split, _in_order(model, so_far, chosen)
    tolls = np.zeros(len(chosen)) if split is None else split.tolls
    if question.objective == "worst" and whole.value < math.inf:
        model = evolve(model, goal=measures.unreached(False, whole.value))
    for item in order:
        without, so_far = chosen & (every != item), so_far | (every == item)
        ranks: dict[int, _Rank] = {}
        for floor, network in additions(model, without, tolls, math.inf):
            if ranks and (len(ranks) >= trials or floor >= min(ranks.values()).bar):
                break
            for added in np.flatnonzero(network & ~chosen).tolist():
                ranks[added] = _rank(measures, network)
        other, lacking = min(ranks, key=ranks.__getitem__, default=None), _rank(measures, without)
        swap_loss = None if other is None else whole.loss_to(ranks[other])
        other = other if other is not None and ranks[other].loss_to(lacking) > 0 else None
        value = abs((whole if item == order[-1] else _rank(measures, so_far)).value)
        found.append(Merit(item, value, whole.loss_to(lacking), other, swap_loss))
    return found


def _rank(measures: Measures, network: Mask) -> _Rank:
    question, total = measures.service.question, measures.service.total
    ladder = Ladder(measures, Rules.only(network), network, question.fair)
    target = None if measures.flow is None else question.target
    ladder.climb(question.objective, target, breaks_ties=False)
    if question.objective == "coverage":
        return _Rank(0.0, -ladder.value, ladder.cost)
    is_bounded = question.objective == "mean" and not ladder.left_out and ladder.value < math.inf
    bar = ladder.cost if is_bounded else math.inf
    return _Rank(round(ladder.unreached / total, 9), ladder.value, bar)


def _in_order(model: RuledModel, owned: Mask, chosen: Mask) -> list[int]:
    """Each next item promises the most."""
    unlimited = evolve(model, rules=evolve(Rules.only(owned), room=math.inf))
    outlook, order = Outlook.of(unlimited, owned, chosen), []
    while outlook.allowed.any():
        _, items, floors = outlook.floors(1, (), math.inf)
        order.append(items.item(floors.argmin()))
        outlook = outlook.with_item(order[-1], items)
    return order
