"""Text as people save it, turned into UTF-8 with one kind of line end."""

from __future__ import annotations

import re

from wideshut._model.errors import InputError, warn
from wideshut._tables.foreign import refuse_binary

FORMAT_1_ENCODING = "wideshut_format_1"
"""Reads bytes as the first release did, for the plans that it wrote."""

# Left to choose among all code pages, the library misreads most small tables.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]
# It judges text as prose. At its own threshold, and by its own ranking, it refuses or garbles
# sound tables of prices and test names, so the usual encodings win wherever they fit.
_MOST_NOISE = 2
_PREFERENCE = {"utf_8": -2, "cp1252": -1}
_SAMPLE, _SEARCHED = 4096, 1 << 18
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
# What other code pages look like in Windows-1252: a sign inside a word, or accents alone.
_GARBLED = re.compile(
    r"[£¥³¹¼¾¯][a-zà-ÿ]{2}|[a-zà-ÿ]{2}[³¹¼¾¿¥Ÿ]|[a-z][³¹¼¾¿][a-z]|[À-ÿ]{4}|(?:[¡-¿][À-ÿ]){2}"
)
_CODE_FENCE = re.compile(rb"\s*```\w*[ \t]*(?=\n)")


def decode(data: bytes, name: str, encoding: str | None) -> tuple[bytes, str]:
    """UTF-8 with no byte-order mark and a line feed after each line; and the encoding it had."""
    refuse_binary(name, data)
    # Plain ASCII may be a large matrix, of which no copy should be made.
    is_plain, is_guessed = data.isascii() and not encoding, not encoding
    encoding = encoding or _encoding_of(data[:_SAMPLE] if is_plain else data, name)
    try:
        if not (is_plain and encoding == "utf_8"):
            data = data.decode(encoding).replace("\ufeff", "").encode()
    except UnicodeError as error:
        raise InputError(f"{name}: {error}. Is --encoding {encoding} right?") from None
    sample = data[:_SAMPLE]
    if len(_CONTROL.findall(sample)) > 1 + len(sample) // 50:
        raise InputError(f"{name}: it is not text, a workbook, Parquet, or an archive of one")
    if is_guessed and encoding == "cp1252":
        _warn_if_garbled(data[:_SEARCHED].decode(errors="ignore"), name)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\0\x1a")
    if (fence := _CODE_FENCE.match(data)) and data.rstrip().endswith(b"```"):
        data = b"\n" * fence[0].count(b"\n") + data[fence.end() :].rstrip()[:-3]
    if not data or data.isspace():
        raise InputError(f"{name}: the file is empty")
    return data if data.endswith(b"\n") else data + b"\n", encoding


def _warn_if_garbled(text: str, name: str) -> None:
    if found := _GARBLED.search(text):
        start = max(found.start() - 20, 0)
        words = re.finditer(r'[^\s,;|"]+', text[start : found.end() + 20])
        word = next(each[0] for each in words if start + each.end() >= found.end())
        warn(
            f"{name}: it was read as Windows-1252, in which {word!r} looks wrong. Name the right "
            "encoding, such as --encoding cp1250 for Central Europe or cp1251 for Cyrillic"
        )


def _encoding_of(data: bytes, name: str) -> str:
    from charset_normalizer import from_bytes

    matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=_MOST_NOISE)
    if not matches:
        raise InputError(
            f"{name}: it is not text in Unicode or Windows-1252, a workbook, Parquet, or an "
            "archive of one. If it is text, name its --encoding"
        )
    return min((match.encoding for match in matches), key=lambda each: _PREFERENCE.get(each, 0))
