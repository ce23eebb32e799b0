"""The journal: every answer that was given out, in order, in SQLite."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import groupby
from pathlib import Path
from typing import TypeAlias

from wideshut._model.errors import InputError
from wideshut._serving.journal_file import claim, connect, damaged, plain_errors

Entry: TypeAlias = tuple[int, str | None, float, str]
"""The period, the key as JSON, what was paid for items, and the answer as JSON.

A period's first entry is its opening status, and the others are its decisions.
"""

_PAGE = 2000
_SELECT = "SELECT period, key, paid, answer FROM entries"


class Journal:
    """Entries are numbered from 1. `periods` holds the numbers of each period's entries."""

    def __init__(self, path: Path | None, plan_id: str) -> None:
        self.name = "the temporary journal" if path is None else str(path)
        self.periods: list[range] = []
        self._checksum = 0
        with ExitStack() as opened, plain_errors(self.name):
            if path is not None:
                opened.callback(claim(path, plan_id).release)
            self._connection = opened.enter_context(closing(connect(path, plan_id)))
            self._file = None if path is None else (path.absolute(), path.stat())
            self._opened = opened.pop_all()

    def verify(self) -> None:
        """Read every entry against the checksum, and find the periods. Call it before the rest."""
        self.periods, self._checksum = [], 0
        with plain_errors(self.name):
            self._connection.rollback()
            (last,) = self._connection.execute("SELECT max(number) FROM entries").fetchone()
            (stored,) = self._connection.execute("SELECT checksum FROM head").fetchone()
        for page in self._pages(range(1, (last or 0) + 1)):
            self._count(page, _checksum(page, self._checksum))
        if stored != self._checksum:
            raise damaged(self.name, "its entries do not match their checksum")

    def entries(self, numbers: range) -> Iterator[Entry]:
        for page in self._pages(numbers):
            yield from page

    def find(self, keys: Sequence[str]) -> dict[str | None, Entry]:
        """The entries that have any of these keys."""
        query = f"{_SELECT} WHERE key IN (SELECT value FROM json_each(?))"
        with plain_errors(self.name):
            return {row[1]: row for row in self._connection.execute(query, (json.dumps(keys),))}

    def append(self, entries: Sequence[Entry]) -> None:
        """Store all of `entries` durably, or none."""
        if not entries:
            return
        self._check_in_place()
        checksum = _checksum(entries, self._checksum)
        with plain_errors(self.name), self._connection as connection:
            connection.execute("BEGIN")
            connection.executemany("INSERT INTO entries VALUES (NULL, ?, ?, ?, ?)", entries)
            connection.execute("UPDATE head SET checksum = ?", (checksum,))
        self._count(entries, checksum)

    def close(self) -> None:
        self._opened.close()

    def _check_in_place(self) -> None:
        """SQLite would go on writing to a deleted file, which no restart could find."""
        if self._file is not None:
            path, opened = self._file
            if not (path.exists() and os.path.samestat(path.stat(), opened)):
                raise InputError(f"{self.name}: the journal was moved, replaced or deleted")

    def _pages(self, numbers: range) -> Iterator[list[Entry]]:
        query = f"{_SELECT} WHERE number >= ? AND number < ? ORDER BY number"
        for start in numbers[::_PAGE]:
            stop = min(start + _PAGE, numbers.stop)
            with plain_errors(self.name):
                page = self._connection.execute(query, (start, stop)).fetchall()
            if len(page) != stop - start:
                raise damaged(self.name, "entries are missing")
            yield page

    def _count(self, entries: Sequence[Entry], checksum: int) -> None:
        self._checksum = checksum
        for period, same in groupby(entry[0] for entry in entries):
            end = self.periods[-1].stop if self.periods else 1
            start = (
                self.periods.pop().start if self.periods and period == len(self.periods) else end
            )
            self.periods.append(range(start, end + len(list(same))))


def _checksum(entries: Iterable[Entry], so_far: int) -> int:
    """SQLite checks its own structure, but would not notice a changed digit in an answer."""
    text = "".join(
        [f"{period}\t{key or ''}\t{paid!r}\t{answer}\n" for period, key, paid, answer in entries]
    )
    return zlib.crc32(text.encode(), so_far)
