"""An instance table: what can be bought, as sites with coordinates, as pairs, or as a matrix."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._geometry.instances import PointInstance
from wideshut._inputs.listing import Listing, listing_of
from wideshut._inputs.source import Source, open_input
from wideshut._model.errors import InputError
from wideshut._model.instance import Instance, ListedInstance
from wideshut._model.pairs import Pairs
from wideshut._model.problem import Problem
from wideshut._roles.options import ReadOptions
from wideshut._roles.table import Table

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices


def read_catalogue(source: Source, options: ReadOptions | None = None) -> Catalogue:
    """Read a table of items: sites with coordinates, item and request pairs, or a matrix.

    In a loader, pass the `source` and `options` that `load` was given.
    """
    opened = open_input(source, options)
    opened.was_listed = True
    return Catalogue(opened.once(listing_of))


class Catalogue:
    """The items in a table, in order of first appearance. Get one from `read_catalogue`.

    A table of sites has `sites`, and no `request_ids`. For pairs and for a matrix, `sites` is None.
    For a matrix, `table` holds only the ids of the requests, and the columns that describe them.
    Where a column that has no role could be the one asked for, a method raises `InputError`.
    """

    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self.table, self.sites = Table(listing.table), listing.items.sites
        self.item_ids: Sequence[str] = listing.items.ids
        self.request_ids: Sequence[str] = listing.request_ids

    @property
    def has_distances(self) -> bool:
        """Whether it is a travel table: pairs with a `distance`, or a matrix not of 0 and 1."""
        return self._listing.has_distances

    def costs(self) -> Floats | None:
        """The price of each item, from any of its rows; None if there is no `cost` column."""
        return self._listing.prices()

    def item_numbers(self, role: str) -> Floats:
        """Each item's number in a column, or NaN where it has none."""
        return self._listing.numbers("item", role)

    def request_numbers(self, role: str) -> Floats:
        """Each request's number in a column, or NaN where it has none."""
        return self._listing.numbers("request", role)

    def pair_numbers(self, role: str) -> tuple[Indices, Indices, Floats]:
        """For each pair: its request, its item, and its number in a column or in the matrix."""
        listing = self._listing
        if listing.matrix:
            rows, items = np.nonzero(listing.matrix.values < math.inf)
            return rows, items, listing.matrix.values[rows, items]
        if listing.pairs is None:
            raise InputError(
                f"{self.table.name}: a table of pairs is needed, with the column {role}"
            )
        if role == "distance":
            return *listing.pairs, listing.travel.values
        return *listing.pairs, listing.of_pairs(listing.table.numbers(role, least=0), role)

    def pairs(self, *, distances: bool = False, within: float | None = None) -> Pairs[str]:
        """Which items serve which requests.

        Args:
            distances: Whether to keep the distances as service costs.
            within: Keep only the pairs that are at most this far apart.
        """
        if self.sites is not None:
            raise self._listing.table.lacks("request")
        if distances or within is not None:
            return self._listing.travel.as_pairs(distances, within)
        return self._listing.covers()

    def needs(self) -> dict[str, int]:
        """The `need` of each request that has one on any of its rows."""
        if (facts := self._listing.having("request", "need")) is None:
            return {}
        given, position = facts.table.numbers("need", math.nan, least=1), facts.table.find("need")
        filled = facts.table.texts(position).is_not_null().to_numpy()
        for row in np.flatnonzero(filled & (given % 1 != 0))[:1].tolist():
            raise facts.table.wrong_cell(row, position, "must be a whole number")
        listed = zip(self.request_ids, self.request_numbers("need").tolist(), strict=True)
        return {request: int(need) for request, need in listed if not math.isnan(need)}

    def weights(self) -> dict[str, float] | None:
        """The `weight` of each request, or of each site; None with no such column."""
        return self._listing.weights()

    def instance(self, problem: Problem[Any]) -> Instance[Any, Any]:
        """Give `problem`, which has these items, the ids and the text form of this table."""
        if self.sites is not None:
            return PointInstance(problem, self.sites)
        requests = {request: request for request in self.request_ids}
        complete = self._listing.matrix is not None
        return ListedInstance(problem, self.item_ids, requests, complete=complete)
