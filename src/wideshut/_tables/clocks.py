"""A time of day that has a column of its own, in the many ways that it is written."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from wideshut._tables.time_formats import CLOCK_ALONE, is_clock, respelt

if TYPE_CHECKING:
    import polars as pl

# Spreadsheets and pandas store a time of day with a date of their own, such as 1899-12-30.
DUMMY_DATE = r"^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T]"
_SHARE_OF_A_DAY = re.compile(r"0([.,]\d+)?")
_VALID_DIGITS = re.compile(r"([01]\d|2[0-3])([0-5]\d)*")


def are_plain_clocks(sample: Sequence[str]) -> bool:
    """Whether most of `sample` is like 13:05, whatever its column is called."""
    return _are_mostly(sample, is_clock)


def could_be_clocks(sample: Sequence[str]) -> bool:
    """Also 1305, 13.05, 1 p.m. and a spreadsheet's 0.545, which only a name tells from numbers."""
    import polars as pl

    if sample and all(map(str.isdecimal, sample)):
        width = _digits_width(max(map(len, sample)))
        return width <= 6 and all(_VALID_DIGITS.fullmatch(text.zfill(width)) for text in sample)
    spelt = respelt(pl.Series(sample, dtype=pl.String)).to_list()
    return _are_shares(sample) or _are_mostly(spelt, CLOCK_ALONE.fullmatch)


def as_clocks(texts: pl.Series, halves: pl.Series | None) -> pl.Series:
    """`texts` in forms such as 13:05 and 1:05 PM. `halves` is a column of AM and PM."""
    import polars as pl

    texts = texts.str.replace(DUMMY_DATE, "")
    digits = texts.str.contains(r"^\d{1,6}$").fill_null(False)
    if 2 * digits.sum() > texts.count():
        width = _digits_width(max(texts.filter(digits).str.len_bytes().unique()))
        padded = texts.str.zfill(width).str.pad_end(6, "0")
        texts = padded.str.replace(r"(..)(..)(..)", "$1:$2:$3").zip_with(digits, texts)
    elif _are_shares(texts.drop_nulls().unique().to_list()):
        seconds = (texts.str.replace(",", ".").cast(pl.Float64) * 86_400).round().clip(0, 86_399)
        texts = (seconds.cast(pl.Int64) * 10**9).cast(pl.Time).dt.to_string("%H:%M:%S")
    return texts if halves is None else (texts + " " + halves.fill_null("")).str.strip_chars()


def _are_mostly(sample: Sequence[str], fits: Callable[[str], object]) -> bool:
    """With no date, or all after one and the same."""
    clocks = [re.sub(DUMMY_DATE, "", text) for text in sample]
    dates = {text.removesuffix(clock) for text, clock in zip(sample, clocks, strict=True)}
    return len(dates - {""}) <= 1 and 2 * sum(map(bool, map(fits, clocks))) > len(sample)


def _are_shares(texts: Sequence[str]) -> bool:
    """0.30 may be half past midnight, but 0.375 is nine o'clock."""
    return all(map(_SHARE_OF_A_DAY.fullmatch, texts)) and any(len(text) > 4 for text in texts)


def _digits_width(longest: int) -> int:
    """Leading zeros may have been lost: 900 is 0900."""
    return longest + longest % 2
