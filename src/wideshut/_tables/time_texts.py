"""A column of texts as times: what the clock showed, and its offset where the text gives one."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import tzinfo
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.errors import InputError
from wideshut._tables.decimals import GAPS
from wideshut._tables.sheet import cleaned, shown
from wideshut._tables.time_formats import (
    TimeFormat,
    format_given,
    respelt,
    time_format_of,
    with_pattern,
)
from wideshut._tables.zones import Times, offset_of, offsets_of_clock, zone_named

if TYPE_CHECKING:
    import polars as pl

    from wideshut._model.types import Floats

ANY_DAY = np.datetime64("1111-11-11")
"""A time of day is read as a time on this day."""

_SAMPLE = 50
_MOST_FORMATS = 100
_MANY_TIMES = 4
_DAY_AND_MONTH = re.compile(r"(?:[A-Za-z]+,? )?(\d\d?)([-/.]) ?(\d\d?)[-/.]", re.A)
_SHORT_DATE = r"^(\d\d)[-/.](?:0[1-9]|1[0-2])[-/.](\d\d)(?:[ T_,]|$)"
_ISO = r"^\d{4}-\d\d-\d\d"
_ISO_EITHER_WAY = r"^\d{4}-\d\d-(?:0\d|1[0-2])"
_ONE_WAY_ONLY = r"^(?:\d\d?[-/.])?(?:1[3-9]|[23]\d)[-/.]"
# Times as plain numbers: the range taken to mean each, microseconds in a unit, and 1970 in units.
_COUNTS = (
    (20_000, 80_000, 86_400e6, 25_569),  # a spreadsheet's days
    (3e8, 5e9, 1e6, 0),
    (3e11, 5e12, 1e3, 0),
    (3e14, 5e15, 1, 0),
    (3e17, 5e18, 1e-3, 0),
)
_UNREAD_ZONE = (
    "has the zone name {!r}, which does not say its offset. Give the --timezone that has this "
    "name, such as America/New_York for EST and EDT, or write the times with offsets"
)
_ADVICE = ". If it is one, give its format, such as --time-format '%d/%m/%Y %H:%M'"


def filled(raw: pl.Series) -> pl.Series:
    texts = cleaned(raw)
    return texts.set(texts.str.to_lowercase().is_in(GAPS).fill_null(False), None)


class TimeTexts:
    """The column `title` of the file `name`, whose rows are at `place(row)`."""

    def __init__(self, raw: pl.Series, name: str, title: str, place: Callable[[int], str]) -> None:
        import polars as pl

        self._raw, self._name, self._title, self._row_place = raw, name, title, place
        # Finding the distinct texts takes longer than parsing, unless each comes many times.
        count = int(raw.to_frame().select(pl.all().approx_n_unique()).item())
        self._distinct = raw.unique(maintain_order=True) if _MANY_TIMES * count < len(raw) else raw
        self._texts = filled(self._distinct)

    def read(
        self, pattern: str | None, zone: tzinfo | None, *, assembled: bool = False
    ) -> tuple[Times, Floats]:
        """NaT where there is no time. The abbreviations of `zone`, such as EST, give offsets.

        No pattern can help with texts that were `assembled` from several cells.
        """
        import polars as pl

        # One pattern serves every table, and another may well be written in the ISO way.
        if pattern and (self._fits(pattern) or not self._texts.str.contains(_ISO).all()):
            misfit = f"does not fit --time-format {pattern!r}"
            times, offsets = self._by_formats(
                self._texts, partial(format_given, pattern), zone, misfit
            )
        else:
            times, offsets = self._as_counts() or self._as_dates(zone, assembled)
        if self._distinct is self._raw:
            return times, offsets
        numbers = pl.int_range(len(times), dtype=pl.UInt32, eager=True)
        which = self._raw.replace_strict(self._distinct, numbers).to_numpy()
        return times[which], offsets[which]

    def _fits(self, pattern: str) -> bool:
        first = self._texts[self._texts.is_not_null().arg_max() or 0] if len(self._texts) else ""
        return bool(with_pattern(self._texts, format_given(pattern, first or "").pattern).count())

    def _as_counts(self) -> tuple[Times, Floats] | None:
        import polars as pl

        if self._texts.drop_nulls().head(1).str.contains("[-/: ]").any():
            return None
        counts = self._texts.str.replace(",", ".").cast(pl.Float64, strict=False)
        # Programs write 0 for no time.
        texts, counts = (
            each.set((counts == 0).fill_null(False), None) for each in (self._texts, counts)
        )
        for low, high, microseconds, epoch in _COUNTS:
            fits = counts.is_between(low, high).fill_null(False)
            are_most = 2 * fits.sum() > texts.count()
            if are_most and not all(map(time_format_of, texts.filter(fits).head(_SAMPLE))):
                for misfit in (texts.is_not_null() & ~fits).arg_true()[:1]:
                    kind = "spreadsheet's day number" if epoch else "Unix time"
                    raise self._error(misfit, f"is not a {kind} like the others")
                milliseconds = ((counts - epoch) * (microseconds / 1e3)).round().cast(pl.Int64)
                times = (milliseconds * 1000).cast(pl.Datetime("us")).to_numpy()
                # Unix times are in UTC. A spreadsheet's days have no zone.
                return times, np.full(len(times), np.nan if epoch else 0.0)
        return None

    def _as_dates(self, zone: tzinfo | None, assembled: bool) -> tuple[Times, Floats]:
        self._check_year_is_last()
        format_of = partial(time_format_of, day_first=self._is_day_first())
        misfit = "is not a date or time that can be read" + ("" if assembled else _ADVICE)
        texts = respelt(self._texts)
        if texts.str.len_bytes().max() == len("2024-03"):
            texts = texts.str.replace(r"^(\d{4}-\d\d)$", "${1}-01")
        return self._by_formats(texts, format_of, zone, misfit)

    def _by_formats(
        self,
        texts: pl.Series,
        format_of: Callable[[str], TimeFormat | None],
        zone: tzinfo | None,
        misfit: str,
    ) -> tuple[Times, Floats]:
        """Take the format of the first text left, and read all that fit it, until none is left."""
        times = np.full(len(texts), np.datetime64("NaT", "us"))
        offsets = np.full(len(texts), np.nan)
        left, unread = texts.is_not_null().arg_true().to_numpy(), set()
        for _ in range(_MOST_FORMATS):
            if not len(left):
                return times, offsets
            first = int(left[0])
            if (written := format_of(texts[first])) is None:
                break
            times[left] = with_pattern(texts.gather(left), written.pattern).to_numpy()
            offsets[left] = offset_of(written.zone, zone)
            if np.isnat(times[first]):
                break
            if "/" in written.zone:
                with suppress(InputError):
                    offsets[left] = offsets_of_clock(times[left], zone_named(written.zone), fold=0)
            # Times in one zone, such as PST and PDT, are on one clock as they stand.
            if written.zone and np.isnan(offsets[first]):
                unread.add(written.zone[0])
                if zone or len(unread) > 1:
                    raise self._error(first, _UNREAD_ZONE.format(written.zone))
            left = left[np.isnat(times[left])]
        raise self._error(int(left[0]), misfit)

    def _check_year_is_last(self) -> None:
        """24-03-11 may start with its year. It is likely to if a log has more years than days."""
        first = self._texts.is_not_null().arg_max() or 0
        if not self._texts.slice(first, 1).str.contains(_SHORT_DATE).any():
            return
        days, years = (self._texts.str.extract(_SHORT_DATE, at).drop_nulls() for at in (1, 2))
        possible = len(years) == self._texts.count() and years.cast(int).is_between(1, 31).all()
        written = time_format_of(self._texts[first])
        if written and possible and years.n_unique() > days.n_unique():
            turned = re.sub(r"%d(.%m.)%y", r"%y\1%d", written.pattern)
            raise self._error(
                first,
                f"could have the year first or last. Give --time-format '{turned}' or "
                f"--time-format '{written.pattern}'",
            )

    def _is_day_first(self) -> bool:
        """One date that settles it settles the column. With dots, the day is first by custom."""
        starts = self._texts.str.extract(f"^({_DAY_AND_MONTH.pattern})")
        proofs: dict[bool, int] = {}
        doubt = None
        for index in starts.arg_unique():
            if found := _DAY_AND_MONTH.match(starts[index] or ""):
                first, second = int(found[1]), int(found[3])
                if min(first, second) <= 12 < max(first, second) <= 31:
                    proofs.setdefault(first > 12, index)
                elif first != second and max(first, second) <= 12 and found[2] != ".":
                    doubt = index if doubt is None else doubt
        if len(proofs) == 2:
            where = self._place(proofs[True])
            other = f"{shown(self._texts[proofs[True]])} on {where}"
            raise self._error(proofs[False], f"has the month first, but {other} has the day first")
        if doubt is not None and not proofs:
            day, month = (time_format_of(self._texts[doubt], day_first=d) for d in (True, False))
            if day and month:
                raise self._error(
                    doubt,
                    "could have the day or the month first, and no date settles it. Give "
                    f"--time-format '{day.pattern}' or --time-format '{month.pattern}'",
                )
        if proofs and doubt is None:
            self._check_not_half_converted()
        return False not in proofs

    def _check_not_half_converted(self) -> None:
        """A spreadsheet set to the other order swaps 03/04, and leaves 13/04 as text."""
        converted = self._texts.str.contains(_ISO_EITHER_WAY).fill_null(False)
        if not converted.any():
            return
        rest = self._texts.filter(~converted).drop_nulls()
        if len(rest) and rest.str.contains(_ONE_WAY_ONLY).all():
            cause = (
                "may have its day and month swapped. A spreadsheet seems to have converted the "
                f"dates that can be read both ways, and left others, such as {shown(rest[0])}, as "
                "text. Use the file from before it was opened there"
            )
            raise self._error(converted.arg_true()[0], cause)

    def _place(self, index: int) -> str:
        return self._row_place(self._raw.index_of(self._distinct[index]) or 0)

    def _error(self, index: int, cause: str) -> InputError:
        text = shown(self._texts[index].removeprefix(f"{ANY_DAY} "))
        where = ", ".join(filter(None, (self._name, self._place(index))))
        return InputError(f"{where}: {text} in {self._title} {cause}")
