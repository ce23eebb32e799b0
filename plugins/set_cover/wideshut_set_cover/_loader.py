"""Set cover from files."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from attrs import Attribute, field, frozen

import wideshut as ws
from wideshut_set_cover._layouts import LAYOUTS, read_cover, try_layouts
from wideshut_set_cover._problem import SetCover
from wideshut_set_cover._radius import RadiusCover


def _not_negative(_: object, attribute: Attribute[Any], value: float | None) -> None:
    if value is not None and not 0 <= value < math.inf:
        raise ws.InputError(f"{attribute.name} must be a finite number, 0 or more, not {value:g}")


@frozen(kw_only=True)
class SetCoverLoader:
    """Set cover: any one item that holds a request serves it.

    Reads OR-Library files, tables of pairs, and sites with coordinates. An item holds what is at
    most `radius` away. `cost` is one price for every item; with no price at all, each costs 1.
    """

    radius: float | None = field(default=None, validator=_not_negative)
    cost: float | None = field(default=None, validator=_not_negative)

    def objection(self, source: Path, /) -> str | None:
        """None for a set cover file, even a damaged one, and for pairs without distances."""
        try:
            if ws.Numbers.found_in(source):
                return _objection_to_numbers(ws.read_numbers(source))
            catalogue = ws.read_catalogue(source)
        except ws.InputError as error:
            return str(error)
        if catalogue.sites is not None or catalogue.table.has("distance"):
            return "to cover each request from within R, give --problem set-cover:radius=R"
        return None

    def load(self, source: Path, /) -> ws.Instance[Any, Any]:
        """The instance in `source`."""
        if ws.Numbers.found_in(source):
            if self.radius is not None:
                raise ws.InputError("radius needs a table with coordinates or distances")
            return _listed(read_cover(ws.read_numbers(source), self.cost), complete=True)
        catalogue = ws.read_catalogue(source)
        given = catalogue.costs() if self.cost is None else self.cost
        costs = 1.0 if given is None else given
        if catalogue.sites is None:
            if self.radius is not None and not catalogue.table.has("distance"):
                raise ws.InputError(
                    "radius needs coordinates or distances, and these pairs have none"
                )
            cover = SetCover(catalogue.pairs(within=self.radius), catalogue.item_ids, costs)
            return _listed(cover, complete=False)
        if self.radius is None:
            raise ws.InputError(
                "sites with coordinates need a radius: add radius=R to --problem, as in "
                "set-cover:radius=5 or multicover:need=2,radius=5"
            )
        return ws.PointInstance(RadiusCover(catalogue.sites, self.radius, costs), catalogue.sites)

    def examples(self) -> Iterator[ws.Instance[Any, Any]]:
        """Weighted sets, sets with a free one, and sites. Two items or more hold each request."""
        sets = {"A": "uvw", "B": "ux", "C": "vy", "D": "wxy", "E": "uz", "F": "xyz"}
        members = {name: list(letters) for name, letters in sets.items()}
        yield _listed(SetCover.from_sets(members, [3, 1, 2, 4, 1.5, 2.5]), complete=False)
        yield _listed(SetCover.from_sets(members, [1, 0, 1, 1, 1, 1]), complete=False)
        sites = ws.Sites([(0, 0), (2, 0), (4, 1), (5, 3), (1, 2), (3, 3)], ids=list("PQRSTU"))
        yield ws.PointInstance(RadiusCover(sites, 2.5, [2, 3, 1, 2, 1, 4]), sites)


def _listed(cover: SetCover[str], *, complete: bool) -> ws.Instance[Any, Any]:
    requests = {request: request for request in cover.universe()}
    return ws.ListedInstance(cover, cover.item_ids, requests, complete=complete)


def _objection_to_numbers(numbers: ws.Numbers) -> str | None:
    if numbers.format is not None:
        return None if numbers.format in LAYOUTS else "its layouts are --format scp and rail"
    # Under the header, lines of two numbers, or a word and a number, mark another kind of file.
    widths = numbers.widths(4)[1:]
    worded = widths[:1] == [2] and math.isnan(numbers.values[2])
    unlikely = numbers.title is not None or set(widths) == {2} or worded
    return "it is not a set cover file" if unlikely and not try_layouts(numbers)[0] else None
