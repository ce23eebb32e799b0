"""The planner for `Clocked` problems in which one item serves a request."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._engine.bound import ascend
from wideshut._engine.search import NEVER, SwapSearch
from wideshut._model.errors import Unservable
from wideshut._model.types import Indices, Prices
from wideshut._model.values import CHEAPEST_WAY, Advice, Decision
from wideshut._model.views import Covering
from wideshut._planner.choices import Choices
from wideshut._planner.effort import Allowance
from wideshut._planner.futures import Futures
from wideshut._planner.prospects import Prospects, Stage
from wideshut._planner.searching import most_valuable_first
from wideshut._planner.settings import SETTINGS
from wideshut._planner.thinning import at_every_scale, least
from wideshut._wrappers.clock import Clock

if TYPE_CHECKING:
    from numpy.random import Generator


class ClockedPlanner:
    """Before each purchase, plans for several futures of the rest of the run at once.

    Items that can serve now are chosen for all futures together. Each future buys later ones for
    itself. The plan is the rounded optimum of the linear program, improved by swaps.
    """

    def __init__(
        self, problem: Any, clock: Clock, prices: Prices, advice: Advice[Any], rng: Generator
    ) -> None:
        self._problem, self._clock, self._markup = problem, clock, advice.markup
        self._is_cover = isinstance(problem, Covering)
        self._late_prices, self._lots = prices * advice.markup, rng.random(len(prices))
        self._futures = Futures(problem, clock, prices, advice, rng)
        self._allowance = Allowance(*SETTINGS.clock_allowance)
        self._prospects = self._draw()
        # The share of each item's price that the latest plan pays for.
        self._planned = np.zeros(len(prices))
        self._planned_in = 0

    def plan(self, prices: Prices) -> tuple[Indices, Indices]:
        """The items to buy early, and those to buy when needed; most valuable first."""
        stage = self._prospects.stage(prices, 0, 0, None, self._markup)
        found = self._search(stage, SETTINGS.first_effort)
        order = most_valuable_first(found, stage.model.prices)
        items = stage.items[order[stage.is_shared[order]]]
        return (items, items[:0]) if self._markup > 1 else (items[:0], items)

    def serve(self, request: Any, prices: Prices, /) -> Decision:
        """Serve it the cheapest way as if the plan were owned."""
        futures = self._futures
        if (slot := self._clock.slot(request)) is None:
            return CHEAPEST_WAY
        futures.add(request, slot)
        items, service = self._candidates(request)
        asked = prices[items]
        if not len(items) or not asked[service == service.min()].all():
            return CHEAPEST_WAY
        item = self._best(items, service, asked)
        if (prices[item] or slot != self._planned_in) and self._allowance.allows(futures.served):
            if futures.are_stale:
                self._prospects = self._draw()
            present = self._describe(request)
            self._search(self._prospects.stage(prices, slot, futures.in_slot, present), 1)
            self._planned_in, item = slot, self._best(items, service, asked)
        return Decision((item,)) if prices[item] else CHEAPEST_WAY

    def _best(self, items: Indices, service: Prices, asked: Prices) -> int:
        return int(items[(service + asked * (1 - self._planned[items])).argmin()])

    def _draw(self) -> Prospects:
        prospects = Prospects(self._futures.draw(), self._describe, self._clock)
        self._allowance.spend(SETTINGS.row_charge * prospects.described)
        return prospects

    def _search(self, stage: Stage, effort: int) -> SwapSearch:
        model, rounds = stage.model, effort * SETTINGS.ascent_rounds
        dual = ascend(model, stage.charges, math.inf, NEVER, rounds=rounds, stall=1e-3)
        self._prospects.charges = dual.charges[: len(self._prospects.charges)]
        found = SwapSearch(model, dual.usage > 0.5).descend(most=SETTINGS.most_descent)
        size = model.demand.pairs + 10 * (len(model.prices) + len(stage.charges))
        self._allowance.spend(SETTINGS.plan_charge + found.work + (rounds + 50) * size)
        sure = 1 - SETTINGS.least_share
        # Of items at one price, the one that is worth most to the futures.
        tie = SETTINGS.least_share * np.clip(
            found.worth / np.where(model.prices > 0, model.prices, np.inf), 0, 1
        )
        shares = np.where(found.chosen, sure, tie) / np.where(
            stage.is_shared, 1, self._prospects.count
        )
        self._planned = np.minimum(np.bincount(stage.items, shares, len(self._planned)), sure)
        return found

    def _candidates(self, request: Any) -> tuple[Indices, Prices]:
        if self._is_cover:
            # A request that needs nothing has no use for any.
            holders = self._problem.holders(request)[: None if self._problem.need(request) else 0]
            return holders, np.zeros(len(holders))
        found: tuple[Indices, Prices] = self._problem.candidates(request)
        return found

    def _describe(self, request: Any) -> Choices:
        """The candidates that could beat the cheapest way, or among very many a fixed part."""
        items, service = self._candidates(request)
        totals = service + self._late_prices[items]
        if (fallback := totals.min(initial=math.inf)) == math.inf:
            raise Unservable(f"no item for sale serves {request!r}")
        kept = (service <= fallback) & (totals < math.inf)
        if len(items) > SETTINGS.kept_holders:
            lots, drawn = self._lots[items], np.zeros(len(items), dtype=bool)
            if self._is_cover:
                drawn[least(lots, SETTINGS.kept_holders)] = True
            else:
                drawn = at_every_scale(service, lots, SETTINGS.near_sites)
            drawn[totals.argmin()] = True
            kept &= drawn
        order = np.flatnonzero(kept)
        order = order[service[order].argsort(kind="stable")]
        return Choices(items[order].astype(np.uint32), service[order].astype(np.float64), 1)
