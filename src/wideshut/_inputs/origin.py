"""What an instance was read from, for the requests, plans and reports that come after it."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from attrs import evolve, frozen

from wideshut._inputs.listing import Listing
from wideshut._inputs.source import JOINED, Input, table_of
from wideshut._model.errors import InputError, warn
from wideshut._roles.columns import Columns
from wideshut._roles.columns_used import ColumnsUsed
from wideshut._roles.options import ReadOptions
from wideshut._roles.stand_ins import refuse_stand_in
from wideshut._roles.time_columns import has_times
from wideshut._tables.options import chosen_matrix

if TYPE_CHECKING:
    from wideshut._geometry.sites import Sites

NO_NEEDS = "this problem takes no needs. Give a --problem that does, or --column need=none"
_OF_ITEMS = ("item", "cost", "distance", "lat", "lon", "x", "y")


@frozen(eq=False)
class Origin:
    """`tables` has the "instance", a matrix's "items", and the "sites" and "zones" as joined.

    `joined` has the last two as they were given. A matrix keeps no `content`, which is large.
    """

    file: str
    content: bytes | None
    options: ReadOptions
    tables: Mapping[str, Columns]
    joined: Mapping[str, Columns]
    neighbours: Sequence[Columns]
    listing: Listing | None
    landmarks: Sites | None  # the sites or zones among which a request may be a point
    request_roles: Sequence[str]  # what the loader says that a request's row may have
    request_names: Sequence[str]  # what its tables call the requests, as a log may too
    has_own_weights: bool  # whether the loader has its own meaning for `weight`, as of an edge

    @classmethod
    def of(
        cls, source: Input, listing: Listing | None, roles: Sequence[str], landmarks: Sites | None
    ) -> Origin:
        matrix = listing and listing.matrix
        tables = {"instance": listing.table if listing else source.made(table_of)}
        tables |= {"items": listing.facts["item"][-1].table} if listing and matrix else {}
        tables |= {f: listing.facts[JOINED[f]][0].table for f in source.joined} if listing else {}
        read = {part: each for part, each in tables.items() if each is not None}
        used = {role for each in read.values() for role in each.used}
        is_numbers = bool(listing and matrix and not listing.is_measured)
        return cls(
            file=source.path.name + ".parquet" * (source.frame is not None or is_numbers),
            content=None if is_numbers else source.stored,
            options=source.options,
            tables=read,
            joined=source.joined,
            neighbours=[t for each in source.neighbours if (t := each.made(table_of)) is not None],
            listing=listing,
            landmarks=landmarks,
            request_roles=[
                r for r in roles if r in ("need", "weight") or r not in (*used, *_OF_ITEMS)
            ],
            request_names=[
                n for each in read.values() for n in each.columns_used.roles.get("request", ()) if n
            ],
            has_own_weights="weight" in roles or "weight" in used,
        )

    @property
    def columns_used(self) -> ColumnsUsed | None:
        every = [each.columns_used for each in (*self.tables.values(), *self.neighbours)]
        return evolve(every[0], joined=tuple(every[1:])) if every else None

    @property
    def is_guessed(self) -> bool:
        return any(table.is_guessed for table in self.tables.values())

    def check_unweighted(self, requests: Columns, ids: int, takes_weights: bool) -> None:
        """A list of ids may be so many calls, or so many zones with the weights listed here."""
        owner = self.listing.weighed if self.listing else "request"
        facts = self.listing and self.listing.having(owner, "weight")
        is_open = facts and not (takes_weights or requests.is_absent("weight"))
        if facts and is_open and not has_times(requests) and requests.texts(ids).is_unique().all():
            refuse_stand_in(facts.table, "weight", facts.table.roles["weight"])

    def listed_weights(self) -> dict[str, float] | None:
        return self.listing.weights() if self.listing else None

    def source_file(self) -> tuple[str, bytes]:
        import polars as pl

        if self.content or not (matrix := self.listing and self.listing.matrix):
            return self.file, self.content or b""
        down, across, values = matrix.requests, matrix.items, matrix.values
        if chosen_matrix(self.options) == "matrix-by-item":
            down, across, values = across, down, values.T
        beside = [down.raw(at).alias(name or "row") for at, name in enumerate(down.names)]
        numbers = map(pl.Series, across.texts(0), values.T)
        pl.DataFrame([*beside, *numbers]).write_parquet(parquet := io.BytesIO())
        return self.file, parquet.getvalue()


def check_all_read(listing: Listing, roles: Sequence[str], has_one_price: bool) -> None:
    """Once a loader has read what it wants: what it left must not change the answer."""
    for owner, tables in listing.facts.items():
        for facts in tables:
            table = facts.table
            left = {role for role in table.roles if role not in table.used and not table.settled}
            if "need" in left - {*roles} and table.holds_numbers(table.roles["need"][0]):
                for row in np.flatnonzero(table.numbers("need", 1) != 1)[:1].tolist():
                    raise table.error(row, NO_NEEDS)
            if owner == "request":
                warn_of_capacity(table)
            if "cost" in left and has_one_price:
                title = table.title(table.roles["cost"][0])
                warn(f"{table.name}: {title} is not used: the option cost= sets every price")
            if table is not tables[-1].table and not table.settled:
                _check_adds_something(listing, owner, left)


def _check_adds_something(listing: Listing, owner: str, unread: set[str]) -> None:
    joined, main = listing.facts[owner]
    table, amount = joined.table, "cost" if owner == "item" else "weight"
    adds_ids = len(joined.ids) > len(set(main.owners))
    if adds_ids or len(table.used) > 1 or unread & {amount, "capacity", "need"}:
        return
    if not (listing.could_be(owner, amount, table) or table.is_absent(amount)):
        lacks = table.lacks(amount, f"column of {amount}s or coordinates")
        raise InputError(f"{lacks}, or leave the file out")


def warn_of_capacity(table: Columns) -> None:
    if table.has("capacity") and "capacity" not in table.used:
        warn(
            f"{table.name}: {table.title(table.roles['capacity'][0])} is not used: a capacity "
            "belongs in the table of the sites"
        )
