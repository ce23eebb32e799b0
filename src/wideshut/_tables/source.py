"""One input, read once, and the path that carries it to a loader."""

from __future__ import annotations

import io
import os
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from wideshut._model.errors import InputError
from wideshut._tables.decoding import decode
from wideshut._tables.frames import as_polars
from wideshut._tables.options import ReadOptions
from wideshut._tables.unpacking import ZIP_MARK, read_file, unpack

if TYPE_CHECKING:
    import polars as pl

    _LocalPath = Path
else:
    # Before Python 3.12, only the concrete class of this system can be subclassed.
    _LocalPath = type(Path())

T = TypeVar("T")

Source: TypeAlias = "str | os.PathLike[str] | pl.DataFrame | pl.LazyFrame | Any"
"""A path, or a polars or pandas frame."""

_PARQUET_MARK = b"PAR1"


class Input:
    """A file or a frame, with the user's options and all that has been made of it so far."""

    def __init__(self, path: Path, options: ReadOptions, frame: pl.DataFrame | None = None) -> None:
        self.path = path
        self.name = str(path)
        self.options = options
        self.frame = frame
        self._made: dict[object, Any] = {}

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
        return decode(self.content, self.name)

    @property
    def kind(self) -> str:
        if self.frame is not None:
            return "frame"
        if self.content.startswith(ZIP_MARK):
            return "workbook"
        is_parquet = self.content.startswith(_PARQUET_MARK) and b"\0" in self.content
        return "parquet" if is_parquet else "text"

    def once(self, make: Callable[[Input], T]) -> T:
        """`make(self)`, or its error, remembered so that several loaders share the work."""
        if make not in self._made:
            try:
                self._made[make] = make(self)
            except InputError as error:
                self._made[make] = error
        made: T = self._made[make]
        if isinstance(made, InputError):
            raise made
        return made

    def made(self, make: Callable[[Input], T]) -> T | None:
        """What `once(make)` gave, if it was asked for and worked."""
        made = self._made.get(make)
        return None if isinstance(made, InputError) else made

    def carrier(self) -> Path:
        """A path that any loader can take, and in which the readers find this input again."""
        path = _Carrier(self.path)
        path.carried = self
        return path


class _Carrier(_LocalPath):
    # A path derived from this one, such as its parent, carries nothing.
    carried: Input | None = None


def open_input(source: Source, options: ReadOptions | None) -> Input:
    if isinstance(source, _Carrier) and (carried := source.carried):
        if options is None or options is carried.options:
            return carried
        return Input(carried.path, options, carried.frame)
    options = options or ReadOptions()
    if isinstance(source, str | os.PathLike):
        return Input(Path(os.fspath(source)), options)
    return Input(Path("frame"), options, as_polars(source))
