"""Which lines of a matrix are items and requests, and which describe them or sum them up."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.errors import InputError, warn
from wideshut._roles.columns import Columns, column_flag, kind_of
from wideshut._roles.names import AXES, assign_roles, columns_called, usual_role
from wideshut._roles.options import ReadOptions, chosen_columns, flagged_columns
from wideshut._roles.rows import SUMMARY
from wideshut._roles.words import has_word, is_known, meaning, plain, words_of
from wideshut._tables.matrix import TRUTHS, MatrixReader
from wideshut._tables.options import chosen_matrix
from wideshut._tables.sheet import shown

if TYPE_CHECKING:
    from wideshut._model.types import Floats, Indices

AMOUNTS = ("cost", "weight", "capacity", "need")
# What pandas, R, polars and GIS tools call a column that only numbers the rows.
_ROW_NUMBERS = re.compile(r"|index|row|unnamed0|(index)?level0|objectid|fid")
_LEAST_CELLS, _TIMES_LARGER = 6, 20


def layout_of(
    name: str, reader: MatrixReader, options: ReadOptions, listed: Collection[str]
) -> tuple[int, list[int]] | None:
    """The column of ids and those of the matrix proper, or None for any other table."""
    names, named, is_told = reader.names, chosen_columns(options), chosen_matrix(options)
    roles = assign_roles(names, named)
    items = [at for at in roles.get("item", ()) if "item" in named or has_word(names[at], "item")]
    ids = roles.get("request", [])[:1] + items[:1]
    if not is_told and (ids[1:] or (items and "item" in named)):
        return None
    words = {cell.casefold() for cell in (*options.no_route, *TRUTHS) if cell}
    sample = [
        ["0" if cell.casefold() in words else cell for cell in each] for each in reader.sample
    ]
    kinds = list(map(kind_of, sample))
    corner = ids[0] if ids else _corner(names, kinds)
    # A flag that takes `x` for something else must not turn a table of sites into a matrix.
    placed = assign_roles(names, {"ignore": named.get("ignore", ())}) | roles
    axes = [at for pair in AXES if placed.keys() >= {*pair} for role in pair for at in placed[role]]
    taken = {
        corner,
        *axes,
        *(at for each in flagged_columns(options) for at in columns_called(each, names)),
    }
    others = [
        at
        for at in range(len(names))
        if at not in taken
        and ((at > corner and kinds[at] != "empty") or not _ROW_NUMBERS.fullmatch(plain(names[at])))
    ]
    # Words among numbers are cells that need explaining, unless the name says otherwise.
    texts = [
        at
        for at in others
        if kinds[at] != "numbers"
        and (
            meaning(names[at]) not in ("", "item")
            or (kinds[at] == "text" and all(kind_of([cell]) != "numbers" for cell in sample[at]))
        )
    ]
    cells, doubts = _cells_and_doubts(names, sorted(set(others) - set(texts)), listed)
    if is_told:
        if not (cells := sorted(cells + doubts)):
            raise InputError(f"{name}: a matrix needs a column of ids, and columns of numbers")
        return corner, cells
    # One column of numbers beside other things is more likely an amount than an item.
    is_plain = (
        not axes and "cost" not in roles and all(meaning(names[at]) == "attribute" for at in texts)
    )
    if sum(kinds[at] == "numbers" for at in cells) < 2 - is_plain:
        return None
    if axes and has_word(names[corner], "request"):
        raise InputError(
            f"{name}: it could be a matrix, or a table of sites with coordinates. Give "
            f"--format matrix, or {column_flag('item', names[corner])}"
        )
    if doubts and not axes:
        raise _question(name, names[doubts[0]], "may describe the rows")
    return None if axes else (corner, cells)


def _corner(names: Sequence[str], kinds: Sequence[str]) -> int:
    def is_id(at: int) -> bool:
        kind = meaning(names[at])
        if kinds[at] == "text":
            return at == 0 or kind != "attribute"
        is_placed = at in (0, len(names) - 1) or _ROW_NUMBERS.fullmatch(plain(names[at - 1]))
        return (
            bool(is_placed)
            and kind in ("request", "label")
            and not _ROW_NUMBERS.fullmatch(plain(names[at]))
        )

    is_blank = not names[0] and kinds[0] == "numbers"  # Only the next column can outrank an index.
    return next(filter(is_id, range(min(2, len(names)) if is_blank else len(names))), 0)


def _cells_and_doubts(
    names: Sequence[str], numeric: list[int], listed: Collection[str]
) -> tuple[list[int], list[int]]:
    """A name of listed words describes the rows. Any other is an item's, unless it stands out."""
    families = Counter(re.sub(r"\d+", "#", names[at]) for at in numeric)

    def is_cell(title: str) -> bool:
        is_numbered = re.search(r"\d", title) and families[re.sub(r"\d+", "#", title)] > 1
        is_free = not is_known(title) or meaning(title) in ("item", "summary") or is_summary(title)
        return title in listed or is_free or bool(is_numbered and meaning(title) not in AMOUNTS)

    cells = [at for at in numeric if is_cell(names[at])]
    styles = Counter(_style(names[at]) for at in cells)
    lower = [at for at in cells if names[at].islower()]
    unlike = [at for at in cells if styles[_style(names[at])] == 1 and names[at] not in listed]
    doubts = [
        at
        for at in unlike * (len(cells) > 1)
        if (meaning(names[at]) in AMOUNTS or (len(cells) > 2 and lower == [at]))
        and not is_summary(names[at])
    ]
    for at in set(numeric) - set(cells):
        title, is_odd = names[at], _style(names[at]) not in styles
        if meaning(title) == "request" and not is_odd:  # As in General, City and County.
            cells.append(at)
        elif not (
            usual_role(title) or meaning(title) in AMOUNTS or (is_odd and not title.istitle())
        ):
            doubts.append(at)
    return sorted(set(cells) - set(doubts)), sorted(doubts)


def _style(name: str) -> tuple[bool, ...]:
    return len(name) == 1, name.islower(), name.isupper(), "_" in name


def _question(name: str, title: str, how: str) -> InputError:
    return InputError(
        f"{name}: in this matrix, {shown(title)} {how}. Give {column_flag('weight', title)} or "
        f"{column_flag('ignore', title)}, or if it holds distances like the rest, --format matrix"
    )


def is_summary(label: str) -> bool:
    """By its name alone, which a site may have as well."""
    if not re.search(r"(?i)tot|su[mb]|av|me|m[ai]|est|all|samt", label):  # Quick, for many rows.
        return False
    words = words_of(label)
    is_named = has_word(label, "summary") and is_known(label) and meaning(label) not in AMOUNTS
    return is_named or words in (["min"], ["all"]) or words[-1] == "total"


def without_summaries(
    table: Columns, labels: Sequence[str], values: Floats, line: str, margin: str | None
) -> Indices:
    """The rows of `values` that were not worked out from the others, or from those just above."""
    marked = [at for at, label in enumerate(labels) if label == margin or is_summary(label)]
    marked *= not table.is_absent("total")
    rest, odd = np.delete(np.arange(len(labels)), marked), []
    sample = values[:, :: values.shape[1] // 50 + 1]
    for start, at in zip([-1, *marked], marked if len(rest) else (), strict=False):
        groups = sample[rest], sample[start + 1 : at]
        if SUMMARY.fullmatch(labels[at]) or any(
            len(each) and _sums_up(sample[at], each) for each in groups
        ):
            odd.append(at)
            warn(f"{table.name}: left out the {line} {shown(labels[at])}, which sums up others")
        elif at > rest[-1] and not chosen_matrix(table.options):
            raise _question(table.name, labels[at], f"may sum up the other {line}s")
    return np.delete(np.arange(len(labels)), odd)


def check_ends(name: str, labels: Sequence[str], values: Floats) -> None:
    """Whatever it is called, the first or last column may have numbers that no item would."""
    sample = values[:: len(values) // 100 + 1].T
    for end in (0, -1) if len(labels) > 2 else ():
        own, others = sample[end], np.delete(sample, end, axis=0)
        is_copy = (others == own).all(axis=1).any()
        if len(set(own)) >= _LEAST_CELLS and not is_copy and _sums_up(own, others):
            raise _question(name, labels[end], "sums up the other columns")
        most = _TIMES_LARGER * others.max(where=others < np.inf, initial=0)
        if (
            len(large := set(own[(own > most) & (own < np.inf)])) > 1
            and 2 * len(large) > len(own)
            and most
        ):
            raise _question(name, labels[end], "has far larger numbers than the other columns")


def _sums_up(line: Floats, others: Floats) -> bool:
    known = np.ma.masked_invalid(others)
    ways = (np.ma.min, np.ma.sum, np.ma.mean, np.ma.max, np.ma.median)
    summaries = (way(known, axis=0).filled(np.nan) for way in ways)
    return any((np.isclose(line, each, rtol=0.005) | np.isnan(each)).all() for each in summaries)
