"""Numbers, text and tables as people read them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.table import Table

_TERMINAL_WIDTH = 80
_LONGEST_NAME = 20
# A longer word, such as a path, is broken to fit. A table grows past the width for shorter ones.
_LONGEST_WORD = 24
# Shown as escapes, so that an id cannot move the cursor or recolour a terminal.
_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(32), *range(127, 160))}


def number(value: float | None, digits: int = 4) -> str:
    """`value` to at least `digits` significant digits, with no exponent at everyday sizes."""
    if value is None:
        return "-"
    if not 1e-3 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").removesuffix(".") if "." in text else text


def percent(share: float, decimals: int = 1) -> str:
    """With more decimals where rounding would make it all or nothing."""
    while 0 < share < 1 - 1e-12 and round(100 * share, decimals) in (0, 100) and decimals < 6:
        decimals += 1
    return f"{share:.{decimals}%}"


def period_noun(length: str | None) -> str:
    """What to call a period of this length: "week", or "period" for one such as "12h"."""
    return length if length and length.isalpha() else "period"


def printable(text: str) -> str:
    return text.translate(_CONTROLS)


def text_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """A table of plain text. A header that starts with `>` holds numbers, which never wrap."""
    from rich.cells import cell_len
    from rich.table import Table
    from rich.text import Text

    cells = [[printable(cell) for cell in row] for row in rows]
    titles = [header.removeprefix(">") for header in headers]
    widths = [
        max(map(cell_len, [*title.splitlines(), *column]), default=0)
        for title, *column in zip(titles, *cells, strict=True)
    ]
    gap = 2 if sum(widths) + 2 * (len(widths) - 1) <= _TERMINAL_WIDTH else 1
    table = Table(box=None, padding=(0, gap, 0, 0), pad_edge=False, header_style="bold")
    for at, (header, title, width) in enumerate(zip(headers, titles, widths, strict=True)):
        numeric = header.startswith(">")
        justify: Any = "right" if numeric else "left"
        whole = numeric or width <= (_LONGEST_NAME if at == 0 else 8)
        words = (word for row in (titles, *cells) for word in row[at].split())
        least = max(
            (size for word in words if (size := cell_len(word)) <= _LONGEST_WORD), default=0
        )
        table.add_column(title, justify=justify, no_wrap=whole, overflow="fold", min_width=least)
    for row in cells:
        table.add_row(*map(Text, row))
    return table
