"""A file or a frame, read and unpacked once."""

from __future__ import annotations

import io
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from wideshut._gis.geometry_column import GeometryColumn
from wideshut._gis.layers import holds_layers
from wideshut._tables.decoding import as_lines, as_utf8, encoding_of
from wideshut._tables.foreign import refuse_binary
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
        self.geometry: GeometryColumn | None = None  # of a frame
        # What an older plan stores was accepted once, so it meets no refusal that came later.
        self.is_strict = options.plan_format not in (1, 2)

    @cached_property
    def stored(self) -> bytes:
        """The bytes of the file; for a frame, of a Parquet file that reads the same."""
        if self.frame is None:
            return read_file(self.path, self.options)
        buffer = io.BytesIO()
        self.frame.write_parquet(buffer, metadata=self.geometry and self.geometry.as_metadata())
        return buffer.getvalue()

    @cached_property
    def content(self) -> bytes:
        return unpack(self.stored, self.name, self.options)

    @cached_property
    def encoding(self) -> str:
        return encoding_of(self.content, self.options.encoding)

    @cached_property
    def text(self) -> bytes:
        refuse_binary(self.name, self.content)
        return as_lines(self.decoded(), self.name)

    def decoded(self) -> bytes:
        return as_utf8(self.content, self.name, self.encoding)

    @cached_property
    def kind(self) -> str:
        if self.frame is not None:
            return "frame"
        if is_journal(self.path):
            return "journal"
        if holds_layers(self.content):
            return "layers"
        if self.content.startswith(ZIP_MARK):
            return "workbook"
        is_parquet = self.content.startswith(_PARQUET_MARK) and b"\0" in self.content
        return "parquet" if is_parquet else "text"
