"""GeoPackage, FlatGeobuf and shapefiles, read by GDAL through pyogrio."""

from __future__ import annotations

import io
import re
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from wideshut._model.errors import InputError, abridged
from wideshut._model.extras import from_extra

_STARTS = {".gpkg": rb"SQLite format 3\0.{52}GP", ".fgb": rb"fgb\x03", ".shp": rb"\0\0\x27\x0a"}
_OF_A_SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def holds_layers(content: bytes) -> bool:
    return _suffix(content) is not None or bool(_shapefile_parts(content))


def read_layer(
    path: Path, content: bytes, sheets: Sequence[str], check_size: Callable[[int, int], None]
) -> Any:
    """The GeoDataFrame of the file's only layer, or of the one among `sheets`."""
    from_extra("gis", "geopandas", f"{path}: reading a GIS file")
    from pyogrio.errors import DataLayerError, DataSourceError

    with tempfile.TemporaryDirectory() as scratch:
        place = _on_disk(path, content, Path(scratch))
        for shapes in (
            place.glob("*.shp") if place.is_dir() else [place] * (_suffix(content) == ".shp")
        ):
            if not any(shapes.with_suffix(each).exists() for each in (".dbf", ".DBF")):
                raise InputError(
                    f"{path}: the shapefile lacks its .dbf file, which has the columns"
                )
        try:
            # GDAL warns of much that it has mended, such as the winding of a ring.
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                return _read(place, str(path), sheets, check_size)
        except (DataSourceError, DataLayerError, UnicodeError) as error:
            raise InputError(f"{path}: it is damaged, or a part is missing ({error})") from None


def _read(
    place: Path, name: str, sheets: Sequence[str], check_size: Callable[[int, int], None]
) -> Any:
    import pyogrio

    every = pyogrio.list_layers(place).tolist()
    layers = [layer for layer, _ in every if layer in sheets]
    layers = layers or [layer for layer, shapes in every if shapes]
    if len(layers) != 1:
        if not (listed := abridged([repr(layer) for layer, _ in every], 12)):
            raise InputError(f"{name}: it has no layer that can be read")
        raise InputError(f"{name}: its layers are {listed}. Choose one with --sheet")
    about = pyogrio.read_info(place, layers[0])
    check_size(about["features"], len(about["fields"]) + 1)
    return pyogrio.read_dataframe(place, layer=layers[0])


def _on_disk(path: Path, content: bytes, scratch: Path) -> Path:
    """A file is read where it is, since others beside it are part of it. An archive is unpacked."""
    if parts := _shapefile_parts(content):
        archive = zipfile.ZipFile(io.BytesIO(content))
        for member, part in parts.items():
            (scratch / f"{part.stem}{part.suffix.lower()}").write_bytes(archive.read(member))
        return scratch
    if path.suffix.lower() == _suffix(content):
        return path.absolute()
    (copy := scratch / f"layer{_suffix(content)}").write_bytes(content)
    return copy


def _suffix(content: bytes) -> str | None:
    return next((each for each, start in _STARTS.items() if re.match(start, content, re.S)), None)


def _shapefile_parts(content: bytes) -> dict[str, PurePosixPath]:
    """The members of a zip file that make up its shapefiles."""
    names = zipfile.ZipFile(io.BytesIO(content)).namelist() if content[:4] == b"PK\3\4" else []
    parts = {name: PurePosixPath(name.replace("\\", "/")) for name in names}
    parts = {
        n: p for n, p in parts.items() if p.suffix.lower() in _OF_A_SHAPEFILE and p.name[0] != "."
    }
    return parts if any(part.suffix.lower() == ".shp" for part in parts.values()) else {}
