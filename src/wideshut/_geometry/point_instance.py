"""The ready-made instance for problems whose items are sites."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Generic

from attrs import field, frozen

from wideshut._geometry.sites import Place, Sites
from wideshut._model.errors import InputError, UnknownId
from wideshut._model.problem import P_co
from wideshut._model.types import Point, Row


@frozen(eq=False)
class PointInstance(Generic[P_co]):
    """A ready-made `Instance` whose requests are points, or sites named in a `request` column."""

    problem: P_co
    sites: Sites
    _positions: Mapping[str, int] = field(init=False, repr=False)

    @_positions.default
    def _index(self) -> Mapping[str, int]:
        return {name: site for site, name in enumerate(self.sites.ids)}

    @property
    def item_ids(self) -> Sequence[str]:
        """The ids of the sites."""
        return self.sites.ids

    def parse(self, row: Row, /) -> Place:
        """The point in `row`, or where it has no coordinates, the site it names."""
        first, second = self.sites.axes
        if first in row or second in row:
            return self.sites.point((_coordinate(row, first), _coordinate(row, second)))
        if not row.keys().isdisjoint(("lat", "lon", "x", "y")):
            other = "x,y" if self.sites.geographic else "lat,lon"
            raise InputError(f"the sites have {first},{second}, which cannot be mixed with {other}")
        name = row.get("request")
        if not name:
            raise InputError(f"a request needs {first},{second}, or a site's id as 'request'")
        if name not in self._positions:
            raise UnknownId(f"the instance has no site {name!r}")
        return self._positions[name]

    def row(self, request: Place, /) -> Row:
        """A point's coordinates, or a site's id."""
        if isinstance(request, tuple):
            return {
                axis: repr(float(at)) for axis, at in zip(self.sites.axes, request, strict=True)
            }
        return {"request": self.sites.ids[request]}

    def universe(self) -> Sequence[Place]:
        """The sites: the only requests that can be listed."""
        return range(len(self.sites))

    def place(self, request: Place, /) -> Point:
        """Where `request` is."""
        return self.sites.point(request)


def _coordinate(row: Row, axis: str) -> float:
    try:
        return float(row[axis])
    except KeyError:
        raise InputError(f"no value for {axis!r}") from None
    except ValueError:
        raise InputError(f"{axis!r} must be a number, not {row[axis]!r}") from None
