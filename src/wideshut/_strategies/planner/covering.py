"""The planner for `Covering` problems."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Generic

import numpy as np

from wideshut._model.errors import Unservable
from wideshut._model.types import Floats, Indices, Items, Prices, R
from wideshut._model.values import Advice, Decision
from wideshut._model.views import Covering
from wideshut._strategies.cheapest import CHEAPEST_WAY
from wideshut._strategies.planner import futures
from wideshut._strategies.planner.demand import Demand, ranks
from wideshut._strategies.planner.pool import Described, Pool
from wideshut._strategies.planner.search import search
from wideshut._strategies.planner.table import Choices, Table

if TYPE_CHECKING:
    from numpy.random import Generator

_MOST_REMEMBERED = 20_000
INFLATE = 1.0
PLAN = 0.0
XW = 0.0
REGRET = 2.0
EARLY = 1.0
SELF = True


class CoveringPlanner(Generic[R]):
    def __init__(
        self,
        problem: Covering[R],
        prices: Prices,
        advice: Advice[R],
        universe: Sequence[R],
        rng: Generator,
    ) -> None:
        self._problem, self._rng, self._markup = problem, rng, advice.markup
        self._for_sale = prices < math.inf
        self._pool = Pool(self._describe, advice, universe, rng)
        self._table = Table(self._pool)
        self._covered: set[R] = set()
        self._regret = np.zeros(len(prices))
        self._chosen = np.zeros(len(prices), bool)

    def plan(self, prices: Prices) -> Items:
        demand, items = self._demand(
            prices * max(self._markup, 1.0) * (EARLY if self._markup > 1 else 1), None
        )
        found = search(demand, prices[items], np.zeros(len(items), dtype=bool), 200)
        chosen = np.flatnonzero(found.chosen)
        self._chosen[items[chosen]] = True
        value = found.worth[chosen] / prices[items[chosen]]
        return tuple(items[chosen[np.argsort(-value, kind="stable")]].tolist())

    def serve(self, request: R, prices: Prices, /) -> Decision:
        row = self._pool.add(request)
        if request in self._covered:
            return CHEAPEST_WAY
        if len(self._covered) >= _MOST_REMEMBERED:
            self._covered.clear()
        self._covered.add(request)
        holders = self._problem.holders(request)
        asked = prices[holders]
        lacking = self._problem.need(request) - np.count_nonzero(asked == 0)
        if lacking <= 0:
            return CHEAPEST_WAY
        offered = holders[(asked > 0) & (asked < math.inf)]
        after = np.array(prices)
        bought = []
        for _ in range(lacking):
            demand, items = self._demand(after, row if SELF else None)
            worth = np.zeros(len(prices))
            if len(items):
                if PLAN < 1:
                    futures.X = 0
                    worth[items] = (
                        futures.future_worth(demand, after[items], self._rng)
                        + XW * futures.X * after[items]
                    )
                if PLAN:
                    found = search(demand, after[items], self._chosen[items], 30)
                    self._chosen[:] = False
                    self._chosen[items] = found.chosen
                    worth[items] += PLAN * np.where(
                        found.chosen, after[items], np.minimum(found.worth, after[items]) * 0.5
                    )
            bonus = np.maximum(self._regret[offered] - REGRET * after[offered], 0)
            best = int(offered[np.argmin(after[offered] * 1.001 - worth[offered] - bonus)])
            bought.append(best)
            after[best] = 0.0
            offered = offered[offered != best]
        self._regret[offered] += prices[bought].max()
        return Decision(extra=tuple(bought))

    def _describe(self, request: R) -> Described[Choices]:
        holders, need = self._problem.holders(request), self._problem.need(request)
        holders = holders[self._for_sale[holders]]
        if len(holders) < need:
            raise Unservable(f"too few items hold {request!r}")
        row = Choices(holders, np.zeros(len(holders)), need)
        return Described((holders.tobytes(), need), row, row.size)

    def _demand(self, prices: Prices, present: int | None) -> tuple[Demand, Indices]:
        table = self._table
        table.update()
        expected, due = self._pool.expected()
        chance = np.where(
            due >= 0.5,
            1.0,
            -np.expm1(
                -expected * self._pool.outlook.regularity * (INFLATE if self._pool.served else 1)
            ),
        )
        if present is not None:
            chance[present] = 1.0
        asked = prices[table.items]
        lacking = table.need - np.bincount(table.rows[asked == 0], minlength=len(chance))
        live = np.flatnonzero(((lacking > 0) & (chance > 0))[table.rows] & (asked > 0))
        rows, items, asked = table.rows[live], table.items[live], asked[live]
        fallback = np.zeros(len(chance))
        if lacking.max(initial=0) > 1:
            order = np.lexsort((asked, rows))
            last = order[ranks(rows) == lacking[rows] - 1]
            fallback[rows[last]] = asked[last]
        elif len(rows):
            firsts = np.flatnonzero(np.diff(rows, prepend=-1))
            fallback[rows[firsts]] = np.minimum.reduceat(asked, firsts)
        useful = np.bincount(items, fallback[rows], len(prices)) >= prices / max(
            self._markup * EARLY if not self._pool.served else 1, 1
        )
        keep = useful[items]
        rows, items = rows[keep], items[keep]
        chance[fallback == 0] = 0
        return Demand(
            rows=rows,
            items=items,
            service=np.zeros(len(rows)),
            weight=chance,
            fallback=fallback * 1.001,
            need=np.maximum(lacking, 0),
        ).compact()
