"""A file or a frame, read and unpacked once."""

from __future__ import annotations

import io
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from wideshut._tables.decoding import decode
from wideshut._tables.journal_file import is_journal
from wideshut._tables.options import FileOptions
from wideshut._tables.unpacking import ZIP_MARK, read_file, unpack

if TYPE_CHECKING:
    import polars as pl

_PARQUET_MARK = b"PAR1"


class File:
    def __init__(self, path: Path, options: FileOptions, frame: pl.DataFrame | None = None) -> None:
        self.path = path
        self.name = str(path)
        self.options = options
        self.frame = frame
        self.encoding: str | None = None  # known once the text is

    @cached_property
    def stored(self) -> bytes:
        """The bytes of the file; for a frame, of a Parquet file that reads the same."""
        if self.frame is None:
            return read_file(self.path, self.options)
        buffer = io.BytesIO()
        self.frame.write_parquet(buffer)
        return buffer.getvalue()

    @cached_property
    def content(self) -> bytes:
        return unpack(self.stored, self.name, self.options)

    @cached_property
    def text(self) -> bytes:
        text, self.encoding = decode(self.content, self.name, self.options.encoding)
        return text

    @cached_property
    def kind(self) -> str:
        if self.frame is not None:
            return "frame"
        if is_journal(self.path):
            return "journal"
        if self.content.startswith(ZIP_MARK):
            return "workbook"
        is_parquet = self.content.startswith(_PARQUET_MARK) and b"\0" in self.content
        return "parquet" if is_parquet else "text"
