"""An instance table: what can be bought, as sites with coordinates, as pairs, or as a matrix."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from wideshut._geometry.instances import PointInstance
from wideshut._geometry.sites import Sites
from wideshut._inputs.columns_used import column_flag
from wideshut._inputs.coverage_data import coverage_table, is_coverage
from wideshut._inputs.distances import closed_rows, read_distances, warn_of_placeholder
from wideshut._inputs.joins import Facts, join, lists_all
from wideshut._inputs.matrix import TravelMatrix, check_has_ids, matrix_of, row_role
from wideshut._inputs.options import ReadOptions
from wideshut._inputs.places import axes_of, read_places
from wideshut._inputs.roles import AXES
from wideshut._inputs.source import Input, Source, open_input
from wideshut._inputs.table import Table, shown, table_of
from wideshut._inputs.warnings import (
    warn_of_lists,
    warn_of_twins,
    warn_of_unread_ids,
    warn_of_unread_pair_columns,
)
from wideshut._model.errors import InputError, warn
from wideshut._model.instance import Instance, ListedInstance
from wideshut._model.pairs import DensePairs, Pairs
from wideshut._model.problem import Problem
from wideshut._tables.decimals import read_number

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices


def read_catalogue(source: Source, options: ReadOptions | None = None) -> Catalogue:
    """Read a table of items: sites with coordinates, item and request pairs, or a matrix.

    In a loader, pass the `source` and `options` that `load` was given.
    """
    return open_input(source, options).once(catalogue_of)


def catalogue_of(source: Input) -> Catalogue:
    if is_coverage(source):
        source._made[table_of], source._made[matrix_of] = coverage_table(source), None
    matrix = source.once(matrix_of)
    return Catalogue(matrix.table if matrix else source.once(table_of), matrix, source.joined)


class Catalogue:
    """The items in a table, in order of first appearance. Get one from `read_catalogue`.

    A table of sites has `sites`, and no `request_ids`. For pairs and for a matrix, `sites` is None.
    For a matrix, `table` holds only the column of ids and other columns that describe a row.
    """

    def __init__(
        self, table: Table, matrix: TravelMatrix | None = None, joined: Mapping[str, Table] = {}
    ) -> None:
        self.table, self._matrix = table, matrix
        self.item_ids: Sequence[str] = ()
        self.request_ids: Sequence[str] = ()
        self.sites: Sites | None = None
        # For items and for requests, the tables that have rows about them. The first one wins.
        self._facts: dict[str, list[Facts]] = {"item": [], "request": []}
        if matrix:
            self._read_matrix(matrix)
        elif axes := _axes_of_sites(table):
            self._read_sites(axes)
        else:
            items, requests = self._own("item"), self._own("request")
            self.item_ids, self.request_ids = items.ids, requests.ids
            for facts in items, requests:
                warn_of_lists(table, facts.ids, facts.owners)
        self._joined: dict[str, Facts] = {}
        for flag, role, ids in (
            ("sites", "item", self.item_ids),
            ("zones", "request", self.request_ids),
        ):
            warn_of_twins(table.name, role, ids)
            if flag in joined and not ids:
                raise InputError(
                    f"{table.name}: --zones is for a travel table, and these are sites"
                )
            if flag in joined:
                self._check_way_round(joined[flag], role)
                self._joined[flag] = join(joined[flag], role, ids, table.name)
                self._facts[role].insert(0, self._joined[flag])

    @property
    def has_distances(self) -> bool:
        """Whether it is a travel table: pairs with a `distance`, or a matrix not of 0 and 1."""
        if self._matrix is None:
            return self.sites is None and self.table.has("distance")
        return not all(
            _is_yes_or_no(part) for part in (self._matrix.values[:1], self._matrix.values)
        )

    def costs(self) -> Floats | None:
        """The price of each item, from any of its rows; None if there is no `cost` column."""
        if (facts := self._having("item", "cost")) is None:
            return None
        table, advice = facts.table, ""
        if table is self.table and not self.has_distances:
            name = table._sheet.names[table._find("cost")]
            advice = f". If it is the pair's, give {column_flag('distance', name)}"
        given = table.numbers("cost", default=math.nan, least=0)
        costs = facts.one_each(given, "the cost of this item", advice)
        if owned := self._owned():
            costs[np.isnan(costs) & np.isin(self.item_ids, owned)] = 0.0
        facts.check_filled(costs, "cost")
        return costs

    def item_numbers(self, role: str) -> Floats:
        """Each item's number in a column, or NaN where it has none."""
        return self._numbers("item", role)

    def request_numbers(self, role: str) -> Floats:
        """Each request's number in a column, or NaN where it has none."""
        return self._numbers("request", role)

    def pair_numbers(self, role: str) -> tuple[Indices, Indices, Floats]:
        """For each row of a table of pairs: its request, its item, and its number in a column."""
        if self._matrix or self.sites is not None:
            raise InputError(
                f"{self.table.name}: a table of pairs is needed, with the column {role}"
            )
        items, requests = (self._facts[owner][-1].owners for owner in ("item", "request"))
        table = self.table
        given = read_distances(table) if role == "distance" else table.numbers(role, least=0)
        keys, pair = np.unique(requests * len(self.item_ids) + items, return_inverse=True)
        if len(keys) < len(pair):
            Facts(table, keys.tolist(), pair).one_each(given, f"the {role} of this pair")
        return requests, items, given

    def pairs(self, *, distances: bool = False, within: float | None = None) -> Pairs[str]:
        """Which items serve which requests.

        Args:
            distances: Whether to keep the distances as service costs.
            within: Keep only the pairs that are at most this far apart.
        """
        if self.sites is not None:
            raise self.table._lacks("request")
        if self._matrix:
            return self._dense_pairs(self._matrix, distances, within)
        if not distances and within is None:
            items, requests = (self._facts[role][-1].owners for role in ("item", "request"))
            warn_of_unread_pair_columns(self.table, items)
            kept = ~closed_rows(self.table)
            return Pairs(self.request_ids, requests[kept], items[kept])
        requests, items, apart = self.pair_numbers("distance")
        warn_of_placeholder(self.table.name, apart)
        kept = np.isfinite(apart) if within is None else apart <= within
        service = apart[kept] if distances else None
        pairs = Pairs(self.request_ids, requests[kept], items[kept], service)
        lost = np.flatnonzero(np.bincount(requests, kept)[requests] == 0)
        for row in lost[np.argsort(-apart[lost], kind="stable")].tolist():
            self._give_reason(pairs, requests[row], items[row], apart[row], within)
        return pairs

    def needs(self) -> dict[str, int]:
        """The `need` of each request that has one on any of its rows."""
        if (facts := self._having("request", "need")) is None:
            return {}
        table = facts.table
        given = table.numbers("need", default=math.nan, least=1)
        position = table._find("need")
        filled = table._texts(position).is_not_null().to_numpy()
        for row in np.flatnonzero(filled & (given % 1 != 0))[:1].tolist():
            raise table._wrong_cell(row, position, "must be a whole number")
        needs = facts.one_each(given, "the need of this request").tolist()
        listed = zip(self.request_ids, needs, strict=True)
        return {request: int(need) for request, need in listed if not math.isnan(need)}

    def weights(self) -> dict[str, float] | None:
        """The `weight` of each request, or of each site; None with no such column."""
        if (facts := self._having("item" if self.sites else "request", "weight")) is None:
            return None
        given = facts.table.numbers("weight", default=math.nan, least=0)
        weights = facts.one_each(given, "the weight of this request")
        facts.check_filled(weights, "weight")
        return dict(zip(facts.ids, weights.tolist(), strict=True))

    def instance(self, problem: Problem[Any]) -> Instance[Any, Any]:
        """Give `problem`, which has these items, the ids and the text form of this table."""
        if self.sites is not None:
            return PointInstance(problem, self.sites)
        requests = {request: request for request in self.request_ids}
        return ListedInstance(problem, self.item_ids, requests, complete=self._matrix is not None)

    def _check_way_round(self, joined: Table, role: str) -> None:
        own, other = (self.item_ids, self.request_ids)[:: 1 if role == "item" else -1]
        if self._matrix and not lists_all(joined, own) and lists_all(joined, other):
            layout = "matrix" if row_role(self.table._options) == "item" else "matrix-by-item"
            raise InputError(
                f"{joined.name}: it lists the {'requests' if role == 'item' else 'items'} of "
                f"{self.table.name}, and not its {role}s. If that matrix is the other way round, "
                f"give --format {layout}"
            )

    def _owned(self) -> list[str]:
        facts = self._having("item", "owned") if "owned" in self.table._options.columns else None
        return [] if facts is None else facts.marked("owned")

    def _having(self, owner: str, role: str) -> Facts | None:
        return next((facts for facts in self._facts[owner] if facts.table.has(role)), None)

    def _numbers(self, owner: str, role: str) -> Floats:
        if (facts := self._having(owner, role)) is None:
            return np.full(len(self.item_ids if owner == "item" else self.request_ids), math.nan)
        given = facts.table.numbers(role, default=math.nan, least=0)
        return facts.one_each(given, f"the {role} of this {owner}")

    def _own(self, owner: str, names: Sequence[str] | None = None) -> Facts:
        """The table as rows about each `owner`. With `names`, there is one row for each."""
        table, given = self.table, names or self.table.texts(owner)
        numbers = {name: number for number, name in enumerate(dict.fromkeys(given))}
        owners = np.fromiter(map(numbers.__getitem__, given), np.intp, len(given))
        for row in np.flatnonzero(owners != np.arange(len(table)))[: 1 if names else 0]:
            hint = ". If it is no matrix but pairs, give --column item=NAME --column request=NAME"
            again = f"the id {shown(given[row])} is on {table._place(owners[row])} already"
            raise table.error(row, again + (hint if self._matrix else ""))
        self._facts[owner].append(Facts(table, tuple(numbers), owners))
        return self._facts[owner][-1]

    def _read_sites(self, axes: tuple[str, str]) -> None:
        table = self.table
        named_by = next(filter(table.has, ("item", "request")), None)
        names = table.texts(named_by) if named_by else [str(n + 1) for n in range(len(table))]
        self.item_ids = self._own("item", names).ids
        if not named_by:
            warn_of_unread_ids(table)
        self.sites = Sites(read_places(table, axes), geographic=axes[0] == "lat", ids=self.item_ids)

    def _read_matrix(self, matrix: TravelMatrix) -> None:
        role = row_role(self.table._options)
        check_has_ids(matrix, names := self.table.texts(role))
        ids = self._own(role, names).ids, tuple(matrix.column_ids)
        self.item_ids, self.request_ids = ids if role == "item" else ids[::-1]

    def _dense_pairs(self, matrix: TravelMatrix, priced: bool, within: float | None) -> Pairs[str]:
        by_item = row_role(self.table._options) == "item"
        apart = np.ascontiguousarray(matrix.values.T) if by_item else matrix.values
        if priced or within is not None:
            warn_of_placeholder(self.table.name, apart)
        elif not self.has_distances:
            return Pairs(self.request_ids, *np.nonzero(apart == 1))
        else:
            warn(f"{self.table.name}: its distances are not used, so every route counts as a cover")
        pairs = DensePairs(self.request_ids, apart, priced, within)
        for row in np.flatnonzero(~(apart.min(axis=1) <= pairs.within)).tolist():
            self._give_reason(
                pairs, row, item := int(apart[row].argmin()), apart[row, item], within
            )
        return pairs

    def _give_reason(
        self, pairs: Pairs[str], request: int, nearest: int, apart: float, within: float | None
    ) -> None:
        if apart < math.inf:
            found = f"the nearest is {self.item_ids[nearest]}, at {apart:.10g}"
            pairs.reasons[self.request_ids[request]] = f"no item is within {within:g}; {found}"


def _axes_of_sites(table: Table) -> tuple[str, str] | None:
    """None for a table of pairs. Any other table is an error."""
    if len(table._sheet.names) == 1:
        raise InputError(
            f"{table.name}: it has only the column {table._title(0)}, so it seems to be in another "
            "format. An instance table has at least two columns, split by , ; tab or |"
        )
    axes = axes_of(table)
    if axes and table.has("item", "request"):
        items = table.texts("item")
        axes = None if table.has("distance") or len(set(items)) < len(items) else axes
    if not axes and not table.has("item"):
        lacks = table._lacks("item", "column of items ('item', 'site', 'set', 'facility' or 'id')")
        if sum(_are_numbers(table)) > 1:
            rule = "ids in its first column, and only plain numbers in the others"
            raise InputError(f"{lacks}. A matrix must have {rule}")
        raise lacks
    if not axes and not table.has("request"):
        what = "'request' column, nor 'lat' and 'lon', nor 'x' and 'y'"
        lacks = table._lacks("request", what, instead=AXES[0])
        if len(numeric := _are_numbers(table)[1:]) > 1 and all(numeric):
            rows = "matrix if each row is a request, or matrix-by-item if it is an item"
            raise InputError(f"{lacks}. For a matrix, give --format {rows}")
        raise lacks
    if not len(table):
        raise InputError(f"{table.name}: there are no rows under the header")
    return axes


def _are_numbers(table: Table) -> list[bool]:
    """For each cell of the first row. `3 min` and `0:03:00` are meant as numbers too."""
    cells = [table._texts(at, [0]).item() for at in range(len(table._sheet.names)) if len(table)]
    return [read_number(cell or "", ".") is not None or cell[0].isdigit() for cell in cells]


def _is_yes_or_no(values: Floats) -> bool:
    """Only 0 and 1, or only 1 and cells that were given as no route."""
    others = values != 1
    return bool((others == (values == 0)).all() or (others == np.isinf(values)).all())
