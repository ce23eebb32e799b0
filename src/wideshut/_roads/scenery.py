"""An extract's main roads and place names, which are kept beside its graph for maps."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from wideshut._model.errors import InputError
from wideshut._model.extras import from_extra
from wideshut._model.types import Floats, Point

_FILE = "scenery.json"
_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary")
# The most important first.
_PLACES = ("city", "town", "suburb", "village", "quarter", "neighbourhood", "hamlet")


def save_scenery(extract: Path, folder: Path, name: str) -> None:
    osmium = from_extra("roads", "osmium", "--roads")
    tags = [("highway", kind) for kind in _MAIN_ROADS] + [("place", kind) for kind in _PLACES]
    found = osmium.FileProcessor(extract, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    roads, places = [], []
    try:
        for each in found.with_filter(osmium.filter.TagFilter(*tags)):
            if each.is_way() and each.tags.get("highway") in _MAIN_ROADS:
                roads.append([(at.lat, at.lon) for at in each.nodes if at.location.valid()])
            elif each.is_node() and each.tags.get("place") in _PLACES and "name" in each.tags:
                rank = _PLACES.index(each.tags["place"])
                places.append((rank, each.tags["name"], each.lat, each.lon))
    except (RuntimeError, osmium.InvalidLocationError) as error:
        raise InputError(f"{name}: the extract is damaged ({error})") from None
    scenery = {"roads": [road for road in roads if road[1:]], "places": sorted(places)}
    (folder / _FILE).write_text(json.dumps(scenery), "utf-8")


def scenery_around(folder: Path, points: Floats) -> tuple[list[Floats], list[tuple[str, Point]]]:
    """The roads and the named places in the box of `points`, made twice as wide and high."""
    scenery = json.loads((folder / _FILE).read_text("utf-8"))
    low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
    margin = (high - low).max() / 2 + 0.01

    def meets(line: Floats) -> bool:
        return bool(((line.max(axis=0) > low - margin) & (line.min(axis=0) < high + margin)).all())

    places = [(name, (lat, lon)) for _, name, lat, lon in scenery["places"]]
    roads = list(filter(meets, map(np.array, scenery["roads"])))
    return roads, [(name, at) for name, at in places if meets(np.array([at]))]
