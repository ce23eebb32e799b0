"""The text of a format 1 plan's instance, decoded as the release that wrote it did.

Such a plan stores the file and not its encoding, so this rule can never change.
"""

from __future__ import annotations

import codecs
from contextlib import suppress
from typing import TYPE_CHECKING

from wideshut._tables.decoding import FORMAT_1_ENCODING as FORMAT_1_ENCODING

if TYPE_CHECKING:
    from typing_extensions import Buffer


def _decode(content: Buffer, errors: str = "strict") -> tuple[str, int]:
    data = bytes(content)
    even, odd = data[:4096:2].count(0), data[1:4096:2].count(0)
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16")
    elif max(even, odd) > max(len(data[:4096]) // 8, 4 * min(even, odd), 1):
        text = data.decode("utf-16-le" if odd > even else "utf-16-be")
    else:
        text = "".join(map(_decode_line, data.splitlines(keepends=True)))
    return text, len(data)


def _decode_line(line: bytes) -> str:
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return line.decode(encoding)
    return line.decode("latin-1")


codecs.register({FORMAT_1_ENCODING: codecs.CodecInfo(codecs.utf_8_encode, _decode)}.get)
