"""Finding the separator, and the header among title rows."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile
from typing import TypeAlias

from attrs import frozen

from wideshut._tables.sheet import MOST_COLUMNS, PADDING

SAMPLE_ROWS = 60
_CELLS_JUDGED = 20
_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\w"])"?[,;\s]*', re.I | re.A)
# As R's `write.table` has it.
_SPACED = re.compile(r'"[^"]*"( "[^"]*")+')
_DATUM = re.compile(r"[-+−]?[\d.,][-\d.,:/ T]*")

CountKnown: TypeAlias = Callable[[Sequence[str], Sequence[Sequence[str]]], int]
"""How many names that the caller knows are in a row, given the rows under it."""


@frozen
class Header:
    """The header is `row` of the sample, and has `known` names that the caller knows.

    A pivot table may name its first column on the next row, which is then the `corner`.
    """

    row: int
    known: int
    corner: str = ""


def find_header(rows: Sequence[Sequence[str]], count_known: CountKnown) -> Header:
    """The row with the most known names, or failing that, the first as full as the rest."""
    rows = [[cell.strip(PADDING) for cell in row[: MOST_COLUMNS + 1]] for row in rows]
    filled = [sum(map(bool, row)) for row in rows]
    usual = _commonest([count for count in filled if count])
    remarks = [bool(row) and row[0].startswith("# ") for row in rows]
    full = (at for at, count in enumerate(filled) if 2 * count > usual and not remarks[at])
    first_full = next(full, 0)
    best = Header(first_full, 0)
    for at, row in enumerate(rows):
        if at > first_full and any(map(_DATUM.fullmatch, row)):
            continue
        known = count_known(row, rows[at + 1 : at + 6])
        # A title such as "Requests" may be a known name too, but is set apart or narrower.
        is_title = (
            any(map(_DATUM.fullmatch, rows[best.row]))
            or filled[best.row] < min(filled[at], 2)
            or (at > best.row + 1 and not any(filled[best.row + 1 : at]))
        )
        if known > best.known or (known and known == best.known and is_title):
            best = Header(at, known)
    return _under_captions(rows, first_full, count_known) or best


def _under_captions(
    rows: Sequence[Sequence[str]], at: int, count_known: CountKnown
) -> Header | None:
    """A pivot table has a row of captions over its header, or its first column's name under it."""
    top, second, third = (*rows[at : at + 3], [], [], [])[:3]
    if len(top) < 3 or len(second) != len(top):
        return None
    if second[0] and not any(second[1:]) and count_known(second[:1], ()) and any(third[1:]):
        return Header(at, 1, second[0])
    corner = third[0] if third and not any(third[1:]) else ""
    are_names = all(second[1:]) and (corner or not all(map(_DATUM.fullmatch, second[1:])))
    is_captioned = len(set(top[1:]) - {""}) == 1 and len(set(second[1:])) > 1 and are_names
    has_numbers = any(any(map(_DATUM.fullmatch, row[1:])) for row in rows[at + 2 : at + 4])
    return Header(at + 1, 1, corner) if is_captioned and has_numbers else None


def sniff(lines: Sequence[str], count_known: CountKnown) -> tuple[str, Header]:
    """The separator and the header of delimited text that starts with `lines`."""
    separators = _SEPARATORS
    if declared := _DECLARED.fullmatch(lines[0]):
        lines, separators = ["", *lines[1:]], declared[1] if declared[1].isascii() else separators
    elif _SPACED.fullmatch(lines[0]):
        separators = " "
    present = [each for each in separators if any(each in line for line in lines)]
    trials = map(partial(_trial, lines, count_known), dict.fromkeys([separators[0], *present]))
    _, separator, header = max(trials, key=lambda trial: trial[0])
    return separator, header


def _trial(
    lines: Sequence[str], count_known: CountKnown, separator: str
) -> tuple[tuple[float, ...], str, Header]:
    rows = [split(line, separator) for line in lines]
    header = find_header(rows, count_known)
    width = len(rows[header.row])
    usual = _commonest([len(row) for row in rows[header.row :] if row])
    regular = width > 1 and usual in (width, width + lacks_corner(lines, separator, header.row))
    # Commas split `u;3,5;9,2` as regularly as semicolons do, but into fewer numbers.
    cells = [cell for row in rows[header.row + 1 :] for cell in row[:_CELLS_JUDGED]]
    numbers = regular and sum(map(bool, map(_DATUM.fullmatch, cells))) / max(len(cells), 1)
    return (regular and header.known > 0, header.known, regular, numbers, width), separator, header


def lacks_corner(lines: Sequence[str], separator: str, row: int) -> bool:
    """Whether the header has no cell over the rows' names, as R writes it.

    Unquoted decimal commas also make each row too long, so commas need R's quotes as well.
    """
    header = split(lines[row], separator)
    body = (split(line, separator) for line in lines[row + 1 :] if line)
    rows = list(takewhile(lambda each: len(each) == len(header) + 1 and each[0], body))
    if len(rows) < sum(map(bool, lines[row + 1 :])) or not any(each[-1].strip() for each in rows):
        return False
    are_counted = [each[0] for each in rows] == [str(at + 1) for at in range(len(rows))]
    are_numbers = all(_DATUM.fullmatch(cell) for each in rows for cell in each[1:])
    is_quoted = lines[row].count('"') == 2 * len(header)
    return is_quoted or (separator != "," and (are_counted or are_numbers))


def split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _commonest(counts: Sequence[int]) -> int:
    tally = Counter(counts)
    return max(tally, key=lambda count: (tally[count], count), default=0)
