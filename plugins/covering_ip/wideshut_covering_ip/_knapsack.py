"""The exact covering knapsack: the cheapest whole copies whose amounts reach a need."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

import wideshut as ws

MOST_STATES = 2_000_000
# Totals within this share of each other count as equal.
_PRECISION = 1e-11


def cheapest_counts(
    amounts: ws.Floats, prices: ws.Floats, stock: ws.Indices, need: float
) -> ws.Indices | None:
    """How many of each offer to take, or None if all together fall short. Numbers are above 0.

    The fractional optimum takes offers in order of price per amount, up to a pivot that it takes
    in part. A dynamic program then tries changes to the other offers, nearest in rate first. It
    drops a state that is dominated, or whose fractional bound is no better than the best so far.
    """
    amounts = np.minimum(amounts, need)
    rates = prices / amounts
    order = rates.argsort(kind="stable")
    stock = np.minimum(stock, np.ceil(need / amounts)).astype(np.intp)
    taken = int((amounts * stock)[order].cumsum().searchsorted(need))
    if taken == len(order):
        return None
    pivot, counts = order.item(taken), np.zeros(len(order), dtype=np.intp)
    counts[order[:taken]] = stock[order[:taken]]
    rate, refundable = rates.item(pivot), float(prices @ counts)
    lacking = need - float(amounts @ counts)
    filler = amounts.item(pivot), prices.item(pivot), stock.item(pivot)
    states = _States(lacking, refundable, filler)
    # Each copy by which a count leaves the fractional optimum adds its loss to the bound.
    bound, distances = refundable + rate * lacking, abs(rates - rate)
    losses = distances * amounts
    in_play = np.flatnonzero(bound + losses < states.target)
    # Without this, a need of 1,001 from even amounts at one rate would try every sum.
    floor = refundable + rate * _rounded_up(lacking, amounts[in_play])
    for offer in in_play[distances[in_play].argsort(kind="stable")].tolist():
        sign = -1 if counts.item(offer) else 1
        for least, size in _bundles(0 if offer == pivot else stock.item(offer)):
            if states.is_empty or max(floor, bound + least * losses.item(offer)) >= states.target:
                break
            change = sign * size
            refundable += min(change, 0) * prices.item(offer)
            states.branch(offer, change, change * amounts.item(offer), change * prices.item(offer))
            states.prune(min(distances.item(offer), rate), refundable)
    counts[pivot] = states.pivot_count
    for offer, change in states.best_changes():
        counts[offer] += change
    return counts


def _rounded_up(lacking: float, amounts: ws.Floats) -> float:
    """`lacking`, raised to a multiple of the common divisor of `amounts` if they are decimals."""
    millionths = np.rint(amounts * 1e6)
    if len(amounts) < 2 or millionths.max() > 2**53 or (millionths / 1e6 != amounts).any():
        return lacking
    unit = int(np.gcd.reduce(millionths.astype(np.int64))) / 1e6
    return math.ceil(lacking / unit) * unit


def _bundles(stock: int) -> Iterator[tuple[int, int]]:
    """Sizes 1, 2, 4, … that add up to any count, each with the least count that needs it."""
    least = 1
    while least <= stock:
        yield least, min(least, stock - least + 1)
        least *= 2


class _States:
    """Choices of all offers but the pivot, which completes each: what is lacking, and paid.

    States are numbered as they are kept. Each remembers the state that it was made from.
    """

    def __init__(self, lacking: float, paid: float, pivot: tuple[float, float, int]) -> None:
        self._amount, self._price, self._stock = pivot
        self._lacking, self._paid = np.array([lacking]), np.array([paid])
        self.pivot_count = min(math.ceil(lacking / self._amount), self._stock)
        self.target = (paid + self.pivot_count * self._price) * (1 - _PRECISION)
        self._numbers = np.zeros(1, dtype=np.intp)
        self._count = 1
        self._step = self._best_step = (0, 0)
        self._best_parent = 0
        self._history: list[tuple[int, tuple[int, int], ws.Indices]] = []

    @property
    def is_empty(self) -> bool:
        return not len(self._paid)

    def branch(self, offer: int, change: int, amount: float, price: float) -> None:
        """Add a copy of each state that takes `change` more of `offer`. `prune` comes next."""
        lacking, paid = self._lacking - amount, self._paid + price
        needed = np.ceil(np.maximum(lacking, 0) / self._amount)
        totals = np.where(needed <= self._stock, paid + needed * self._price, math.inf)
        best, self._step = int(totals.argmin()), (offer, change)
        if totals.item(best) < self.target:
            self.target = totals.item(best) * (1 - _PRECISION)
            self.pivot_count = int(needed.item(best))
            self._best_step, self._best_parent = self._step, self._numbers.item(best)
        self._lacking = np.concatenate([self._lacking, lacking])
        self._paid = np.concatenate([self._paid, paid])

    def prune(self, surcharge: float, refundable: float) -> None:
        """Keep the states that may still win.

        What the pivot cannot make up costs at least `surcharge` a unit beyond its rate, and
        giving up offers returns at most `refundable`.
        """
        order = np.lexsort((self._paid, self._lacking))
        lacking, paid = self._lacking[order], self._paid[order]
        beyond = np.maximum(np.maximum(-lacking, lacking - self._amount * self._stock), 0)
        bounds = paid + self._price / self._amount * lacking + surcharge * beyond
        kept = np.maximum(bounds, paid - refundable) < self.target
        kept[1:] &= paid[1:] < np.minimum.accumulate(paid[:-1]) - self.target * _PRECISION / 100
        self._lacking, self._paid = lacking[kept], paid[kept]
        is_new, origins = np.divmod(order[kept], len(self._numbers))
        self._numbers, new = self._numbers[origins], np.flatnonzero(is_new)
        self._history.append((self._count, self._step, self._numbers[new]))
        self._numbers[new] = np.arange(self._count, self._count + len(new))
        self._count += len(new)
        if self._count > MOST_STATES:
            raise ws.InputError(
                f"the cheapest way to meet a need is not proven within {MOST_STATES:,} partial "
                "choices, since many items have nearly one price per amount. Round the amounts "
                "and the costs to fewer digits"
            )

    def best_changes(self) -> Iterator[tuple[int, int]]:
        """The offers whose counts the best state changes, with the change."""
        yield self._best_step
        number = self._best_parent
        for first, step, parents in reversed(self._history):
            if number >= first:
                yield step
                number = parents.item(number - first)
