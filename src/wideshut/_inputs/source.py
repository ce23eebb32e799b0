"""One input, read once however many loaders look at it."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from attrs import asdict, define, field, frozen

from wideshut._gis.geometry_column import split_frame
from wideshut._model.errors import InputError
from wideshut._model.types import Stages
from wideshut._roles.columns import Columns
from wideshut._roles.matrix import Matrix, read_matrix
from wideshut._roles.names import count_roles
from wideshut._roles.options import ReadOptions, chosen_columns
from wideshut._roles.reading import read_columns
from wideshut._roles.rows import without_notes, without_units
from wideshut._roles.table import Table
from wideshut._roles.words import plain
from wideshut._tables.coverage_data import coverage_sheet, is_coverage
from wideshut._tables.decoding import GUESSES
from wideshut._tables.file import File
from wideshut._tables.formats import is_delimited, read_sheet
from wideshut._tables.frames import as_polars
from wideshut._tables.matrix import MatrixReader
from wideshut._tables.options import chosen_matrix
from wideshut._tables.sheet import Sheet, without_idle_rows

if TYPE_CHECKING:
    import polars as pl

T = TypeVar("T")
JOINED = {"sites": "item", "zones": "request"}

Source: TypeAlias = "str | os.PathLike[str] | pl.DataFrame | pl.LazyFrame | Any"
"""A path, or a polars or pandas frame."""


@define
class Job:
    """Whether prices can change the answer, and the columns that the loader says that it reads."""

    needs_prices: bool = True
    roles: Sequence[str] = ()


@frozen
class Wanted:
    """Where distances from sites are to be measured to, if they become a table."""

    demand: list[Columns] = field(factory=list)
    anywhere: bool = False
    progress: Stages = lambda *_: None
    as_table: bool = False  # even with neither roads nor zones


class Input(File):
    """A file or a frame, with the user's options and all that has been made of it so far."""

    options: ReadOptions

    def __init__(self, path: Path, options: ReadOptions, frame: pl.DataFrame | None = None) -> None:
        super().__init__(path, options, frame)
        self.joined: dict[str, Columns] = {}  # the tables of `--sites` and `--zones`
        self.neighbours: list[Input] = []  # any other files that its loader opens
        self.job, self.wanted = Job(), Wanted()
        self.was_opened = False  # by a loader, through its options
        self.was_listed = False  # by the latest loader, through `read_catalogue`
        self._made: dict[object, Any] = {}
        chosen = {plain(name) for names in chosen_columns(options).values() for name in names}
        self.count_known = partial(count_roles, chosen=chosen)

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

    def read_sheet(self) -> Sheet:
        sheet = without_idle_rows(read_sheet(self, self.count_known), self.name)
        return without_notes(without_units(sheet, self.name), self.name)

    def read_table(self) -> Columns:
        if is_coverage(self):
            by_line = "line" in map(plain, chosen_columns(self.options).get("request", ()))
            sheet = coverage_sheet(self, by_line=by_line)
            return Columns(
                self.name, sheet, self.options, {"item": [0], "request": [len(sheet.names) - 1]}
            )
        return self._with_encoding(
            read_columns(self.name, self.once(Input.read_sheet), self.options)
        )

    def read_matrix(self) -> Matrix | None:
        if is_coverage(self) or (self._has_shapes() and not chosen_matrix(self.options)):
            return None
        listed: dict[str, set[str]] = {role: set() for role in JOINED.values()}
        for flag, table in self.joined.items():
            listed[JOINED[flag]] = {cell for cells in table.ids() for cell in cells}
        reader = MatrixReader(self, self.count_known, lambda: self.once(Input.read_sheet))
        if matrix := read_matrix(self.name, reader, self.options, listed):
            for side in matrix.requests, matrix.items:
                self._with_encoding(side)
        return matrix

    def _has_shapes(self) -> bool:
        return not is_delimited(self) and self.once(Input.read_sheet).geometry is not None

    def _with_encoding(self, table: Columns) -> Columns:
        if self.kind == "text" and self.encoding in GUESSES and not self.options.encoding:
            table.is_guessed = True
            table.remarks.append("as Windows-1252 text (for another code page, give --encoding)")
        return table


def table_of(source: Input) -> Columns:
    return source.read_table()


@frozen(kw_only=True)
class LoaderOptions(ReadOptions):
    """What a loader is given: the user's options, and the input that its path stands for."""

    source: Input = field(eq=False, repr=False)


def options_for_loader(source: Input) -> ReadOptions:
    return LoaderOptions(**asdict(source.options, recurse=False), source=source)


def open_input(source: Source, options: ReadOptions | None) -> Input:
    given = options.source if isinstance(options, LoaderOptions) else None
    if options and given:
        given.was_opened = True
        options = ReadOptions(
            **asdict(options, recurse=False, filter=lambda f, _: f.name != "source")
        )
    options = options or ReadOptions()
    if isinstance(source, str | os.PathLike):
        path, frame, geometry = Path(source), None, None
    else:
        source, geometry = split_frame(source)
        path, frame = Path("frame"), as_polars(source)
    if given and frame is None and os.path.realpath(path) == os.path.realpath(given.path):
        if options == given.options or options.plan_format:
            return given
        frame, geometry = given.frame, given.geometry
    opened = Input(path, options, frame)
    opened.geometry = geometry
    if given:
        opened.joined = given.joined if path == given.path else {}
        given.neighbours.append(opened)
    return opened


def read_table(source: Source, options: ReadOptions | None = None) -> Table:
    """Read CSV, TSV, xlsx, Parquet, JSON Lines or GeoJSON, or a pandas or polars frame.

    The content decides the format, the encoding, the separator and which row is the header. In
    a loader, pass the `source` and `options` that `load` was given.
    """
    return Table(open_input(source, options).once(table_of))


def read_text(source: Source, options: ReadOptions | None = None) -> str:
    """Read a file as text, unpacked and decoded. It is for a loader with a format of its own.

    Args:
        source: The path that `load` was given.
    """
    return open_input(source, options).text.decode()
