"""Branch and bound on Lagrangian bounds.

A node takes about a millisecond, so where a few hundred give a proof this is many times faster
than a general solver. Where they do not, it gives up and leaves the proof to HiGHS.
"""

from __future__ import annotations

from typing import Protocol, Self

import numpy as np

from wideshut._model.types import Floats
from wideshut._optimum.answer import CostStep
from wideshut._optimum.ascent import Dual, Mask, Relaxation, ascend
from wideshut._optimum.deadline import Deadline

_ROUNDS = 30
# Effort is counted in entries visited, and a node costs this many even when it has none.
_NODE_EFFORT = 2000
_ADVANCE = 0.03


class Branchable(Relaxation, Protocol):
    """A table whose items can be decided one by one. They keep their positions meanwhile."""

    @property
    def costs(self) -> Floats:
        """The price of each item."""

    @property
    def entries(self) -> int:
        """How many pairs of a request and an item there are."""

    def undecided(self) -> Mask:
        """The items that could still be of use."""

    def cost(self, bought: Mask, /) -> float:
        """The price and service cost of the items `bought`; inf if they do not serve."""

    def rounded(self, dual: Dual, /) -> Mask:
        """Items that serve every request, close to the fractional optimum."""

    def decided(self, bought: Mask, barred: Mask, dual: Dual, slack: float, /) -> Self | None:
        """What is left, or None if it has no solution. It may omit what `slack` cannot afford."""


def branch(
    table: Branchable,
    best: Mask,
    start: Floats,
    cost_step: CostStep,
    effort: int,
    deadline: Deadline,
) -> tuple[Mask, bool]:
    """The best items found, beginning with `best`, and whether they are proven optimal."""
    cost, used = table.cost(best), 0
    nodes = [(table, np.zeros_like(best), start, 1.0)]
    item_weights = table.costs if table.costs.any() else 1.0  # Under a budget, prices are no cost.
    while nodes and not deadline.passed:
        # Give up unless the effort used keeps pace with the share of the tree that is closed.
        if used > effort * (_ADVANCE + 1 - sum(node[-1] for node in nodes)):
            break
        rest, bought, multipliers, share = nodes.pop()
        used += _NODE_EFFORT + rest.entries
        goal = cost_step.below(cost) - float(table.costs[bought].sum())
        dual = ascend(rest, multipliers, goal, deadline, rounds=_ROUNDS, stall=0)
        if dual.bound > goal:
            continue
        slack = goal - dual.bound
        must, barred = dual.reduced < -slack, dual.reduced > slack
        free = rest.undecided() & ~must & ~barred
        likely = rest.rounded(dual) if free.any() else must
        if (found := table.cost(bought | likely)) < cost:
            best, cost = bought | likely, found
        if not free.any():
            continue
        # Branch on a dear item that the fractional optimum buys about half of.
        scores = np.where(free, dual.usage * (1.001 - dual.usage) * item_weights, -1.0)
        item = np.arange(len(free)) == scores.argmax()
        for buy, bar in (must, barred | item), (must | item, barred):
            if (child := rest.decided(buy, bar, dual, slack)) is not None:
                nodes.append((child, bought | buy, dual.multipliers, share / 2))
    return best, not nodes
