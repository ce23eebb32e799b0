"""The fractional solution that every variant learns and draws from."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

import wideshut as ws
from wideshut_learn_or_cover._urn import Urn

if TYPE_CHECKING:
    from numpy.random import Generator

# exp overflows near 709, and a weight is still to be divided by a price.
_LARGEST_EXPONENT = 200.0
# So that small instances do not spend their time refilling the urn.
_SPARE_TICKETS = 4096
_SPARE_DRAWS = 32
# numpy refuses a Poisson mean near 2⁶³, and no item has this many copies.
_LARGEST_MEAN = 1e15


class Weights:
    """A log-weight θ_j for each item of F' = {j : 0 < c_j ≤ β}, and x_j = β·w_j/(c_j·W).

    The urn holds the rates w_j/c_j: first a ticket for each item at θ = 0, which outlives a change
    of β, and then one for each raise. Bought items stay in it, as blanks, until it is refilled.
    A refill touches every item, and comes only after about as much other work.
    """

    def __init__(self, costs: ws.Floats, rng: Generator, *, copies: bool = False) -> None:
        self._costs = costs
        self._copies = copies
        self._rng = rng
        self._for_sale = np.flatnonzero((costs > 0) & (costs < math.inf))
        self._without_first_ticket = self._for_sale
        self._first_tickets = 0
        self._urn = Urn(3 * len(self._for_sale) + _SPARE_TICKETS)
        self._blanks_drawn = 0
        self._shift = 0.0  # Weights are held as exp(θ − shift).
        self._total = 0.0
        self.theta = np.zeros(len(costs))
        self.max_theta = 0.0
        self.beta = 0.0

    @property
    def for_sale(self) -> int:
        """How many items have a positive, finite price."""
        return len(self._for_sale)

    @property
    def size(self) -> int:
        """How many items F' has."""
        return int(np.count_nonzero((self._costs > 0) & (self._costs <= self.beta)))

    def restart(self, beta: float) -> None:
        """Forget what was learnt, and go on with a `beta` that is no smaller."""
        self.theta[self._urn.truncate(self._first_tickets)] = 0.0
        waiting = self._without_first_ticket
        costs = self._costs[waiting]
        joins = costs <= beta
        joining, self._without_first_ticket = waiting[joins], waiting[~joins]
        self.theta[joining] = 0.0
        self._urn.add(joining, 1 / costs[joins])
        self._first_tickets = self._urn.size
        self._total = float(self._first_tickets)
        self._shift = self.max_theta = 0.0
        self.beta = beta

    def x(self, items: ws.Indices) -> ws.Floats:
        """x_j for `items`, which are all in F'."""
        if not len(items):
            return np.zeros(0)
        return self._weights(items) * (self.beta / self._total) / self._costs[items]

    def fractional(self) -> ws.Floats:
        """x_j for every item: 0 outside F'."""
        x, members = np.zeros(len(self._costs)), self._members()
        x[members] = self.x(members)
        return x

    def draw(self, budget: float, prices: ws.Prices) -> dict[int, int]:
        """Each item of F' that is not owned, a Poisson number of times with mean budget·x_j/β.

        Without `copies`, a count stops at 1. A draw must come before each
        `learn`, since it also makes room for it.
        """
        if not self._total:
            return {}
        urn = self._urn
        expected = budget * urn.total / self._total
        if (
            self._blanks_drawn + expected > self.for_sale / 4 + _SPARE_DRAWS
            or urn.room < self.for_sale
            or self.max_theta - self._shift > _LARGEST_EXPONENT
        ):
            items, rates = self._refill(prices)
            means = rates * (budget / self._total)
            if self._copies:
                counts = self._rng.poisson(np.minimum(means, _LARGEST_MEAN))
            else:
                counts = (self._rng.random(len(items)) < -np.expm1(-means)).astype(np.int64)
            return dict(zip(items[counts > 0].tolist(), counts[counts > 0].tolist(), strict=True))
        count = self._rng.poisson(expected)
        if not count:
            return {}
        drawn = Counter(sorted(filter(prices.item, urn.draw(count, self._rng))))
        self._blanks_drawn += count - len(drawn)
        return dict(drawn) if self._copies else dict.fromkeys(drawn, 1)

    def learn(self, items: ws.Indices, gains: ws.Floats | float) -> None:
        """Add g_j/c_j to θ_j for `items`, which are distinct and all in F'."""
        if not len(items):
            return
        costs = self._costs[items]
        steps = gains / costs
        growth = self._weights(items) * np.expm1(steps)
        self.theta[items] = raised = self.theta[items] + steps
        self.max_theta = max(self.max_theta, raised.item(raised.argmax()))
        self._total += float(growth.sum())
        self._urn.add(items, growth / costs)

    def _members(self) -> ws.Indices:
        return self._for_sale[self._costs[self._for_sale] <= self.beta]

    def _weights(self, items: ws.Indices) -> ws.Floats:
        theta = self.theta[items]
        return np.exp(theta - self._shift if self._shift else theta)

    def _refill(self, prices: ws.Prices) -> tuple[ws.Indices, ws.Floats]:
        """Rescale the weights, and leave one ticket for each item not owned. Gives those."""
        members = self._members()
        self._shift = self.max_theta
        weights = self._weights(members)
        self._total = float(weights.sum())
        unowned = prices[members] > 0
        items = members[unowned]
        rates = weights[unowned] / self._costs[items]
        self._urn.truncate(0)
        self._urn.add(items, rates)
        self._without_first_ticket = self._for_sale
        self._first_tickets = self._blanks_drawn = 0
        return items, rates
