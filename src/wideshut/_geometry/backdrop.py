"""What a map may draw behind the sites. Points are in the order of `Sites.axes`."""

from __future__ import annotations

from typing import NamedTuple

from wideshut._model.types import Floats, Point


class Outline(NamedTuple):
    """The closed `rings` of a zone. `request` is its position among the requests, or -1."""

    rings: list[Floats]
    request: int


class Backdrop(NamedTuple):
    """The zones that are polygons; an extract's main roads; its places, the largest first."""

    outlines: list[Outline]
    roads: list[Floats]
    names: list[tuple[str, Point]]
