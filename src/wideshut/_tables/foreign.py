"""Formats that are not read, known well enough to say what a file is and what to do with it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

from wideshut._model.errors import InputError

_AS_POINTS = "Export its points as GeoJSON or CSV"
_AS_TABLE = "Save its table as CSV or Parquet"
_AS_MATRIX = (
    "Save it as a CSV matrix: a header of site ids, and a row for each request, its id first"
)
_BINARY = {
    rb"\xd0\xcf\x11\xe0": ("an old or locked Excel file", "Save it as xlsx or CSV"),
    rb"[\x03\x83].[\x01-\x0c][\x01-\x1f].{8}\0\0": ("a shapefile's dBase table", "Give its .shp"),
    rb"SQLite format 3\0": ("an SQLite database", _AS_TABLE),
    rb".{4}\n\tOSMHeader": ("an OpenStreetMap extract", "It can only be the roads"),
    rb"ARROW1\0|FEA1\0": ("an Arrow or Feather file", _AS_TABLE),
    rb"\x93NUMPY": ("a NumPy array", _AS_MATRIX),
    rb"\x89HDF": ("HDF5 or OMX", _AS_MATRIX),
    rb"\x80[\x02-\x05]": ("a Python pickle", _AS_TABLE),
    rb"RDX\d\n|X\n\0\0\0": ("R data", _AS_TABLE),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": ("an image or a raster", _AS_TABLE),
    rb"%PDF-": ("a PDF", _AS_TABLE),
    rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd": ("a 7z, rar or zstd archive", "Unpack it first"),
}
_MARKUP = {
    rb"\s*(<\?xml[^>]*>\s*)?<(kml|gpx|osm)\b": ("KML, GPX or OpenStreetMap XML", _AS_POINTS),
    rb"\s*<(\?xml|!(?i:doctype)|(?i:html|table)[ >])": ("XML or a web page", _AS_TABLE),
    rb"NAME ?:.{1,500}\nDIMENSION ?:": ("a TSPLIB file", "Save its nodes as CSV, under id,x,y"),
    rb"\s*\[\s*\[[-\d\s]": ("a JSON array of arrays", _AS_MATRIX),
}
_JSON_KEYS = {
    ("durations", "distances"): ("a router's travel table, such as OSRM's", _AS_MATRIX),
    ("origin_addresses", "sources_to_targets"): ("a router's travel table", _AS_MATRIX),
    ("arcs",): ("TopoJSON", _AS_POINTS),
    ("features",): ("Esri JSON", _AS_POINTS),
}


def refusal(name: str, kind: tuple[str, str]) -> InputError:
    return InputError(f"{name}: it seems to be {kind[0]}, which cannot be read. {kind[1]}")


def refuse_binary(name: str, content: bytes) -> None:
    _refuse_by_start(name, content, _BINARY)


def refuse_markup(name: str, text: bytes) -> None:
    _refuse_by_start(name, text, _MARKUP)


def refuse_json_document(name: str, document: object, count_known: Callable[..., int]) -> None:
    """A file's only value, which is no row of a table if it holds lists and has no known name."""
    if not isinstance(document, dict) or document.get("type") in ("FeatureCollection", "Feature"):
        return
    lists = [key for key, value in document.items() if isinstance(value, list)]
    for keys, kind in _JSON_KEYS.items():
        if not set(keys).isdisjoint(lists):
            raise refusal(name, kind)
    nested = [key for key in lists if any(isinstance(each, list | dict) for each in document[key])]
    if nested and not count_known(list(document), [list(map(str, document.values()))]):
        advice = "Save its table alone, as CSV or as an array of objects"
        raise refusal(name, (f"a JSON document with the list {nested[0]!r}", advice))


def _refuse_by_start(name: str, data: bytes, kinds: Mapping[bytes, tuple[str, str]]) -> None:
    for start, kind in kinds.items():
        if re.match(start, data, re.S):
            raise refusal(name, kind)
