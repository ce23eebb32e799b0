"""The two OR-Library layouts. Both start with the numbers of rows and of columns.

scp:  the cost of each column; then for each row, how many columns cover it, and which.
rail: for each column, its cost, how many rows it covers, and which.
"""

from __future__ import annotations

import math

import numpy as np

import wideshut as ws
from wideshut_set_cover._problem import SetCover

Reading = tuple[ws.Floats, ws.Indices, ws.Indices]
"""The cost of each column, and the row and the column of each entry."""


def looks_like_cover(numbers: ws.Numbers) -> bool:
    """Whether the file is in a layout, or if it is damaged, has no mark of another kind."""
    # Under the header, lines of two numbers, or a word and a number, mark another kind of file.
    widths = numbers.widths(4)[1:]
    worded = widths[:1] == [2] and math.isnan(numbers.values[2])
    unlikely = numbers.title is not None or set(widths) == {2} or worded
    return numbers.format in LAYOUTS or not unlikely or bool(_try_layouts(numbers)[0])


def _try_layouts(numbers: ws.Numbers) -> tuple[dict[str, Reading], dict[str, ws.InputError]]:
    """What each layout that fits makes of the file, and the error of each that does not."""
    if numbers.title is not None:
        raise ws.InputError(f"a file that starts {numbers.title[:40]!r} is not a set cover file")
    rows, columns = numbers.dimension(0, "rows"), numbers.dimension(1, "columns")
    read, errors = {}, {}
    for layout in [numbers.format] if numbers.format in LAYOUTS else LAYOUTS:
        try:
            read[layout] = LAYOUTS[layout](numbers, rows, columns)
        except ws.InputError as error:
            errors[layout] = error
    return read, errors


def read_cover(numbers: ws.Numbers, cost: float | None) -> SetCover[str]:
    """The instance in the layout that the user chose, or in the only one that fits."""
    read, errors = _try_layouts(numbers)
    if len(read) > 1:
        raise ws.InputError("it is valid in two layouts. Give --format scp or --format rail")
    if not read:
        is_rail = "rail" in errors and _has_a_line_for_each_column(numbers)
        likely = "rail" if is_rail else next(iter(errors))
        raise ws.InputError(f"{errors[likely]} (read in the {likely} layout)")
    costs, row, column = read.popitem()[1]
    pairs = ws.Pairs(_ids(numbers.dimension(0, "rows")), row, column)
    return SetCover(pairs, _ids(len(costs)), costs if cost is None else cost)


def _scp(numbers: ws.Numbers, rows: int, columns: int) -> Reading:
    if (given := len(numbers) - 2) < columns:
        declared = f"the header declares {columns} columns"
        raise numbers.error(len(numbers), f"{declared}, and the file ends after {given} costs")
    costs = _costs(numbers, np.arange(2, 2 + columns))
    _, row, column = _lists(numbers, 2 + columns, 0, ("row", rows), ("column", columns))
    return costs, row, column


def _rail(numbers: ws.Numbers, rows: int, columns: int) -> Reading:
    counts_at, column, row = _lists(numbers, 2, 1, ("column", columns), ("row", rows))
    return _costs(numbers, counts_at - 1), row, column


LAYOUTS = {"scp": _scp, "rail": _rail}


def _costs(numbers: ws.Numbers, positions: ws.Indices) -> ws.Floats:
    return numbers.amounts(positions, "the cost of column {}".format)


def _lists(
    numbers: ws.Numbers, start: int, lead: int, owners: tuple[str, int], members: tuple[str, int]
) -> tuple[ws.Indices, ws.Indices, ws.Indices]:
    """Read lists to the end of the file, each `lead` other numbers, a count, and its members.

    Gives the position of each count, and the owner and member of each entry, from 0.
    """
    (owner, owner_count), (member, member_count) = owners, members
    value, end, at = numbers.values.item, len(numbers), start
    found = []
    for number in range(1, owner_count + 1):
        at += lead
        if at >= end:
            declared = f"the header declares {owner_count} {owner}s"
            raise numbers.error(at, f"{declared}, and the file ends after {number - 1}")
        count = value(at)
        if not (0 <= count <= member_count and count.is_integer()):
            what = f"the number of {member}s of {owner} {number}"
            raise numbers.wrong(at, what, f"a whole number from 0 to {member_count}")
        if at + count >= end:
            declared = f"{owner} {number} declares {count:.0f} {member}s"
            raise numbers.error(at, f"{declared} and gives {end - at - 1}")
        found.append(at)
        at += int(count) + 1
    counts_at = np.array(found, dtype=np.intp)
    counts = numbers.values[counts_at].astype(np.intp)
    owned_by = np.repeat(np.arange(owner_count), counts)
    positions = np.arange(len(owned_by)) + start + (owned_by + 1) * (lead + 1)
    entries = numbers.values[positions]
    valid = (entries >= 1) & (entries <= member_count) & (entries == np.floor(entries))
    for entry in np.flatnonzero(~valid)[:1]:
        what = f"a {member} of {owner} {owned_by[entry] + 1}"
        raise numbers.wrong(positions[entry], what, f"a whole number from 1 to {member_count}")
    if at < end:
        raise numbers.error(at, f"the file goes on after its {owner_count} declared {owner}s")
    return counts_at, owned_by, entries.astype(np.intp) - 1


def _has_a_line_for_each_column(numbers: ws.Numbers) -> bool:
    """Line breaks mean nothing in a sound file, but show what a damaged one was meant to be."""
    at, *widths = numbers.widths(12)
    fitting = 0
    for width in widths:
        fitting += width > 1 and numbers.values.item(at + 1) == width - 2
        at += width
    return 2 * fitting > len(widths)


def _ids(count: int) -> list[str]:
    return [str(number + 1) for number in range(count)]
