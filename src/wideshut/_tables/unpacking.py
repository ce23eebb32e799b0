"""A file's bytes, out of whatever archive holds them, within the limits."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from wideshut._model.errors import InputError
from wideshut._tables.options import FileOptions, check_limit

ZIP_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"
_BEST_RATIO = 1032
_LARGE = 1 << 24
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    _GZIP_MARK: gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_CHUNK = 1 << 20
_MOST_LAYERS = 3
_NOT_DATA = re.compile(r"__MACOSX/|(^|/)(\.[^/]*|readme[^/]*|licen[cs]e[^/]*|thumbs\.db)$", re.I)


def read_file(path: Path, options: FileOptions) -> bytes:
    what = f"{path}: its size in bytes"
    try:
        size = path.stat().st_size
        check_limit(options, "max_file_bytes", size, what)
        with path.open("rb") as file:
            chunks = [file.read(size)]
            # A pipe has no size to ask for.
            while chunk := file.read(_CHUNK):
                chunks.append(chunk)
                size += len(chunk)
                check_limit(options, "max_file_bytes", size, what)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: it is a folder, not a file") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    return b"".join(chunks)


def unpack(data: bytes, name: str, options: FileOptions) -> bytes:
    """What is inside gz, bz2, xz and zip layers. A workbook or a shapefile stays a zip."""
    for _ in range(_MOST_LAYERS + 1):
        with archive_errors(name):
            is_zip = data.startswith((ZIP_MARK, b"PK\x05\x06"))
            inner = (_unzipped if is_zip else _decompressed)(data, name, options)
        if inner is None:
            return data
        data = inner
    raise InputError(f"{name}: it is an archive inside an archive, too many times over")


@contextmanager
def archive_errors(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
        *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    ) as error:
        raise InputError(f"{name}: the archive is damaged or cut short ({error})") from None


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """No more than the declared size, which `unpack` has checked."""
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _decompressed(data: bytes, name: str, options: FileOptions) -> bytes | None:
    mark = next((mark for mark in _COMPRESSIONS if re.match(mark, data)), None)
    if mark is None:
        return None
    with _COMPRESSIONS[mark](io.BytesIO(data)) as stream:
        if len(start := bytes(stream.read(_LARGE))) < _LARGE:
            _check_unpacked(len(start), name, options)
            return start
        if mark == _GZIP_MARK:
            # A gz file ends with its unpacked size, which is believed once it has proved large.
            claimed = int.from_bytes(data[-4:], "little")
            _check_unpacked(claimed if claimed <= _BEST_RATIO * len(data) else 0, name, options)
        # Seeking measures the stream and keeps none of it, so a bomb takes little memory.
        _check_unpacked(stream.seek(min(options.max_unpacked_bytes + 1, 2**62)), name, options)
        stream.seek(0)
        return bytes(stream.read())


def _check_unpacked(size: int, name: str, options: FileOptions) -> None:
    check_limit(options, "max_unpacked_bytes", size, f"{name}: its unpacked size in bytes")


def _unzipped(data: bytes, name: str, options: FileOptions) -> bytes | None:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [member for member in archive.infolist() if not member.filename.endswith("/")]
    _check_unpacked(sum(member.file_size for member in members), name, options)
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{name}: the archive has a password. Unpack it first")
    # zipfile unpacks its other methods in pieces of any size, whatever was asked for.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError(f"{name}: the archive is packed in an unusual way. Unpack it first")
    if "xl/workbook.xml" in archive.namelist():
        return None
    if not {"mimetype", "[Content_Types].xml"}.isdisjoint(archive.namelist()):
        raise InputError(f"{name}: this kind of document cannot be read. Save it as xlsx or CSV")
    if any(member.filename.lower().endswith(".shp") for member in members):
        return None
    members = [member for member in members if not _NOT_DATA.search(member.filename)]
    if len(members) != 1:
        listed = ", ".join(repr(PurePosixPath(member.filename).name) for member in members[:5])
        raise InputError(
            f"{name}: the archive must hold one data file, and holds {len(members)}"
            + (f" ({listed}). Unpack the one you mean" if members else "")
        )
    return read_member(archive, members[0])
