"""Files that are one stream of numbers, as those of the OR-Library are."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from wideshut._inputs.source import Input, Source, open_input
from wideshut._model.errors import InputError
from wideshut._roles.options import ReadOptions
from wideshut._tables.coverage_data import is_coverage
from wideshut._tables.options import LARGEST_NUMBER, check_limit, chosen_layout, chosen_matrix
from wideshut._tables.sheet import shown

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

# Blank lines, remarks, and at most one line such as "FILE: name".
_PREAMBLE = re.compile(rb"(?:\s*+#.*\n)*+(?:\s*+([A-Za-z]+:.*)\n)?")
# The files of the PACE challenge start with "p hs" or "p ds", and a remark starts with "c".
_PACE = re.compile(rb"(?:\s*+c.*\n)*+\s*+(p[ \t]+[hd]s)(?=[ \t]+\d)")
_PACE_REMARK = re.compile(rb"^[ \t]*c.*", re.M)
_LINE_OF_NUMBERS = re.compile(rb"\s*+(?:[-+]?\d[\d.]*+(?:[eE][-+]?\d+)?(?:[ \t]++|(?=\n)))++\n")
_ONE_LINE = re.compile(rb"\s*+.*+\s*+\Z")
_TWO_NUMBERS = re.compile(rb"\s*+[-+]?\d\S*\s++(?:[-+]?\d|\Z)")
_SPACE = re.compile(rb"\s")
_PIECE_BYTES = 1 << 16


def read_numbers(source: Source, options: ReadOptions | None = None) -> Numbers:
    """Read a file of numbers separated by white space. It may be compressed, in any encoding.

    In a loader, pass the `source` and `options` that `load` was given.

    Args:
        source: The path of the file.
    """
    return open_input(source, options).once(Numbers)


class Numbers:
    """The numbers in a file, by position. Get one from `read_numbers`. Errors name the line.

    Attributes:
        values: The numbers, with NaN where the file has a word.
        title: A first line such as "FILE: name", or None.
        format: The layout that the user chose with `--format`, or None.
    """

    def __init__(self, source: Input) -> None:
        if source.kind != "text":
            raise InputError(f"{source.name}: it is a table, not a text file of numbers")
        self.name = source.name
        self.format = chosen_layout(source.options)
        self._options = source.options
        pace = _PACE.match(source.text)
        preamble = pace or _PREAMBLE.match(source.text)
        start, title = (preamble.end(), preamble[1]) if preamble else (0, None)
        self.title: str | None = title.decode().strip() if title else None
        self._first_line = source.text.count(b"\n", 0, start) + 1
        self._body = source.text[start:].replace("\u00a0".encode(), b" ")
        if pace:
            self._body = _PACE_REMARK.sub(b"", self._body)
        self.values: Floats = _values(self._body)
        self.values.flags.writeable = False

    @staticmethod
    def found_in(source: Source, *, options: ReadOptions | None = None) -> bool:
        """Whether `source` is for `read_numbers`: it starts with numbers, or `options` say so."""
        return holds_numbers(open_input(source, options))

    def dimension(self, position: int, what: str) -> int:
        """A count that the file declares, checked before anything is built from it.

        It must be whole, at least 1, within the limit, and no more than the file could describe.

        Args:
            position: Its position in `values`.
            what: What it counts, for the error message.
        """
        if position >= len(self):
            raise self.error(position, f"the file ends before the number of {what}")
        value = self.values.item(position)
        if not (value >= 1 and (value.is_integer() or value == math.inf)):
            raise self.wrong(position, f"the number of {what}", "a whole number, 1 or more")
        declared = f"{self._where(position)}: the header's {value:,.15g} {what}"
        check_limit(self._options, "max_dimension", value, declared)
        if value > max(len(self), 1000):
            raise InputError(f"{declared} cannot be in {len(self):,} numbers. Is it cut short?")
        return int(value)

    def amounts(self, positions: Indices, what: Callable[..., str]) -> Floats:
        """The numbers at `positions`. Each must be from 0 to 1e300.

        Args:
            positions: Positions in `values`.
            what: Names a wrong number, given its index in `positions`. Each axis counts from 1.
        """
        found: Floats = self.values[positions]
        for index in np.argwhere(~(found >= 0) | (found > LARGEST_NUMBER))[:1]:
            rule = f"a finite number, 0 or more and at most {LARGEST_NUMBER:g}"
            raise self.wrong(positions[tuple(index)], what(*(index + 1).tolist()), rule)
        return found

    def widths(self, count: int) -> list[int]:
        """How many numbers each of the first lines holds. This can explain a damaged layout.

        Args:
            count: How many lines to look at.
        """
        return list(islice((len(words) for _, words in self._lines()), count))

    def wrong(self, position: int, what: str, rule: str) -> InputError:
        """An error to raise, which says that a number breaks a rule.

        Args:
            position: The number's position in `values`.
            what: What the number stands for.
            rule: What it must be.
        """
        word = self._locate(position)[1]
        return self.error(position, f"{what} must be {rule}, not {shown(word)}")

    def error(self, position: int, message: str) -> InputError:
        """An error to raise, which names the line of a number.

        Args:
            position: The number's position in `values`. Past the end, the last line is named.
            message: The cause.
        """
        return InputError(f"{self._where(position)}: {message}")

    def __len__(self) -> int:
        return len(self.values)

    def _lines(self) -> Iterator[tuple[int, list[bytes]]]:
        numbered = enumerate(map(bytes.split, io.BytesIO(self._body)), self._first_line)
        return ((line, words) for line, words in numbered if words)

    def _locate(self, position: int) -> tuple[int, str]:
        line = self._first_line
        for line, words in self._lines():
            if position < len(words):
                return line, words[position].decode()
            position -= len(words)
        return line, ""

    def _where(self, position: int) -> str:
        return f"{self.name}, line {self._locate(position)[0]}"


def holds_numbers(opened: Input) -> bool:
    if chosen_layout(opened.options) or chosen_matrix(opened.options):
        return not chosen_matrix(opened.options)
    if opened.kind != "text" or is_coverage(opened):
        return False
    if _PACE.match(opened.text):
        return True
    preamble = _PREAMBLE.match(opened.text)
    if preamble is None or not _TWO_NUMBERS.match(opened.text, preamble.end()):
        return False
    # A title may start with numbers too, but has a table under it.
    return any(start.match(opened.text, preamble.end()) for start in (_LINE_OF_NUMBERS, _ONE_LINE))


def _values(body: bytes) -> Floats:
    """Piece by piece, since a word takes many times the memory of its number."""
    pieces, start = [np.empty(0)], 0
    while start < len(body):
        space = _SPACE.search(body, start + _PIECE_BYTES)
        stop = space.end() if space else len(body)
        pieces.append(_piece_values(body[start:stop]))
        start = stop
    return np.concatenate(pieces)


def _piece_values(piece: bytes) -> Floats:
    words = piece.split()
    if b"_" not in piece:
        try:
            return np.fromiter(map(float, words), np.float64, len(words))
        except ValueError:
            pass
    return np.fromiter(map(_number_or_nan, words), np.float64, len(words))


def _number_or_nan(word: bytes) -> float:
    try:
        return math.nan if b"_" in word else float(word)
    except ValueError:
        return math.nan
