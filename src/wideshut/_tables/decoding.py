"""Text as people save it, turned into UTF-8 with one kind of line end."""

from __future__ import annotations

import codecs
import re

from wideshut._model.errors import InputError

# UTF-32 comes first, since one of its marks starts with one of UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 4096
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_CODE_FENCE = re.compile(rb"\s*```\w*[ \t]*(?=\n)")


def decode(data: bytes, name: str) -> bytes:
    """UTF-8 with no byte-order mark, in which every line ends in a line feed."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: it is an old or locked Excel file. Save it as xlsx or CSV")
    if not data.isascii() or b"\0" in data[:_SAMPLE]:
        data = _as_utf8(data, name)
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


def _as_utf8(data: bytes, name: str) -> bytes:
    declared = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    declared = declared or _unmarked_utf16(data[:_SAMPLE])
    try:
        text = data.decode(declared or "utf-8")
    except UnicodeDecodeError as error:
        if declared not in (None, "utf-8"):
            raise InputError(
                f"{name}: its {error.encoding} text is damaged at byte {error.start}"
            ) from None
        # Line by line, since a log may have been added to by programs that disagree.
        text = "".join(map(_utf8_or_windows, data.splitlines(keepends=True)))
    return text.replace("\ufeff", "").encode()


def _unmarked_utf16(sample: bytes) -> str | None:
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= max(len(sample) // 8, 4 * min(even, odd), 1):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _utf8_or_windows(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        pass
    try:
        return line.decode("cp1252")
    except UnicodeDecodeError:
        return line.decode("latin-1")
