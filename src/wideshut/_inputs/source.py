"""One input, read once however many loaders look at it."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar
from weakref import WeakValueDictionary

from wideshut._inputs.options import ReadOptions
from wideshut._model.errors import InputError
from wideshut._tables.file import File
from wideshut._tables.frames import as_polars

if TYPE_CHECKING:
    import polars as pl

T = TypeVar("T")

Source: TypeAlias = "str | os.PathLike[str] | pl.DataFrame | pl.LazyFrame | Any"
"""A path, or a polars or pandas frame."""

# The inputs that loaders are reading now, by the identity of their paths.
_LENT: WeakValueDictionary[int, Input] = WeakValueDictionary()


class Input(File):
    """A file or a frame, with the user's options and all that has been made of it so far."""

    options: ReadOptions

    def __init__(self, path: Path, options: ReadOptions, frame: pl.DataFrame | None = None) -> None:
        super().__init__(path, options, frame)
        # The tables of `--sites` and `--zones`.
        self.joined: dict[str, Any] = {}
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

    def lend(self) -> Path:
        """The path for a loader. The readers find this input by it, as a frame has no file."""
        _LENT[id(self.path)] = self
        return self.path


def open_input(source: Source, options: ReadOptions | None) -> Input:
    if lent := _LENT.get(id(source)):
        if options is None or options is lent.options:
            return lent
        reopened = Input(Path(lent.name), options, lent.frame)
        reopened.joined = lent.joined
        return reopened
    options = options or ReadOptions()
    if isinstance(source, str | os.PathLike):
        return Input(Path(os.fspath(source)), options)
    return Input(Path("frame"), options, as_polars(source))


def read_text(source: Source, options: ReadOptions | None = None) -> str:
    """Read a file as text, unpacked and decoded. It is for a loader with a format of its own.

    Args:
        source: The path that `load` was given.
    """
    return open_input(source, options).text.decode()
