"""A tiny extract whose travel times can be worked out by hand."""

import math
from importlib.util import find_spec

HAS_ROUTER = find_spec("osrm") is not None
KM_PER_DEGREE = 111.195


def place(east, north=0.0):
    """Latitude and longitude, so many km from the west end of the main road."""
    return 45 + north / KM_PER_DEGREE, 7 + east / (KM_PER_DEGREE * math.cos(math.radians(45)))


def table(header, *rows):
    """CSV text. Each row ends with km east and north, which become lat and lon."""
    lines = [",".join(map(str, (*row[:-2], *place(*row[-2:])))) for row in rows]
    return "\n".join([f"{header},lat,lon".lstrip(","), *lines])


def extract():
    """A road 10 km long, and at its east end a one-way square of 2 km that goes north first.

    A footpath joins the square's north-west corner to the road's west end.
    """
    corners = [(0, 0), (5, 0), (10, 0), (10, 2), (12, 2), (12, 0)]
    road = {"highway": "primary", "maxspeed": "75"}
    ways = [([1, 2, 3], road), ([3, 4, 5, 6, 3], road | {"oneway": "yes"})]
    ways.append(([1, 4], {"highway": "footway"}))
    lines = ['<osm version="0.6">']
    for number, km in enumerate(corners, 1):
        tags = _tags({"place": "village", "name": "Mid & Way"} if number == 2 else {})
        lines.append(
            '<node id="{}" lat="{:.7f}" lon="{:.7f}">{}</node>'.format(number, *place(*km), tags)
        )
    for number, (nodes, tags) in enumerate(ways, 1):
        references = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{number}">{references}{_tags(tags)}</way>')
    return "\n".join([*lines, "</osm>"])


def _tags(tags):
    return "".join(f'<tag k="{k}" v="{v.replace("&", "&amp;")}"/>' for k, v in tags.items())
