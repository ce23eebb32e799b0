"""One input, read once, and the path that carries it to a loader."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from wideshut._inputs.options import ReadOptions
from wideshut._model.errors import InputError
from wideshut._tables.file import File
from wideshut._tables.frames import as_polars

if TYPE_CHECKING:
    import polars as pl

    _LocalPath = Path
else:
    # Before Python 3.12, only the concrete class of this system can be subclassed.
    _LocalPath = type(Path())

T = TypeVar("T")

Source: TypeAlias = "str | os.PathLike[str] | pl.DataFrame | pl.LazyFrame | Any"
"""A path, or a polars or pandas frame."""


class Input(File):
    """A file or a frame, with the user's options and all that has been made of it so far."""

    options: ReadOptions

    def __init__(self, path: Path, options: ReadOptions, frame: pl.DataFrame | None = None) -> None:
        super().__init__(path, options, frame)
        self._made: dict[object, Any] = {}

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
