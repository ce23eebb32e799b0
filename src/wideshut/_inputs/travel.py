"""Distances between items and requests, with their unit, and with infinity for no route."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from wideshut._model.errors import InputError, counted
from wideshut._model.pairs import DensePairs, Pairs
from wideshut._model.units import conversion
from wideshut._roles.columns import Columns
from wideshut._roles.matrix import no_route_cells, no_route_hint
from wideshut._roles.words import unit_in
from wideshut._tables.options import LARGEST_NUMBER
from wideshut._tables.quantities import DistanceCells, are_no_distances
from wideshut._tables.sheet import shown

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

_PLACEHOLDER = re.compile(r"9{3,}(\.9+)?|32767|65535|2147483647|4294967295|.*e\+.*")
_ROUND = re.compile(r"99|10{3,}")
_LEAST_ZEROS, _SHARE_OF_ZEROS, _ROUNDING = 3, 0.2, 2


@frozen(eq=False)
class Travel:
    """`values` is a matrix with a row for each request, or else has one number for each pair."""

    request_ids: Sequence[str]
    item_ids: Sequence[str]
    values: Floats
    unit: str = ""
    pairs: tuple[Indices, Indices] | None = None  # each one's request and item

    def as_pairs(self, priced: bool, within: float | None) -> Pairs[str]:
        apart = self.values
        if self.pairs is None:
            pairs: Pairs[str] = DensePairs(self.request_ids, apart, priced, within)
            least = apart.min(axis=1)
        else:
            kept = np.isfinite(apart) if within is None else apart <= within
            requests, items = (each[kept] for each in self.pairs)
            pairs = Pairs(self.request_ids, requests, items, apart[kept] if priced else None)
            least = np.where(np.bincount(requests, minlength=len(self.request_ids)), 0, math.inf)
        lost = np.flatnonzero(least > within)[:1000] if within is not None else np.arange(0)
        for request, row in zip(lost.tolist(), self.rows(lost), strict=True):
            if row.min() < math.inf:
                found = f"the nearest is {self.item_ids[row.argmin()]}, at {row.min():.10g}"
                pairs.reasons[self.request_ids[request]] = f"no item is within {within:g}; {found}"
        return pairs

    def rows(self, requests: Indices) -> Floats:
        """Every item's distance from each of these `requests`, which are in rising order."""
        if self.pairs is None:
            return self.values[requests]
        rows = np.full((len(requests), len(self.item_ids)), math.inf)
        kept = np.isin(self.pairs[0], requests)
        rows[requests.searchsorted(self.pairs[0][kept]), self.pairs[1][kept]] = self.values[kept]
        return rows

    def turned(self) -> Travel:
        pairs = self.pairs and (self.pairs[1], self.pairs[0])
        return Travel(self.item_ids, self.request_ids, self.values.T, self.unit, pairs)


def read_distances(table: Columns) -> tuple[Floats, str]:
    """The `distance` of each row, and its unit."""
    position, wanted = table.find("distance"), table.options.unit
    written = "" if table.settled and wanted else unit_in(table.names[position])
    no_route = no_route_cells(table.options, table.sheet.separator)
    reader = DistanceCells(no_route, written or wanted, lambda cells: table.mark(position, cells))
    with table.cells_of(position):
        values = reader.read(table.raw(position))
    for row in np.flatnonzero(are_no_distances(values))[:1].tolist():
        rule = f"must be {'0 or more' if values[row] < 0 else f'a number up to {LARGEST_NUMBER:g}'}"
        hint = no_route_hint(table.raw(position)[row] or "")
        raise InputError(f"{table.wrong_cell(row, position, rule)}. {hint}")
    table.values[position] = values
    return values, reader.unit


def settle(travel: Travel, table: Columns) -> Travel:
    """With its placeholders as no route, and in the user's unit. The numbers change in place."""
    values, wanted = travel.values, table.options.unit
    if table.settled:
        return travel
    if "none" not in table.options.no_route:
        _close_placeholders(values, table)
        for each in travel, travel.turned():
            _check_zeros(each, table.name)
    if wanted and travel.unit not in ("", wanted):
        values *= conversion(travel.unit, wanted, table.name)
    return Travel(travel.request_ids, travel.item_ids, values, wanted or travel.unit, travel.pairs)


def _close_placeholders(values: Floats, table: Columns) -> None:
    """Routing tools write one huge number, such as 99999, wherever they find no route."""
    tops = [_largest_below(values, math.inf)]
    while is_placeholder(tops[-1]) or len(tops) == 1:
        tops.append(_largest_below(values, tops[-1]))
    *_, least, rest = tops
    text = repr(least).removesuffix(".0")
    if not rest or least < 1.5 * rest:
        return
    count = int(np.count_nonzero(values == least))
    far = 3 * rest if _ROUND.fullmatch(text) else 10 * max(rest, 50)
    if is_placeholder(least) and least >= 3 * rest:
        values[values >= least] = math.inf
        table.remarks.append(f"{text} as no route")
    elif least >= max(1000 * rest, far) or (count > 1 and (is_placeholder(least) or least >= far)):
        raise InputError(
            f"{table.name}: {shown(text)} is the distance of {counted(count, 'pair')}, and no "
            f"other is above {rest:.10g}. {no_route_hint(text)}, and else --no-route none"
        )


def is_placeholder(number: float) -> bool:
    return number > 1 and _PLACEHOLDER.fullmatch(repr(number).removesuffix(".0")) is not None


def _largest_below(values: Floats, bound: float) -> float:
    return float(values.max(where=values < bound, initial=0.0))


def _check_zeros(travel: Travel, name: str) -> None:
    """Requests that are all at 0 from one item are at one place, so their other distances agree."""
    if travel.values.min(initial=1) > 0:
        return
    if travel.pairs is None:
        zeros, sizes = (travel.values == 0).sum(axis=0), np.array(len(travel.values))
    else:
        zeros, sizes = (np.bincount(travel.pairs[1], each) for each in (travel.values == 0, None))
    for item in np.flatnonzero((zeros >= _LEAST_ZEROS) & (zeros >= _SHARE_OF_ZEROS * sizes))[:5]:
        together = np.flatnonzero(travel.turned().rows(np.array([item]))[0] == 0)[:50]
        rows = np.ma.masked_invalid(travel.rows(together))
        if (rows.max(axis=0) - rows.min(axis=0) > _ROUNDING).any():
            first, second = (shown(travel.request_ids[at]) for at in together[:2])
            raise InputError(
                f"{name}: {first}, {second} and more are all at 0 from "
                f"{shown(travel.item_ids[item])}, but are not at one place. {no_route_hint('0')}, "
                "and else --no-route none"
            )
