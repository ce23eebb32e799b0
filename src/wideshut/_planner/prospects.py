"""Several futures as one model: what can be bought now is shared, and each buys the rest itself."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from wideshut._engine.demand import Demand, lists_of
from wideshut._engine.model import Model
from wideshut._model.errors import Unservable
from wideshut._model.types import Floats, Indices, Prices
from wideshut._planner.choices import Choices
from wideshut._planner.futures import Future
from wideshut._planner.settings import SETTINGS
from wideshut._wrappers.clock import Clock


class Stage(NamedTuple):
    """Item `j` of the `model` is `items[j]`: for all futures if it `is_shared`, or for one."""

    model: Model
    items: Indices
    is_shared: np.ndarray
    charges: Floats


class Prospects:
    """The rows of as many futures as fit. They only shrink, as time passes and items are bought."""

    def __init__(
        self, futures: Iterable[Future], describe: Callable[[Any], Choices], clock: Clock
    ) -> None:
        rows: list[Choices] = []
        facts: list[list[float]] = []
        self.count = self.described = pairs = 0
        for future in futures:
            numbers: dict[Hashable, int] = {}
            ranks = np.arange(len(future.slots)) - future.slots.searchsorted(future.slots)
            for request, slot, rank in zip(future.requests, future.slots, ranks, strict=True):
                with suppress(Unservable):
                    row = describe(request)
                    key = row.items.tobytes(), row.service.tobytes(), slot
                    if (number := numbers.setdefault(key, len(rows))) == len(rows):
                        rows.append(row)
                        facts.append([self.count, slot, 0, 0.0])
                        pairs += len(row.items)
                    facts[number][2] = rank * future.weight
                    facts[number][3] += future.weight
            self.count += 1
            self.described += len(future.requests)
            room = max(self.described / SETTINGS.most_future_rows, pairs / SETTINGS.most_pairs)
            if room * (self.count + 1) / self.count > 1:
                break
        owners, self._slots, self._ranks, repeats = np.array(facts).reshape(-1, 4).T
        self._lengths = np.array([len(row.items) for row in rows], dtype=np.intp)
        items = np.concatenate([np.empty(0, np.uint32), *(row.items for row in rows)])
        self._service = np.concatenate([np.empty(0), *(row.service for row in rows)])
        self._service *= repeats.repeat(self._lengths)
        self._items, self._members = np.unique(items.astype(np.intp), return_inverse=True)
        self._first_slots = clock.spans(self._items)[0]
        own = self._members + len(self._items) * owners.astype(np.intp).repeat(self._lengths)
        own, self._own_members = np.unique(own, return_inverse=True)
        self._own_items = self._items[own % max(len(self._items), 1)]
        self.charges = np.full(len(rows), np.nan)

    def stage(
        self, prices: Prices, now: int, in_slot: int, present: Choices | None, markup: float = 1.0
    ) -> Stage:
        """Once `in_slot` requests of the slot `now` have come. `present` is a last, sure row.

        Under a `markup`, any item can be bought now, or later by each future at that factor.
        """
        fallback = self._strike(prices * markup if markup != 1 else prices, now, in_slot)
        lengths, service, shared = self._lengths, self._service, len(self._items)
        members, own = self._members, shared + self._own_members
        if markup > 1:
            lengths, service = 2 * lengths, service.repeat(2)
            members = np.column_stack([members, own]).ravel()
        else:
            members = np.where((self._first_slots <= now)[members], members, own)
        items, weight = (
            np.append(self._items, self._own_items),
            np.full(len(lengths), 1 / self.count),
        )
        charges, added = self.charges, len(items)
        if present is not None:
            at = self._items.searchsorted(present.items)
            is_known = np.append(self._items, -1)[at] == present.items
            members = np.append(members, np.where(is_known, at, added + np.arange(len(at))))
            items, lengths = np.append(items, present.items), np.append(lengths, len(at))
            service, weight = np.append(service, present.service), np.append(weight, 1.0)
            fallback = np.append(fallback, (present.service + prices[present.items]).min())
            charges = np.append(charges, np.nan)
        demand, kept = Demand(
            rows=lists_of(lengths, members, service),
            width=len(items),
            weight=weight,
            fallback=fallback * (1 - SETTINGS.least_share),
            need=np.ones(len(lengths), np.intp),
        ).sifted(np.zeros(len(items)))
        late = markup * SETTINGS.hindsight
        is_shared = (kept < shared) | (kept >= added)
        asked = prices[items[kept]] * np.where(is_shared, 1.0, late / self.count)
        floor = service[np.cumsum(lengths) - lengths]
        charges = np.where(
            np.isnan(charges), floor + SETTINGS.first_charge * (fallback - floor), charges
        )
        return Stage(Model(demand, asked), items[kept], is_shared, charges)

    def _strike(self, prices: Prices, now: int, in_slot: int) -> Floats:
        """Drop the rows that are past or cannot gain, and give what each other pays on its own."""
        starts = np.cumsum(self._lengths) - self._lengths
        fallback: Floats = np.minimum.reduceat(
            self._service + prices[self._items][self._members], starts
        )
        kept = (self._slots > now) | ((self._slots == now) & (self._ranks >= in_slot))
        kept &= fallback > self._service[starts]
        pairs = kept.repeat(self._lengths)
        self._members, self._own_members = self._members[pairs], self._own_members[pairs]
        self._service, self._lengths = self._service[pairs], self._lengths[kept]
        self._slots, self._ranks, self.charges = (
            self._slots[kept],
            self._ranks[kept],
            self.charges[kept],
        )
        return np.asarray(fallback[kept])
