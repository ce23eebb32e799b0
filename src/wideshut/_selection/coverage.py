"""The objective `coverage`: the share of the weight that is covered."""

from __future__ import annotations

import numpy as np

from wideshut._model.types import Indices
from wideshut._optimum.ascent import Mask
from wideshut._optimum.deadline import Deadline
from wideshut._search.budgeted import Budget, holds, moves
from wideshut._search.demand import Demand
from wideshut._selection.cover import trimmed
from wideshut._selection.least_cost import least_cost
from wideshut._selection.least_price import full_cover
from wideshut._selection.limit import Found, Limit, cost_of
from wideshut._selection.objective import Merit, best_stand_in


class Coverage:
    def __init__(self, cover: Demand) -> None:
        self._cover, self._total = cover, float(cover.weight.sum())

    def best(self, limit: Limit, deadline: Deadline, /, *, quick: bool = False) -> Found:
        cover = self._cover
        found = least_cost(cover, limit, limit.start, deadline, quick=quick)
        chosen = found.chosen
        if found.cost <= cost_of(cover, np.ones_like(chosen)):
            # All that can be covered is, so do it for less if that is quick to find.
            other = full_cover(cover, limit.sizes, deadline, quick=True).chosen
            chosen = max(chosen, other, key=limit.left)
        value, bound = (1 - missed / self._total for missed in (found.cost, found.bound))
        return Found(chosen, value, bound, found.finished)

    def trimmed(self, chosen: Mask, doubted: Indices, limit: Limit, /) -> Mask:
        return trimmed(self._cover, chosen, doubted)

    def merits(self, owned: Mask, items: Indices, budget: Budget, /) -> list[Merit]:
        chosen = owned.copy()
        chosen[items] = True
        now, merits = moves(self._cover, chosen), []
        for item, covered in self._in_order(owned, items):
            gains, loss = now.swap_gains(np.array([item]), chosen, budget)[0], now.worth.item(item)
            other, any_fits = best_stand_in(gains, loss)
            swap_loss = (loss if other is None else 0.0 - gains.item(other)) / self._total
            shares = covered / self._total, loss / self._total
            merits.append(Merit(item, *shares, other, swap_loss if any_fits else None))
        return merits

    def _in_order(self, owned: Mask, items: Indices) -> list[tuple[int, float]]:
        """Each next item covers the most; on a tie, it does the most for rows that need several."""
        cover, matrix = self._cover, holds(self._cover, len(owned))
        lacking, by_item = cover.need - matrix @ owned.astype(float), matrix[:, items].T.tocsr()
        order, waiting = [], np.ones(len(items), dtype=bool)
        for _ in items:
            gains = np.where(waiting, by_item @ (cover.weight * (lacking == 1)), -1.0)
            at = int(np.lexsort((-(by_item @ (cover.weight * (lacking > 1))), -gains))[0])
            lacking[by_item.indices[by_item.indptr[at] : by_item.indptr[at + 1]]] -= 1
            waiting[at] = False
            order.append((items.item(at), float(cover.weight[lacking <= 0].sum())))
        return order
