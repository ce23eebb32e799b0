"""Text as people save it, turned into UTF-8 with one kind of line end."""

from __future__ import annotations

import re

from wideshut._model.errors import InputError

GUESSES = ("cp1252", "latin_1")
"""What text that is not Unicode is read as. Any bytes are Latin-1."""

# The first three win wherever they fit: left to choose, the library misreads most small tables.
# It also judges text as prose, and at its own threshold refuses sound tables of prices.
_ENCODINGS = ["utf_8", *GUESSES, "utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_MOST_NOISE = 2
_SAMPLE = 4096
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_CODE_FENCE = re.compile(rb"\s*```\w*[ \t]*(?=\n)")


def encoding_of(data: bytes, named: str | None) -> str:
    """The user's encoding is for all files, so it gives way to one that is plainly Unicode."""
    from charset_normalizer import from_bytes

    is_plain = data.isascii()
    matches = from_bytes(
        data[:_SAMPLE] if is_plain else data, cp_isolation=_ENCODINGS, threshold=_MOST_NOISE
    )
    best = min(matches, key=lambda each: min(_ENCODINGS.index(each.encoding), 3), default=None)
    is_unicode = best is not None and (best.bom or (best.encoding == "utf_8" and not is_plain))
    return named if named and not is_unicode else best.encoding if best else GUESSES[-1]


def as_utf8(data: bytes, name: str, encoding: str) -> bytes:
    # Plain ASCII may be a large matrix, of which no copy should be made.
    if encoding == "utf_8" and data.isascii():
        return data
    try:
        return data.decode(encoding).replace("\ufeff", "").encode()
    except UnicodeError as error:
        raise InputError(f"{name}: {error}. Is --encoding {encoding} right?") from None


def as_lines(data: bytes, name: str) -> bytes:
    """UTF-8 with a line feed after each line."""
    sample = data[:_SAMPLE]
    if len(_CONTROL.findall(sample)) > 1 + len(sample) // 50:
        raise InputError(f"{name}: it is not text, a workbook, Parquet, or an archive of one")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\0\x1a")
    if (fence := _CODE_FENCE.match(data)) and data.rstrip().endswith(b"```"):
        data = b"\n" * fence[0].count(b"\n") + data[fence.end() :].rstrip()[:-3]
    if not data or data.isspace():
        raise InputError(f"{name}: the file is empty")
    return data if data.endswith(b"\n") else data + b"\n"
