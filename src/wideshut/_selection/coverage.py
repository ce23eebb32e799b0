"""The objective `coverage`: the share of the weight that is covered."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from wideshut._engine.answer import PRECISION
from wideshut._engine.deadline import Deadline
from wideshut._engine.demand import Demand
from wideshut._engine.driver import Depth, optimise
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Found, Limit, Model
from wideshut._model.types import Indices
from wideshut._selection.cover import standing, trimmed
from wideshut._selection.least_price import full_cover
from wideshut._selection.objective import Merit, best_stand_in


class Coverage:
    def __init__(self, cover: Demand) -> None:
        self._cover, self._total = cover, float(cover.weight.sum())

    def best(self, limit: Limit, deadline: Deadline, depth: Depth = Depth.PROOF, /) -> Found:
        cover = self._cover
        found = optimise(Model.within(cover, limit), limit.start, deadline, depth)
        chosen = found.chosen
        if found.cost <= cover.cost(np.ones_like(chosen)) and not deadline.passed:
            # All that can be covered is, so do it for less if that is quick to find.
            other = full_cover(cover, limit.sizes, deadline, Depth.BRANCH).chosen
            chosen = max(chosen, other, key=limit.left)
        value, bound = (1 - missed / self._total for missed in (found.cost, found.bound))
        return Found(chosen, value, bound, found.finished)

    def trimmed(self, chosen: Mask, doubted: Indices, limit: Limit, /) -> Mask:
        return trimmed(self._cover, chosen, doubted)

    def merits(self, owned: Mask, items: Indices, budget: Limit, /) -> list[Merit]:
        chosen = owned.copy()
        chosen[items] = True
        now, merits = standing(self._cover, chosen), []
        for item, covered, loss in self._in_order(owned, items):
            now.flip(item)
            fits = ~chosen & (budget.sizes <= budget.left(now.chosen))
            # What is left of the worths' rounding is no gain.
            gains = (
                np.where(fits, now.worth * (now.worth > PRECISION * self._total), -np.inf) - loss
            )
            now.flip(item)
            other, any_fits = best_stand_in(gains, loss)
            swap_loss = (loss if other is None else 0.0 - gains.item(other)) / self._total
            shares = float(covered / self._total), loss / self._total
            merits.append(Merit(item, *shares, other, swap_loss if any_fits else None))
        return merits

    def _in_order(self, owned: Mask, items: Indices) -> Iterator[tuple[int, float, float]]:
        """Each item, the weight that is covered so far, and what all the others would not cover.

        Each next item covers the most; on a tie, it does the most for rows that need several.
        """
        chosen = owned.copy()
        chosen[items] = True
        # Those that cover nothing come last, so they need no number among these.
        cover, kept = self._cover.sifted(np.where(chosen, 0.0, -1.0))
        in_part = cover.at(cover.weight, cover.fallback, pays_once=False)
        now, shared = standing(cover, owned[kept]), standing(in_part, owned[kept])
        at_risk = cover.weight * (cover.lengths == cover.need)
        while len(waiting := np.flatnonzero(~now.chosen)):
            at = waiting.item(np.lexsort((-shared.worth[waiting], -now.worth[waiting]))[0])
            now.flip(at)
            shared.flip(at)
            yield (
                kept.item(at),
                float(cover.weight @ (1 - now.paid)),
                float(at_risk[cover.rows_of(at)].sum()),
            )
        for item in np.setdiff1d(items, kept).tolist():
            yield item, float(cover.weight @ (1 - now.paid)), 0.0
