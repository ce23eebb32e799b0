"""A journal's decisions as rows, so that it can stand wherever a log does."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from wideshut._model.errors import InputError, warn
from wideshut._tables.file import File
from wideshut._tables.journal_file import JournalFile, reading
from wideshut._tables.sheet import Sheet, check_size

# One call for many answers spares the cost of starting the parser for each.
_PARSED_AT_ONCE = 100


def decisions_in(journal: JournalFile, period: int) -> Iterator[dict[str, Any]]:
    """Each answer that was given in `period`, with what was `paid`."""
    # Checked whole first, so that no damaged entry is parsed.
    entries = list(journal.entries(period))
    for start in range(1, len(entries), _PARSED_AT_ONCE):
        _, _, paid, texts = zip(*entries[start : start + _PARSED_AT_ONCE], strict=True)
        for answer, amount in zip(json.loads(f"[{','.join(texts)}]"), paid, strict=True):
            answer["paid"] = amount
            yield answer


def encodable(text: str) -> str:
    """JSON can carry half of a surrogate pair, which no file of UTF-8 can."""
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def journal_sheet(file: File) -> Sheet:
    """A row for each request: its `period`, its `time` if all have one, and its own cells."""
    import polars as pl

    with reading(file.path) as journal:
        periods = _whole_periods(journal)
        numbers = [journal.numbers(period)[1:] for period in periods]
        check_size(file, sum(map(len, numbers)), 1)
        labels = [journal.periods[period - 1].label for period in periods]
        are_dated = None not in labels and len(set(labels)) == len(labels)
        cut_by, *others = {journal.periods[period - 1].length for period in periods}
        frames = []
        for period, label in zip(periods, labels if are_dated else map(str, periods), strict=True):
            rows = [
                {"period": label, "time": answer.get("time")}
                | {name: encodable(cell) for name, cell in answer["request"].items()}
                for answer in decisions_in(journal, period)
            ]
            names = dict.fromkeys((name for row in rows for name in row), pl.String)
            frames.append(pl.DataFrame(rows, schema=names))
    cells = pl.concat(frames, how="diagonal")
    cells = cells.drop("time") if cells["time"].has_nulls() else cells
    lines = np.concatenate([np.arange(each.start, each.stop) for each in numbers])
    return Sheet(cells.columns, cells, lines, unit="entry", cut_by=None if others else cut_by)


def _whole_periods(journal: JournalFile) -> list[int]:
    last = len(journal.periods)
    busy = [period for period in range(1, last + 1) if len(journal.numbers(period)) > 1]
    if not busy:
        raise InputError(f"{journal.name}: the journal has no requests yet")
    if busy == [last]:
        warn(f"{journal.name}: period {last} is still open, but no closed one has requests")
    elif busy[-1] == last:
        warn(f"{journal.name}: left out period {busy.pop()}, which is still open")
    return busy
