"""The layouts of set cover files. A row is a request, and a column is an item.

scp:     rows, columns; each column's cost; then for each row, how many columns cover it, and which.
rail:    rows, columns; for each column, its cost, how many rows it covers, and which.
steiner: columns, rows; the three columns of each row.
pace:    "p hs", columns, rows, and a line with the columns of each row; or "p ds", vertices, edges,
         and a line for each edge, where a vertex covers itself and its neighbours.
"""

from __future__ import annotations

import math

import numpy as np

import wideshut as ws
from wideshut_set_cover._problem import SetCover

Reading = tuple[int, ws.Floats, ws.Indices, ws.Indices]
"""The number of rows, the cost of each column, and the row and the column of each entry."""


def looks_like_cover(numbers: ws.Numbers) -> bool:
    """Whether the file is in a layout, or if it is damaged, has no mark of another kind."""
    # Under the header, lines of two numbers, or a word and a number, mark another kind of file.
    widths = numbers.widths(4)[1:]
    worded = widths[:1] == [2] and math.isnan(numbers.values[2])
    unlikely = numbers.title is not None or set(widths) == {2} or worded
    return bool(_said_layout(numbers)) or not unlikely or bool(_try_layouts(numbers)[0])


def _said_layout(numbers: ws.Numbers) -> str | None:
    if numbers.format in LAYOUTS:
        return numbers.format
    return "pace" if (numbers.title or "").split()[:1] == ["p"] else None


def _try_layouts(numbers: ws.Numbers) -> tuple[dict[str, Reading], dict[str, ws.InputError]]:
    """What each layout that fits makes of the file, and the error of each that does not."""
    said = _said_layout(numbers)
    if numbers.title is not None and said != "pace":
        raise ws.InputError(f"a file that starts {numbers.title[:40]!r} is not a set cover file")
    read, errors = {}, {}
    for layout in [said] if said else ["scp", "rail"]:
        try:
            read[layout] = LAYOUTS[layout](numbers)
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
        are_triples = len(errors) > 1 and numbers.values[1:2].tolist() == [(len(numbers) - 2) / 3]
        hint = ". For Steiner triples, give --format steiner" if are_triples else ""
        raise ws.InputError(f"{errors[likely]} (read in the {likely} layout){hint}")
    rows, costs, row, column = read.popitem()[1]
    pairs = ws.Pairs(_ids(rows), row, column)
    return SetCover(pairs, _ids(len(costs)), costs if cost is None else cost)


def _scp(numbers: ws.Numbers) -> Reading:
    rows, columns = numbers.dimension(0, "rows"), numbers.dimension(1, "columns")
    if (given := len(numbers) - 2) < columns:
        declared = f"the header declares {columns} columns"
        raise numbers.error(len(numbers), f"{declared}, and the file ends after {given} costs")
    costs = _costs(numbers, np.arange(2, 2 + columns))
    _, row, column = _lists(numbers, 2 + columns, 0, ("row", rows), ("column", columns))
    return rows, costs, row, column


def _rail(numbers: ws.Numbers) -> Reading:
    rows, columns = numbers.dimension(0, "rows"), numbers.dimension(1, "columns")
    counts_at, column, row = _lists(numbers, 2, 1, ("column", columns), ("row", rows))
    return rows, _costs(numbers, counts_at - 1), row, column


def _steiner(numbers: ws.Numbers) -> Reading:
    columns, rows = numbers.dimension(0, "columns"), numbers.dimension(1, "triples")
    if len(numbers) != 2 + 3 * rows:
        declared = f"the header declares {rows} triples, and {len(numbers) - 2} numbers follow"
        raise numbers.error(2 + 3 * rows, declared)
    row = np.repeat(np.arange(rows), 3)
    column = _members(numbers, np.arange(2, len(numbers)), row, "triple", ("column", columns))
    return rows, np.ones(columns), row, column


def _pace(numbers: ws.Numbers) -> Reading:
    if (kind := (numbers.title or "").split()) not in (["p", "hs"], ["p", "ds"]):
        raise numbers.error(0, "a PACE file starts with 'p hs' or 'p ds'")
    vertices = numbers.dimension(0, "vertices")
    header, *widths = numbers.widths(len(numbers))
    if header != 2 or numbers.values[1] != len(widths):
        rule = f"{len(widths)}, the number of lines that follow, and the last on its line"
        raise numbers.wrong(1, "the number of edges", rule)
    edge = np.repeat(np.arange(len(widths)), widths)
    ends = _members(numbers, np.arange(2, len(numbers)), edge, "edge", ("vertex", vertices))
    if kind[1] == "hs":
        return len(widths), np.ones(vertices), edge, ends
    for at in np.flatnonzero(np.array(widths) != 2)[:1].tolist():
        raise numbers.error(2 + 2 * at, f"an edge has 2 vertices, not {widths[at]}")
    itself, other_ends = np.arange(vertices), ends.reshape(-1, 2)[:, ::-1].ravel()
    return vertices, np.ones(vertices), np.r_[itself, ends], np.r_[itself, other_ends]


LAYOUTS = {"scp": _scp, "rail": _rail, "steiner": _steiner, "pace": _pace}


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
    entries = _members(numbers, positions, owned_by, owner, members)
    if at < end:
        raise numbers.error(at, f"the file goes on after its {owner_count} declared {owner}s")
    return counts_at, owned_by, entries


def _members(
    numbers: ws.Numbers,
    positions: ws.Indices,
    owned_by: ws.Indices,
    owner: str,
    members: tuple[str, int],
) -> ws.Indices:
    """The numbers at `positions`, which count `members` from 1, as positions from 0."""
    (member, count), entries = members, numbers.values[positions]
    valid = (entries >= 1) & (entries <= count) & (entries == np.floor(entries))
    for entry in np.flatnonzero(~valid)[:1]:
        what = f"a {member} of {owner} {owned_by[entry] + 1}"
        raise numbers.wrong(positions[entry], what, f"a whole number from 1 to {count}")
    return entries.astype(np.intp) - 1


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
