"""Instances with coordinates, and the instance of a bare problem, which may have them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Generic, Protocol, runtime_checkable

from attrs import field, frozen

from wideshut._geometry.sites import Place, Sites, sites_of
from wideshut._model.copies import Copied
from wideshut._model.errors import InputError, UnknownId, did_you_mean
from wideshut._model.instance import Instance, ListedInstance, SelfDescribed
from wideshut._model.prices import opening_prices
from wideshut._model.problem import P_co, Problem
from wideshut._model.timetable import leases_named, timetable_of
from wideshut._model.types import Items, Point, R_contra, Row
from wideshut._model.views import Finite


@runtime_checkable
class Placed(Protocol[R_contra]):
    """An instance with coordinates. Its reports have maps and service distances."""

    @property
    def sites(self) -> Sites:
        """The coordinates of the items."""

    def place(self, request: R_contra, /) -> Point:
        """The coordinates of `request`."""


@frozen(eq=False)
class PointInstance(Generic[P_co]):
    """A ready-made `Instance` whose requests are points, or sites named in a `request` column.

    Attributes:
        problem: The problem.
        sites: The coordinates and ids of the items.
    """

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
        """The point in `row`. If the row has no coordinates, the site that it names."""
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
        """Every site. Other points cannot be listed."""
        return range(len(self.sites))

    def place(self, request: Place, /) -> Point:
        """The coordinates of `request`."""
        return self.sites.point(request)


def _coordinate(row: Row, axis: str) -> float:
    try:
        return float(row[axis])
    except KeyError:
        raise InputError(f"no value for {axis!r}") from None
    except ValueError:
        raise InputError(f"{axis!r} must be a number, not {row[axis]!r}") from None


def as_instance(subject: Instance[Any, Any] | Problem[Any]) -> Instance[Any, Any]:
    """Return an instance unchanged, or give a bare problem ids.

    The ids come from the first of these that the problem has: its own `instance()`, its `sites`,
    its `item_ids`. Otherwise they are its positions.

    Args:
        subject: An instance or a problem.
    """
    if isinstance(subject, Instance):
        return subject
    if isinstance(subject, SelfDescribed) and callable(subject.instance):
        return subject.instance()
    if not hasattr(subject, "costs"):
        raise InputError(
            f"an instance or a problem is needed, not a {type(subject).__name__}: "
            "load_instance reads a file or a frame"
        )
    if (sites := sites_of(subject)) is not None:
        return PointInstance(subject, sites)
    names = getattr(subject, "item_ids", None) or [str(j) for j in range(len(subject.costs))]
    universe = (subject.universe() if isinstance(subject, Finite) else None) or ()
    return ListedInstance(subject, names, {str(request): request for request in universe})


def item_positions(instance: Instance[Any, Any] | Problem[Any], ids: Iterable[str]) -> Items:
    """The positions of the items with these ids, as `owned` takes them.

    Args:
        ids: The items' ids. An unknown one raises `UnknownId`. With leases, an item's id stands for
            all of its leases.
    """
    instance = as_instance(instance)
    table = timetable_of(instance.problem)
    # There may be millions of leases, so they are found by name. Whatever follows them is listed.
    first = len(table) if table else 0
    positions = {name: item for item, name in enumerate(instance.item_ids[first:], first)}
    found: list[int] = []
    for name in ids:
        if leases := table and leases_named(table, name):
            found += leases
            continue
        if name not in positions:
            if isinstance(problem := instance.problem, Copied) and (
                copies := [each for each, at in positions.items() if problem.copy_of(at) == name]
            ):
                raise UnknownId(
                    f"item {name!r} has copies, with ids from {copies[0]!r} to {copies[-1]!r}. "
                    "Name each owned copy with --owned"
                )
            known = table.item_ids if table else positions
            hint = did_you_mean(name, known) if len(known) <= 10_000 else ""
            raise UnknownId(f"the instance has no item {name!r}.{hint}")
        found.append(positions[name])
    return tuple(found)


def all_owned(instance: Any, owned: Iterable[int | str]) -> Items:
    """The positions of `owned`, and of the items that a loaded instance's own table marks."""
    listed = [owned] if isinstance(owned, str) else list(owned)
    ids = [each for each in listed if isinstance(each, str)]
    try:
        named = item_positions(instance, ids) if ids else ()
    except UnknownId as error:
        raise UnknownId(f"owned: {error}") from None
    positions = [*named, *(each for each in listed if not isinstance(each, str))]
    return tuple(dict.fromkeys((*positions, *getattr(instance, "_marked_as_owned", ()))))


def owned_ids(instance: Instance[Any, Any], owned: Iterable[int | str]) -> list[str]:
    """What stays true of `owned` when a wrapper numbers the items afresh."""
    items = all_owned(instance, owned)
    opening_prices(instance.problem.costs, items)  # It refuses a position that does not exist.
    return [instance.item_ids[item] for item in items]
