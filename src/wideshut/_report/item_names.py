"""Items as people know them: by name, by address, and by their place on a public map."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from wideshut._geometry.instances import Placed
from wideshut._inputs.labels import item_labels
from wideshut._model.instance import Instance
from wideshut._model.types import Point
from wideshut._report.content import PageTable
from wideshut._wrappers.layers import before_leases

_OPENSTREETMAP = "https://www.openstreetmap.org/"


def map_link(point: Point, *, is_area: bool = False) -> str:
    """A site gets a marker. An area is only a view, centred to about a kilometre."""
    lat, lon = _degrees(point, 2 if is_area else 5).split(", ")
    marker = "" if is_area else f"?mlat={lat}&mlon={lon}"
    return f"{_OPENSTREETMAP}{marker}#map={13 if is_area else 17}/{lat}/{lon}"


def _degrees(point: Point, decimals: int) -> str:
    return f"{point[0]:.{decimals}f}, {(point[1] + 180) % 360 - 180:.{decimals}f}"


def item_names(instance: Instance[Any, Any]) -> list[str]:
    """Each item's name in the user's table, with its id if others share the name; else its id."""
    instance = before_leases(instance)
    names = [label.name for label in item_labels(instance)]
    times = Counter(names)
    return [
        id_ if not name else name if times[name] == 1 else f"{name} ({id_})"
        for name, id_ in zip(names, instance.item_ids, strict=True)
    ]


def numbered(items: Sequence[int]) -> dict[int, str]:
    """The numbers that `places_table` gives these items."""
    return {item: str(at) for at, item in enumerate(items, start=1)}


def places_table(instance: Instance[Any, Any], states: dict[int, str]) -> PageTable:
    """Where the items of `states` are. It has no lines if nothing is known beyond their ids."""
    instance = before_leases(instance)
    items, names, labels = list(states), item_names(instance), item_labels(instance)
    ids, links = instance.item_ids, dict[str, str]()
    known = {
        "id": [ids[item] * (ids[item] != names[item]) for item in items],
        "label": [labels[item].details for item in items],
    }
    if isinstance(instance, Placed):
        sites, cells = instance.sites, []
        for point in map(sites.point, items):
            cells.append(
                _degrees(point, 5) if sites.geographic else "{:.10g}, {:.10g}".format(*point)
            )
            links |= {cells[-1]: map_link(point)} if sites.geographic else {}
        known[", ".join(sites.axes)] = cells
    known = {header: cells for header, cells in known.items() if any(cells)}
    return PageTable(
        title="Where they are",
        caption="The coordinates lead to openstreetmap.org." * bool(links),
        headers=["site" if isinstance(instance, Placed) else "item", "status", *known],
        lines=[
            [f"{number}. {names[item]}", states[item], *cells]
            for (item, number), *cells in zip(numbered(items).items(), *known.values(), strict=True)
            if cells
        ],
        links=links,
    )
