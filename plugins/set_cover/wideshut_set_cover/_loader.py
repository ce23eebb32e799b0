"""Set cover from files."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from attrs import Attribute, field, frozen

import wideshut as ws
from wideshut_set_cover._layouts import LAYOUTS, looks_like_cover, read_cover
from wideshut_set_cover._problem import SetCover
from wideshut_set_cover._radius import RadiusCover


def _not_negative(_: object, attribute: Attribute[Any], value: float | None) -> None:
    if value is not None and not 0 <= value < math.inf:
        raise ws.InputError(f"{attribute.name} must be a finite number, 0 or more, not {value:g}")


@frozen(kw_only=True)
class SetCoverLoader:
    """Set cover: any one item that holds a request serves it.

    It reads OR-Library files, pairs, matrices and sites with coordinates.

    Attributes:
        radius: The greatest distance at which an item holds a request.
        cost: One price for every item. If no price is given anywhere, each item costs 1.
    """

    roles = ("item", "request", "cost", "distance", "lat", "lon", "x", "y")
    formats = tuple(LAYOUTS)

    radius: float | None = field(default=None, validator=_not_negative)
    cost: float | None = field(default=None, validator=_not_negative)

    def objection(self, source: Path, /, *, options: ws.ReadOptions | None = None) -> str | None:
        """None if `source`, read with `options`, is a set cover file or pairs without distances."""
        try:
            if ws.Numbers.found_in(source, options=options):
                is_cover = looks_like_cover(ws.read_numbers(source, options))
                return None if is_cover else "it is not a set cover file"
            catalogue = ws.read_catalogue(source, options)
        except ws.InputError as error:
            return str(error)
        if catalogue.sites is not None or catalogue.has_distances:
            return "to cover each request from within R, give --problem set-cover:radius=R"
        return None

    def load(
        self, source: Path, /, *, options: ws.ReadOptions | None = None
    ) -> ws.Instance[Any, Any]:
        """The instance in `source`, read with the user's `options`."""
        if ws.Numbers.found_in(source, options=options):
            if self.radius is not None:
                raise ws.InputError("radius needs a table with coordinates or distances")
            return ws.as_instance(read_cover(ws.read_numbers(source, options), self.cost))
        catalogue = ws.read_catalogue(source, options)
        given = catalogue.costs() if self.cost is None else self.cost
        costs = 1.0 if given is None else given
        if catalogue.sites is None:
            if self.radius is not None and not catalogue.has_distances:
                raise ws.InputError(
                    "radius needs coordinates or distances, and these pairs have none"
                )
            cover = SetCover(catalogue.pairs(within=self.radius), catalogue.item_ids, costs)
            return catalogue.instance(cover)
        if self.radius is None:
            raise ws.InputError(
                "sites with coordinates need a radius: add radius=R to --problem, as in "
                "set-cover:radius=5 or multicover:need=2,radius=5"
            )
        return catalogue.instance(RadiusCover(catalogue.sites, self.radius, costs))

    def examples(self) -> Iterator[ws.Instance[Any, Any]]:
        """Weighted sets, sets with a free one, and sites. Two items or more hold each request."""
        sets = {"A": "uvw", "B": "ux", "C": "vy", "D": "wxy", "E": "uz", "F": "xyz"}
        members = {name: list(letters) for name, letters in sets.items()}
        yield ws.as_instance(SetCover.from_sets(members, [3, 1, 2, 4, 1.5, 2.5]))
        yield ws.as_instance(SetCover.from_sets(members, [1, 0, 1, 1, 1, 1]))
        sites = ws.Sites([(0, 0), (2, 0), (4, 1), (5, 3), (1, 2), (3, 3)], ids=list("PQRSTU"))
        yield ws.PointInstance(RadiusCover(sites, 2.5, [2, 3, 1, 2, 1, 4]), sites)
