"""The made-up town's streets, as an OpenStreetMap extract."""

from __future__ import annotations

from itertools import product

import numpy as np

from wideshut_examples._roads import BRIDGES_KM, RIVER_KM
from wideshut_examples._town import DISTRICTS, HALF_WIDTH_KM, to_degrees

# Streets that run north this far east of the centre, or east over a bridge, are main roads.
_AVENUES_KM = (-4.0, 0.0, 5.0)


def extract() -> str:
    """A grid of streets that a river cuts in two, in OpenStreetMap's XML."""
    blocks = np.arange(0.5 - HALF_WIDTH_KM, HALF_WIDTH_KM).tolist()
    steps, across = sorted([*blocks, *BRIDGES_KM]), sorted([*blocks, *_AVENUES_KM])
    banks = [km for km in across if km < RIVER_KM], [km for km in across if km > RIVER_KM]
    corners = {km: at + 1 for at, km in enumerate(product(steps, across))}
    streets = [([(north, east) for north in steps], east in _AVENUES_KM) for east in across]
    for north in steps:
        is_main = north in BRIDGES_KM
        spans = [across] if is_main else banks
        streets += [([(north, east) for east in span], is_main) for span in spans]
    lines = [f"{_node(number, km)}/>" for km, number in corners.items()]
    places = [(name, about[:2]) for name, about in DISTRICTS.items() if name != "outskirts"]
    for number, (name, km) in enumerate(places, len(corners) + 1):
        lines.append(f"{_node(number, km)}>{_tags(place='suburb', name=name.title())}</node>")
    for number, (street, is_main) in enumerate(streets, 1):
        nodes = "".join(f'<nd ref="{corners[km]}"/>' for km in street)
        kind = _tags(highway="primary" if is_main else "tertiary")
        lines.append(f'<way id="{number}">{nodes}{kind}</way>')
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>\n"])


def _node(number: int, km: tuple[float, float]) -> str:
    lat, lon = to_degrees(np.array(km)).tolist()
    return f'<node id="{number}" lat="{lat}" lon="{lon}"'


def _tags(**tags: str) -> str:
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
