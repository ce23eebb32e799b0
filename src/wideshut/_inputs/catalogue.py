"""An instance table: what can be bought, as sites with coordinates or as pairs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._geometry.instances import PointInstance
from wideshut._geometry.sites import Sites
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.places import axes_of, read_places
from wideshut._inputs.roles import AXES
from wideshut._inputs.source import Input, Source, open_input
from wideshut._inputs.table import Table, shown, table_of
from wideshut._inputs.warnings import warn_of_lists, warn_of_unread_ids, warn_of_unread_pair_columns
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance, ListedInstance
from wideshut._model.pairs import Pairs
from wideshut._model.problem import Problem

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices


def read_catalogue(source: Source, options: ReadOptions | None = None) -> Catalogue:
    """Read a table of items: one row a site, with coordinates, or one row an item and request.

    In a loader, pass the `source` and `options` that `load` was given.
    """
    return open_input(source, options).once(_catalogue_of)


def _catalogue_of(source: Input) -> Catalogue:
    return Catalogue(source.once(table_of))


class Catalogue:
    """The items in a `table`, in order of first appearance. Get one from `read_catalogue`.

    A table of sites has `sites`, and no `request_ids`. In a table of pairs, `sites` is None.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        axes = axes_of(table)
        if axes and table.has("item", "request"):
            items = table.texts("item")
            axes = None if table.has("distance") or len(set(items)) < len(items) else axes
        if not axes:
            _check_has_pairs(table)
        if not len(table):
            raise InputError(f"{table.name}: there are no rows under the header")
        named_by = next(filter(table.has, ("item", "request")), None)
        names = table.texts(named_by) if named_by else [str(n + 1) for n in range(len(table))]
        item_ids, self._items = _numbered(names)
        request_ids, self._requests = _numbered([] if axes else table.texts("request"))
        self.item_ids: Sequence[str] = item_ids
        self.request_ids: Sequence[str] = request_ids
        self.sites: Sites | None = None
        if axes:
            for row in np.flatnonzero(self._items != np.arange(len(table)))[:1]:
                first = table._place(self._items[row])
                raise table.error(row, f"the id {shown(names[row])} is on {first} already")
            if not named_by:
                warn_of_unread_ids(table)
            places = read_places(table, axes)
            self.sites = Sites(places, geographic=axes[0] == "lat", ids=item_ids)
        else:
            warn_of_lists(table, item_ids, self._items)
            warn_of_lists(table, request_ids, self._requests)

    def costs(self) -> Floats | None:
        """The price of each item, or None with no `cost` column. One of its rows may give it."""
        if not self.table.has("cost"):
            return None
        position, advice = self.table._find("cost"), ""
        if not self.table.has("distance"):
            name = self.table._sheet.names[position]
            advice = f". If it is the pair's, give --column distance={name}"
        given = self.table.numbers("cost", default=math.nan, least=0)
        costs = self._one_each(given, self._items, "the cost of this item", advice)
        for item in np.flatnonzero(np.isnan(costs))[:1]:
            row = int((self._items == item).argmax())
            raise self.table._wrong_cell(row, position, "must be a number")
        return costs

    def pairs(self, *, distances: bool = False, within: float | None = None) -> Pairs[str]:
        """Which items serve which requests, with their `distances` as service costs if asked.

        With `within`, only the pairs at most that far apart are kept.
        """
        if self.sites is not None:
            raise self.table._lacks("request")
        if not distances and within is None:
            warn_of_unread_pair_columns(self.table, self._items)
            return Pairs(self.request_ids, self._requests, self._items)
        apart = self.table.numbers("distance", least=0)
        _, pair = np.unique(self._requests * len(self.item_ids) + self._items, return_inverse=True)
        self._one_each(apart, pair, "the distance of this pair")
        kept = apart <= (math.inf if within is None else within)
        service = apart[kept] if distances else None
        return Pairs(self.request_ids, self._requests[kept], self._items[kept], service)

    def needs(self) -> dict[str, int]:
        """The `need` of each request that has one on any of its rows."""
        if self.sites is not None or not self.table.has("need"):
            return {}
        given = self.table.numbers("need", default=math.nan, least=1)
        position = self.table._find("need")
        filled = self.table._texts(position).is_not_null().to_numpy()
        for row in np.flatnonzero(filled & (given % 1 != 0))[:1].tolist():
            raise self.table._wrong_cell(row, position, "must be a whole number")
        needs = self._one_each(given, self._requests, "the need of this request").tolist()
        listed = zip(self.request_ids, needs, strict=True)
        return {request: int(need) for request, need in listed if not math.isnan(need)}

    def instance(self, problem: Problem[Any]) -> Instance[Any, Any]:
        """`problem`, whose items are these, with the text form of this table's requests."""
        if self.sites is not None:
            return PointInstance(problem, self.sites)
        requests = {request: request for request in self.request_ids}
        return ListedInstance(problem, self.item_ids, requests, complete=False)

    def _one_each(self, values: Floats, owners: Indices, what: str, advice: str = "") -> Floats:
        """Each owner's value, on which all of its rows that give one must agree."""
        rows = np.flatnonzero(~np.isnan(values))
        having, firsts = np.unique(owners[rows], return_index=True)
        agreed = np.full(owners.max() + 1, math.nan)
        agreed[having] = values[rows[firsts]]
        for row in rows[values[rows] != agreed[owners[rows]]][:1]:
            first = rows[(owners[rows] == owners[row]).argmax()]
            raise self.table.error(
                row,
                f"{what} is {values[row]:.10g} here, and {values[first]:.10g} on "
                f"{self.table._place(first)}{advice}",
            )
        return agreed


def _check_has_pairs(table: Table) -> None:
    if not table.has("item"):
        raise table._lacks("item", "column of items ('item', 'site', 'set', 'facility' or 'id')")
    if not table.has("request"):
        what = "'request' column, nor 'lat' and 'lon', nor 'x' and 'y'"
        raise table._lacks("request", what, instead=AXES[0])


def _numbered(names: Sequence[str]) -> tuple[tuple[str, ...], Indices]:
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return tuple(numbers), np.fromiter(map(numbers.__getitem__, names), np.intp, len(names))
