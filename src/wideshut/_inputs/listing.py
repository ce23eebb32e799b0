"""An instance's tables, joined: its `Items`, its requests, and the `Travel` between them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from wideshut._geometry.sites import Sites
from wideshut._inputs.joins import Facts, facts_about, ids_in, joined_ids
from wideshut._inputs.measuring import measure
from wideshut._inputs.places import axes_of, read_places, sites_at
from wideshut._inputs.source import JOINED, Input, Job, table_of
from wideshut._inputs.travel import Travel, read_distances, settle
from wideshut._model.errors import InputError, warn
from wideshut._model.pairs import Pairs
from wideshut._roles.columns import Columns, column_flag
from wideshut._roles.matrix import Matrix
from wideshut._roles.names import assign_roles
from wideshut._roles.pairs import check_all_cover, describes, is_of_pairs, share_out
from wideshut._roles.rows import check_no_total
from wideshut._roles.stand_ins import check_not_owned, could_be, refuse_stand_in
from wideshut._roles.words import plain

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices


@frozen(eq=False)
class Items:
    """What can be bought. `sites` is there if distances follow from coordinates."""

    ids: Sequence[str]
    sites: Sites | None
    owned: Sequence[str]


def listing_of(source: Input) -> Listing:
    if matrix := source.read_matrix():
        own, shape = {"item": matrix.items, "request": matrix.requests}, "matrix"
    elif is_of_pairs(table := source.once(table_of)):
        own, shape = {"item": table, "request": table}, "pairs"
        share_out(table)
    else:
        own, shape = {"item": _with_ids(table)}, "sites"
    facts: dict[str, list[Facts]] = {"request": []}
    for flag, role in JOINED.items():
        if role in own:
            ids = ids_in(own[role], role, distinct=shape != "pairs")
            if (joined := source.joined.get(flag)) is not None:
                ids = joined_ids(joined, role, ids, own[role], shape)
            tables = [each for each in (joined, own[role]) if each is not None]
            facts[role] = [
                facts_about(each, role, ids, whole=shape == "pairs" and each is not joined)
                for each in tables
            ]
    if matrix:
        matrix = matrix.of(facts["request"][-1].ids, facts["item"][-1].ids)
    elif shape == "sites" and (
        source.options.roads or source.wanted.as_table or "zones" in source.joined
    ):
        matrix, facts["request"] = measure(source, facts["item"][-1])
    return Listing(facts, matrix, source.job)


def _with_ids(table: Columns) -> Columns:
    import polars as pl

    if not table.has("item") and table.has("request"):
        table.roles["item"] = table.roles["request"]
    elif not table.has("item"):
        for at in [
            at for at in table.spare() if table.names[at] and table.texts(at).is_unique().all()
        ][:1]:
            warn(
                f"{table.name}: no column names the sites, so they are numbered from 1. "
                f"If {table.title(at)} does, give {column_flag('item', table.names[at])}"
            )
        table.add("item", pl.int_range(1, len(table) + 1, eager=True), [])
    return table


class Listing:
    """For items and for requests, `facts` has the tables with rows about them. The first one wins.

    Prices, weights and distances are read when they are asked for, since a job may not use them.
    """

    def __init__(self, facts: dict[str, list[Facts]], matrix: Matrix | None, job: Job) -> None:
        self.facts, self.matrix, self._job = facts, matrix, job
        items, *requests = facts["item"][-1], *facts["request"][-1:]
        self.request_ids = requests[0].ids if requests else ()
        self.table = (requests[0] if requests else items).table
        self.is_priced = True  # until prices are asked for, and there are none
        # Whether the matrix was measured from coordinates, now or for a plan.
        self.is_measured = bool(matrix) and self.table.settled and "reach" in self.table.roles
        # If its zones were made of the demand, how far from one of them a point can be.
        self.reach = self.table.numbers("reach", 0).item(0) if self.is_measured else 0.0
        self.pairs: tuple[Indices, Indices] | None = None
        sites = None
        if requests and not matrix:
            self.rows = (requests[0].owners >= 0) & (items.owners >= 0)
            self.pairs = requests[0].owners[self.rows], items.owners[self.rows]
        elif not matrix and (axes := axes_of(self.table)):
            sites = sites_at(
                self.table, read_places(self.table, axes), axes, items.ids, measures=True
            )
        owned = self.having("item", "owned")
        for each in () if owned else facts["item"]:
            check_not_owned(each.table, self._about("item", each.table))
        self.items = Items(items.ids, sites, owned.marked("owned") if owned else ())

    @cached_property
    def has_distances(self) -> bool:
        if self.matrix is None:
            return self.pairs is not None and self.table.has("distance")
        return self.is_measured or not all(
            map(_is_yes_or_no, (self.matrix.values[:1], self.matrix.values))
        )

    @cached_property
    def travel(self) -> Travel:
        ids = self.request_ids, self.items.ids
        if self.matrix:
            return settle(Travel(*ids, self.matrix.values, self.matrix.unit), self.table)
        values, unit = read_distances(self.table)
        travel = settle(
            Travel(*ids, self.of_pairs(values, "distance"), unit, self.pairs), self.table
        )
        values[self.rows] = travel.values  # For a plan to store.
        return travel

    @cached_property
    def weighed(self) -> str:
        """Whose rows are the requests: each "request"'s, or if sites are zones, each "item"'s."""
        ids = tuple(self.items.ids)
        are_zones = self.reach and tuple(self.request_ids[: len(ids)]) == ids
        return "item" if self.items.sites or are_zones else "request"

    def placing(self, owner: str) -> Facts | None:
        """The table whose coordinates place each `owner` of a travel table."""
        tables = self.facts[owner]
        if self.is_measured and owner == "item":
            return tables[-1]
        return tables[0] if tables[1:] or self.is_measured else None

    def covers(self) -> Pairs[str]:
        """The pairs, for a problem that has no use for distances."""
        if self.pairs is not None:
            check_all_cover(self.table, self._spare(self.table))
            # Even where distances are of no use, a pair with no route covers nothing.
            usual = (
                assign_roles(self.table.names, {}).get("distance", [])
                if self.table.options.no_route
                else []
            )
            if not (found := self.table.roles.get("distance", usual)):
                return Pairs(self.request_ids, *self.pairs)
            self.table.roles["distance"] = found
            return self.travel.as_pairs(False, None)
        if self.matrix and not self.has_distances:
            return Pairs(self.request_ids, *np.nonzero(self.matrix.values == 1))
        if not (self.table.settled or self.table.is_absent("distance")):
            raise InputError(
                f"{self.table.name}: this problem would not use its distances. Give it a radius, "
                "or if every route covers, give --column distance=none"
            )
        return self.travel.as_pairs(False, None)

    def of_pairs(self, values: Floats, role: str) -> Floats:
        """Of a number for each row of the table, those of the pairs. Repeats must agree."""
        requests, items = self.pairs or (np.arange(0), np.arange(0))
        keys, pair = np.unique(requests * len(self.items.ids) + items, return_inverse=True)
        if len(keys) < len(pair):
            table = self.table.taken(np.flatnonzero(self.rows))
            Facts(table, keys.tolist(), pair).one_each(
                values[self.rows], f"the {role} of this pair", ". To keep one, give --where"
            )
        return values[self.rows]

    def prices(self) -> Floats | None:
        if (facts := self.having("item", "cost")) is None:
            for each in self.facts["item"] if self._job.needs_prices else ():
                refuse_stand_in(each.table, "cost", self.could_be("item", "cost", each.table))
            self.is_priced = self.table.is_absent("cost")
            return np.ones(len(self.items.ids)) if self.is_priced else None
        table, advice = facts.table, ""
        if table is self.table and self.pairs is not None and not self.has_distances:
            flag = column_flag("distance", table.names[table.roles["cost"][0]])
            advice = f". If it is the pair's, give {flag}"
        try:
            prices = facts.one_each(
                table.numbers("cost", math.nan, least=0), "the cost of this item", advice
            )
            prices[np.isnan(prices) & np.isin(facts.ids, self.items.owned)] = 0.0
            facts.check_filled(prices, "cost")
        except InputError as error:
            if self._job.needs_prices or advice or table.chosen("cost"):
                raise
            warn(f"prices are left out, since the choice does not depend on them. {error}")
            table.used.pop("cost", None)
            return None
        return prices

    def weights(self) -> dict[str, float] | None:
        owner = self.weighed
        if (facts := self.having(owner, "weight")) is None:
            for each in self.facts[owner]:
                refuse_stand_in(each.table, "weight", self.could_be(owner, "weight", each.table))
            return None
        facts.check_filled(weights := self.numbers(owner, "weight"), "weight")
        check_no_total(facts.table, facts.table.find("weight"), facts.table.numbers("weight", 0))
        return dict(zip(facts.ids, weights.tolist(), strict=True))

    def capacities(self) -> Floats | None:
        """Inf for an empty cell. None if there are none, or the loader has its own use for them."""
        if (facts := self.having("item", "capacity")) is None or "capacity" in facts.table.used:
            return None
        return np.nan_to_num(self.numbers("item", "capacity"), nan=math.inf)

    def numbers(self, owner: str, role: str) -> Floats:
        if (facts := self.having(owner, role)) is None:
            return np.full(len(self.items.ids if owner == "item" else self.request_ids), math.nan)
        given = facts.table.numbers(role, math.nan, least=0)
        return facts.one_each(given, f"the {role} of this {owner}")

    def having(self, owner: str, role: str) -> Facts | None:
        """A column that the user named comes before one that only has the usual name."""
        found = [facts for facts in self.facts[owner] if facts.table.has(role)]
        return max(found, key=lambda facts: bool(facts.table.chosen(role)), default=None)

    def could_be(self, owner: str, role: str, table: Columns) -> list[int]:
        if owner == "item":
            table.release("time")
        if (
            owner == "item"
            and self.weighed != "item"
            and (table is not self.table or self.pairs is None)
        ):
            table.release("weight")
        return self._about(owner, table, could_be(table, role, self._spare(table)))

    def _spare(self, table: Columns) -> list[int]:
        return [at for at in table.spare() if plain(table.names[at]) not in self._job.roles]

    def _about(self, owner: str, table: Columns, among: Sequence[int] | None = None) -> list[int]:
        """The spare columns that could be about each `owner`."""
        among = self._spare(table) if among is None else among
        is_shared = table is self.table and self.pairs is not None
        return [at for at in among if not is_shared or describes(table, owner, at)]


def _is_yes_or_no(values: Floats) -> bool:
    """Only 0 and 1, or only 1 and cells that were given as no route."""
    others = values != 1
    return bool((others == (values == 0)).all() or (others == np.isinf(values)).all())
