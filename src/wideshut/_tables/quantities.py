"""Whole columns of cells as numbers, and as distances, which have units and may have no route."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.units import METRES, SECONDS, SPELLINGS, conversion
from wideshut._tables.decimals import EITHER_WAY, decimal_mark, read_number
from wideshut._tables.options import LARGEST_NUMBER
from wideshut._tables.sheet import cleaned, shown

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats

_SAMPLE = 200
_INFINITY = ("inf", "+inf", "infinity", "∞")
_WITH_UNIT = re.compile(r"([^a-z]*\d) ?([a-z]+)\.?")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


class BadCell(Exception):
    """The `cause` follows the name of the cell's column. Only the caller knows the line."""

    def __init__(self, index: int, cause: str) -> None:
        self.index, self.cause = index, cause


def proven_mark(cells: pl.Series) -> str | None:
    """The decimal mark, if some cells can be read in one way only."""
    return decimal_mark(cells.head(_SAMPLE).drop_nulls()) or decimal_mark(
        cells.filter(cells.str.contains("[.,]") & ~cells.str.contains(EITHER_WAY)).head(_SAMPLE)
    )


def settled_mark(
    cells: pl.Series, separator: str | None, beside: Callable[[], str | None], kind: str = ""
) -> str:
    """The decimal mark of `cells`. `beside` gives that of the table's other columns.

    The `kind` may be "counts", which are whole, or "coordinates", which are not rounded at will.
    """
    if mark := proven_mark(cells):
        return mark
    if not len(doubts := cells.str.contains(EITHER_WAY).arg_true()):
        return "."
    own, other = ",." if "," in cells[doubts[0]] else ".,"
    if own == "." and separator is None:  # Other formats store true numbers.
        return own
    is_usual = (own == ",") == (separator == ";")
    if (mark := beside()) == other or (kind == "counts" and (own == "," or not is_usual)):
        return other
    # Whole numbers under 1,000 beside others with exactly three decimals look grouped in threes.
    short, long = (cells.str.contains(rf"^\D*[1-9]\d{n}\D*$").any() for n in ("{0,2}", "{3,}"))
    looks_grouped = kind != "coordinates" and (short or kind == "counts") and not long
    if (mark or is_usual) and not looks_grouped:
        return own
    raise BadCell(
        doubts[0],
        f"has {shown(cells[doubts[0]])}, whose {own!r} could mark decimals or thousands. "
        "Give --format decimal-point or --format decimal-comma",
    )


def as_numbers(cells: pl.Series, mark: str) -> Floats:
    """NaN where there is a gap."""
    import polars as pl

    plain = cells.str.replace(",", ".", literal=True) if mark == "," else cells
    values = _cast(plain)
    odd = values.is_null() & cells.is_not_null()
    if mark == ",":
        odd |= cells.str.contains(".", literal=True).fill_null(False)
    numbers: Floats = values.to_numpy(writable=True)
    if odd.any():
        texts = cleaned(cells.filter(odd)).fill_null("")
        read = {text: read_number(text, mark) for text in texts.unique(maintain_order=True)}
        for text in (text for text, number in read.items() if number is None):
            index = odd.arg_true()[texts.index_of(text) or 0]
            raise BadCell(index, f"must be a number, not {shown(text)}")
        numbers[odd.to_numpy()] = texts.replace_strict(read, return_dtype=pl.Float64).to_numpy()
    return numbers


def check_finite(numbers: Floats) -> None:
    for index in np.flatnonzero(np.abs(numbers) > LARGEST_NUMBER)[:1].tolist():
        rule = f"must be a finite number within ±{LARGEST_NUMBER:g}"
        raise BadCell(index, f"{rule}, not {numbers[index]:g}")


def are_no_distances(values: Floats) -> np.typing.NDArray[np.bool_]:
    return ~(values >= 0) | ((values > LARGEST_NUMBER) & (values < math.inf))


def _cast(cells: pl.Series) -> pl.Series:
    import polars as pl

    # As a frame, so that its chunks are cast side by side.
    return cells.to_frame().select(pl.first().cast(pl.Float64, strict=False)).to_series()


class DistanceCells:
    """Reads distances, in pieces if need be. `unit` is theirs, or empty until a cell says it."""

    def __init__(
        self, no_route: Sequence[str], unit: str, mark: Callable[[pl.Series], str]
    ) -> None:
        self.unit, self._mark = unit, mark
        self._no_route = {*_INFINITY, *(text.casefold() for text in no_route)}
        self.words: dict[str, float] = {}

    def read(self, cells: pl.Series) -> Floats:
        """Infinity where there is no route, and NaN for any other gap."""
        import polars as pl

        values = _cast(cells).fill_nan(None)
        if not values.has_nulls():
            mark, numbers = ".", values.to_numpy(writable=True)
            # Whole numbers leave no doubt, and most tables need no second pass.
            if (numbers != np.floor(numbers)).any() and (mark := self._mark(cells)) == ",":
                numbers = as_numbers(cells, mark)
        else:
            odd = values.is_null() & cells.str.contains(r"[^\d.,]|^$").fill_null(True)
            texts, rows = cleaned(cells.filter(odd)).fill_null(""), odd.arg_true()
            distinct = texts.unique(maintain_order=True)
            which = texts.replace_strict(distinct, range(len(distinct))).cast(pl.UInt32)
            parts = self._parts(distinct.to_list(), lambda text: rows[texts.index_of(text) or 0])
            digits, factors, offsets = (each.gather(which) for each in parts)
            cells = cells.clone().scatter(rows, digits)
            numbers = as_numbers(cells, mark := self._mark(cells))
            numbers[rows] = numbers[rows] * factors.to_numpy() + offsets.to_numpy()
        for text in self._no_route.difference(_INFINITY):
            numbers[numbers == read_number(text, mark)] = math.inf
        return numbers

    def _parts(self, texts: list[str], index: Callable[[str], int]) -> list[pl.Series]:
        """Each text as digits, a factor on them, and a number to add."""
        import polars as pl

        found = [_WITH_UNIT.fullmatch(text.casefold()) for text in texts]
        units = [each and SPELLINGS.get(each[2]) for each in found]
        self.unit = self.unit or max(
            filter(None, units), key=(METRES | SECONDS).__getitem__, default=""
        )
        parts = []
        for text, split, unit in zip(texts, found, units, strict=True):
            if text.casefold() in self._no_route or text.casefold() in self.words:
                parts.append(("0", 1.0, self.words.get(text.casefold(), math.inf)))
            elif split and unit:
                if (unit in METRES) != (self.unit in METRES) or self.unit not in SPELLINGS:
                    raise BadCell(index(text), f"has {shown(text)}, which is not in {self.unit}")
                parts.append((split[1], conversion(unit, self.unit, ""), 0.0))
            elif clock := _CLOCK.fullmatch(text):
                if self.unit not in SECONDS:
                    advice = "Give --unit min for minutes:seconds, or --unit h for hours:minutes"
                    raise BadCell(index(text), f"has the time {shown(text)}. {advice}")
                first = SECONDS["h" if clock[3] or self.unit == "h" else "min"]
                seconds = first * (int(clock[1]) + int(clock[2]) / 60) + float(clock[3] or 0)
                parts.append(("0", 1.0, seconds / SECONDS[self.unit]))
            else:
                parts.append((text, 1.0, 0.0))
        schema = {"digits": pl.String, "factor": pl.Float64, "offset": pl.Float64}
        return pl.DataFrame(parts, schema=schema, orient="row").get_columns()
