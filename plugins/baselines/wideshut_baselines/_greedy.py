"""The greedy order of sets that both universal baselines map elements by."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any

import numpy as np

import wideshut as ws


def greedy_order(
    problem: ws.Covering[Any],
    elements: Iterable[Hashable],
    prices: ws.Prices,
    *,
    by_root: bool = False,
    budget: float = math.inf,
) -> ws.Items:
    """Take the set of least price per unmapped element, until no set maps anything more.

    With `by_root`, the price is per square root of their number. Where the least exceeds `budget`
    over all the unmapped elements, take the cheapest set that maps something instead. Ties go to
    the set that comes first.
    """
    holders = _holders_for_sale(problem, elements, prices)
    if not holders:
        return ()
    pair_sets = np.concatenate(holders)
    pair_elements = np.repeat(np.arange(len(holders)), [len(each) for each in holders])
    members = pair_elements[pair_sets.argsort(kind="stable")]
    counts = np.bincount(pair_sets, minlength=len(prices))
    starts = np.concatenate(([0], counts.cumsum()))

    def rates_of(sets: ws.Indices) -> ws.Floats:
        sizes = np.sqrt(counts[sets]) if by_root else counts[sets]
        rates = np.full(len(sets), math.inf)
        np.divide(prices[sets], sizes, out=rates, where=sizes > 0)
        return rates

    rates = rates_of(np.arange(len(prices)))
    unmapped, left = np.ones(len(holders), dtype=bool), len(holders)
    order = []
    while left:
        best = int(rates.argmin())
        if rates[best] > budget / left:
            best = int(np.where(counts > 0, prices, math.inf).argmin())
        order.append(best)
        held = members[starts[best] : starts[best + 1]]
        mapped = held[unmapped[held]]
        unmapped[mapped] = False
        left -= len(mapped)
        touched = np.concatenate([holders[element] for element in mapped.tolist()])
        np.subtract.at(counts, touched, 1)
        rates[touched] = rates_of(touched)
    return tuple(order)


def _holders_for_sale(
    problem: ws.Covering[Any], elements: Iterable[Hashable], prices: ws.Prices
) -> list[ws.Indices]:
    """One array for each distinct element that something can serve."""
    for_sale = prices < math.inf
    found = []
    for element in dict.fromkeys(elements):
        with suppress(ws.Unservable):
            holders = problem.holders(element)
            found.append(holders[for_sale[holders]])
    return [holders for holders in found if len(holders)]
