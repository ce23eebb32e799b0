"""Branch and bound on Lagrangian bounds.

A node takes well under a millisecond, so where some thousands give a proof this is many times
faster than a general solver. Where they do not, it gives up and leaves the proof to HiGHS.
"""

from __future__ import annotations

import math

import numpy as np
from attrs import evolve

from wideshut._engine.bound import ascend
from wideshut._engine.part import Part
from wideshut._engine.record import Record
from wideshut._engine.search import improved, rounded

_ROUNDS = 40
# Effort is counted in pairs, and a node costs this many even when it has none.
_NODE_EFFORT = 8_000
_ADVANCE = 0.03
_SEARCH_EVERY = 8


def branch(record: Record, root: Part, effort: float) -> None:
    """Offer better choices from `root`, and raise the bound if none is left."""
    nothing = np.zeros(len(root.items), dtype=bool)
    nodes, used, visited = [(root, nothing, np.full(len(nothing), math.inf), 1.0)], 0, 0
    while nodes and record.wants_more:
        # Give up unless the effort used keeps pace with the share of the tree that is closed.
        if used > effort * (_ADVANCE + 1 - sum(node[-1] for node in nodes)):
            return
        parent, bought, allowed, share = nodes.pop()
        part = parent.given(bought, allowed)
        used, visited = used + _NODE_EFFORT + part.pairs, visited + 1
        if (goal := record.goal - part.paid) < 0:
            continue
        model = part.model
        dual = ascend(model, part.charges, goal, record.deadline, rounds=_ROUNDS)
        if dual.bound > goal:
            continue
        must, allowed = dual.reduced < dual.bound - goal, dual.allowed(goal)
        free = ~must & (allowed >= 0)
        likely = rounded(model, dual.usage, dual.reduced) if free.any() else must
        if free.any() and (model.demand.is_strict or visited % _SEARCH_EVERY == 1):
            likely = improved(model, likely, record.deadline)
        record.offer(part, likely)
        if not free.any():
            continue
        # Branch on a dear item that the fractional optimum buys about half of.
        scores = dual.usage * (1.001 - dual.usage) * (model.prices + model.limit.sizes)
        item = np.arange(len(free)) == np.where(free, scores, -1.0).argmax()
        part = evolve(part, charges=dual.charges)
        nodes.append((part, must, np.where(item, -1.0, allowed), share / 2))
        nodes.append((part, must | item, allowed, share / 2))
    if not nodes:
        record.raise_bound(math.inf)
