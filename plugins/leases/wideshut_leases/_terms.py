"""The terms that lengths cut a period into, and the slots between all their boundaries."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

import wideshut as ws
from wideshut.wrapping import Calendar, Term, read_length

_MINUTE, _DAY = timedelta(minutes=1), timedelta(days=1)
_LONGEST_MONTH = 31 * _DAY
_MOST_TERMS = 20_000


class Length(NamedTuple):
    """An item is hired for `span`, or with None for a month, at `factor` times its price."""

    name: str
    span: timedelta | None
    factor: float


def read_lengths(text: str) -> list[Length]:
    """From `LENGTH=FACTOR LENGTH=FACTOR`, shortest first."""
    lengths: dict[timedelta | None, Length] = {}
    for pair in text.split():
        name, _, number = pair.lower().partition("=")
        try:
            factor = float(number)
        except ValueError:
            raise ws.InputError(f"give LENGTH=FACTOR, such as 6h=1.5, not {pair!r}") from None
        if not 0 < factor < math.inf:
            raise ws.InputError(f"the factor of {name} must be a number above 0, not {number}")
        if (span := read_length(name)) in lengths:
            raise ws.InputError(f"{lengths[span].name} and {name} are one length: give it once")
        lengths[span] = Length(name, span, factor)
    if not lengths:
        raise ws.InputError("give at least one LENGTH=FACTOR, such as 6h=1.5")
    return sorted(lengths.values(), key=lambda length: length.span or timedelta.max)


def as_text(lease: Mapping[str, float] | Iterable[str] | str) -> str:
    if isinstance(lease, Mapping):
        return " ".join(f"{name}={factor}" for name, factor in lease.items())
    return lease if isinstance(lease, str) else " ".join(lease)


class Terms:
    """Term `t` is the slots from `first[t]` to before `end[t]`, at `factors[t]`.

    `at[s]` has the terms that hold slot `s`, one of each length, the one that ends last first.
    """

    def __init__(self, lengths: list[Length], period: str | None, day_start: str | None) -> None:
        self.calendar = calendar = Calendar(period or _shortest_period(lengths), day_start)
        whole = calendar.length or _LONGEST_MONTH
        self.terms: list[Term] = []
        factors, firsts = [], []
        for length in lengths:
            _check_divides(length, calendar)
            span = length.span or whole
            if len(self.terms) + whole // span > _MOST_TERMS:
                raise ws.InputError(
                    f"{length.name} cuts the period into {whole // span:,} terms, and the limit is "
                    f"{_MOST_TERMS:,} in all. Choose a shorter period, or longer leases"
                )
            firsts.append(len(self.terms))
            self.terms += [
                Term(length.name, n * span, (n + 1) * span) for n in range(whole // span)
            ]
            factors += [length.factor] * (whole // span)
        self.factors = np.array(factors)
        self._starts = sorted({term.start for term in self.terms})
        slots = {start: slot for slot, start in enumerate([*self._starts, whole])}
        self.first = [slots[term.start] for term in self.terms]
        self.end = [slots[term.end] for term in self.terms]
        holding = (
            [first + start // self.terms[first].end for first in firsts] for start in self._starts
        )
        self.at = np.array([sorted(terms, key=lambda t: (-self.end[t], t)) for terms in holding])

    def slot(self, time: datetime) -> int:
        return bisect_right(self._starts, time - self.calendar.span(time)[0]) - 1

    def time(self, slot: int, near: datetime) -> datetime:
        """When `slot` starts, in the period that holds `near`."""
        return self.calendar.span(near)[0] + self._starts[slot]


def _shortest_period(lengths: list[Length]) -> str:
    """Of whole days, which every length divides."""
    spans = [length.span for length in lengths if length.span]
    if len(spans) < len(lengths):
        return "month"
    return f"{math.lcm(*(span // _MINUTE for span in [_DAY, *spans])) // (_DAY // _MINUTE)}d"


def _check_divides(length: Length, calendar: Calendar) -> None:
    if calendar.length is None:
        if length.span and _DAY % length.span:
            raise ws.InputError(
                f"{length.name} does not divide the period, a month. Months differ in length, so "
                "their leases last a month, a day, or a length that divides a day"
            )
    elif length.span is None or calendar.length % length.span:
        raise ws.InputError(
            f"{length.name} does not divide the period ({calendar.period}), and terms follow each "
            "other from the period's start. Choose another length, or another period"
        )
