"""Branching on sites, for small limits: each way to close some, and then each way to add a few."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.ruled.outlook import Cut, Outlook
from wideshut._engine.ruled.record import STEP_WORK, Record
from wideshut._engine.ruled.rules import Rules

# Beyond so many networks, the bounds of `Outlook` do not cut off enough.
_MOST_NETWORKS = 10**10
_MOST_BASES = 5_000


def has_few_networks(rules: Rules, allowed: Mask) -> bool:
    closable, new = int((rules.owned & ~rules.kept).sum()), allowed & ~rules.owned & ~rules.kept
    bases = sum(math.comb(closable, rules.close + moved) for moved in range(rules.move + 1))
    more = int(np.sort(rules.sizes[new]).cumsum().searchsorted(rules.room, "right"))
    count = int(new.sum())
    additions = math.comb(count, min(more + rules.move, count // 2, 64))
    return bases <= _MOST_BASES and bases * additions <= _MOST_NETWORKS


def branch(record: Record, allowed: Mask, cuts: Sequence[Cut], effort: float) -> None:
    """Offer better networks of the items `allowed`, and raise the bound if none is left."""
    model, end = record.model, record.work + effort

    def closes(outlook: Outlook) -> bool:
        """Whether all the networks that add to this one were dealt with."""
        record.work += STEP_WORK + outlook.pairs
        more = model.rules.places(outlook.chosen, outlook.allowed)
        own, items, floors = outlook.floors(more, cuts, record.goal)
        if own <= record.goal:
            record.offer(outlook.chosen)
        for at in np.flatnonzero(floors <= record.goal).tolist():
            if record.is_over or record.work > end:
                return False
            if floors[at] > record.goal:
                continue
            if more == 1:
                record.work += STEP_WORK // 10
                record.offer(outlook.chosen | (np.arange(len(allowed)) == items[at]))
                continue
            record.work += outlook.pairs // 3
            if not closes(outlook.with_item(items.item(at), items[at + 1 :])):
                return False
        return True

    for base in _bases(model.rules):
        record.work += model.goal.demand.pairs // 3
        if record.is_over or record.work > end:
            return
        if not closes(Outlook.of(model, base, allowed & ~model.rules.owned)):
            return
    record.raise_bound(math.inf)


def _bases(rules: Rules) -> Iterator[Mask]:
    closable = np.flatnonzero(rules.owned & ~rules.kept).tolist()
    for moved in range(rules.move + 1):
        for closed in combinations(closable, rules.close + moved):
            base = rules.owned | rules.kept
            base[list(closed)] = False
            yield base
