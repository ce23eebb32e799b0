"""Numbers as people write them: decimal commas, thousands marks, currency signs and gaps."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable

# What stands for "no value" among numbers and times. Among ids, each is an id.
GAPS = frozenset(
    ("", "na", "n/a", "n.a.", "<na>", "nan", "nat", "null", "(null)", "none", "nil")
).union(
    ("-", "--", "–", "—", "?", ".", "\\n", "unknown", "missing"),
    ("#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"),
    ("0000-00-00", "0000-00-00 00:00:00"),
)

EITHER_WAY = r"^[^\d.,]*[1-9]\d{0,2}[.,]\d{3}[^\d.,]*$"
"""1.200 and 1,200 are twelve hundred to some, and six fifths to others."""

_DRESSING = re.compile(r"^([-+]?)(?:[$€£¥]|USD|EUR|GBP) ?| ?(?:[$€£¥°%]|USD|EUR|GBP)$")
_COMPASS = re.compile(r"([\d.,]+) ?°? ?([NESW])", re.I)


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<mark>[{thousands} '’])(?:\d{{2,3}}(?P=mark))*\d{{3}}"
    whole = rf"(?:\d+|{grouped})(?:[{decimal}]\d*)?"
    return re.compile(rf"[-+]?(?:{whole}|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.A)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def undressed(text: str) -> str:
    """The digits, marks and sign alone: `−$1 200` is `-1 200`, and `33.9°S` is `-33.9`."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").strip()
    if compass := _COMPASS.fullmatch(text):
        return ("-" if compass[2] in "SWsw" else "") + compass[1]
    return _DRESSING.sub(lambda found: found[1] or "", text)


def read_number(text: str, mark: str) -> float | None:
    """NaN for a gap, None for what is no number. The decimal `mark` only settles a doubt."""
    if text.casefold() in GAPS:
        return math.nan
    text, scale = undressed(text), 100 if text.endswith("%") else 1
    for decimal in (mark, "," if mark == "." else "."):
        if found := _GRAMMARS[decimal].fullmatch(text):
            digits = text.replace(found["mark"], "") if found["mark"] else text
            return float(digits.replace(",", ".")) / scale
    return None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that `texts` prove, if they prove one and not the other."""
    proven = set()
    for text in map(undressed, texts):
        possible = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(text)]
        if len(possible) == 1:
            proven.add(possible[0])
    return proven.pop() if len(proven) == 1 else None
