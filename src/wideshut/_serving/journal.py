"""Writing the journal: every answer that was given out, in order, in SQLite."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import chain
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from wideshut._serving.rolling import Date
from wideshut._tables.journal_file import (
    APPLICATION_ID,
    FORMAT,
    IN_USE,
    READ_ONLY,
    UNOPENED,
    Entry,
    JournalError,
    JournalFile,
    beside,
    check_length,
    check_without_touching,
    damaged,
    is_writable,
    plain_errors,
)

_FORMAT_1 = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    "CREATE TABLE head (plan TEXT NOT NULL, checksum INTEGER NOT NULL)",
    "CREATE TABLE entries (number INTEGER PRIMARY KEY, period INTEGER NOT NULL, key TEXT,"
    " paid REAL NOT NULL, answer TEXT NOT NULL)",
    "CREATE UNIQUE INDEX entries_by_key ON entries (key) WHERE key IS NOT NULL",
    "INSERT INTO head VALUES ('', 0)",
)
_ADDED_IN_2 = (
    f"PRAGMA user_version = {FORMAT}",
    "CREATE TABLE periods (number INTEGER PRIMARY KEY, first INTEGER NOT NULL,"
    " checksum_before INTEGER NOT NULL, plan TEXT NOT NULL, label TEXT, time TEXT,"
    " length TEXT, checksum INTEGER NOT NULL)",
)
_KEYS_NOT_INDEXED = (
    "SELECT 1 FROM entries AS this WHERE number >= ? AND key IS NOT NULL"
    " AND number IS NOT (SELECT number FROM entries WHERE key = this.key) LIMIT 1"
)
_PAGES_BETWEEN_CHECKPOINTS = 1000
_ROWS_AT_ONCE = 64


class Journal(JournalFile):
    """The one writer of a journal. With no `path`, it is a temporary one.

    Call `load`, and then `start_writing`. Nothing is written before that, so a file that is
    refused stays as it was. After a failed `append`, call both again.
    """

    def __init__(self, path: Path | None, plan_id: str) -> None:
        name = "the temporary journal" if path is None else str(path)
        self.own_plan, self._path = plan_id, path and path.absolute()
        with ExitStack() as opened, plain_errors(name):
            if path is not None:
                opened.callback(_lock(path).release)
            connection = sqlite3.connect(
                self._path or "", isolation_level=None, check_same_thread=False
            )
            opened.enter_context(closing(connection))
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("PRAGMA fullfsync = ON")
            # So that the one file holds every answered decision, unless a reader is in the way.
            connection.execute("PRAGMA wal_autocheckpoint = 1")
            self._opened_as = path and path.stat()
            self._opened = opened.pop_all()
        super().__init__(connection, name)

    def load(self) -> None:
        """It checks what a start relies on. Closed periods are checked when they are read."""
        if self._query("PRAGMA page_count") == [(0,)]:
            self.format, self.plan, self.periods = 0, self.own_plan, []
            return
        super().load()
        if self._path is not None:
            with plain_errors(self.name):
                check_length(self._path, self._connection)
        if self.format == 1:
            self.verify()
        elif self.periods and self._query(_KEYS_NOT_INDEXED, self.periods[-1].first):
            raise damaged(self.name, "its index lacks a key")

    def start_writing(self) -> None:
        """Bring a new or older file to this format in one transaction, and keep others out."""
        if self.format < FORMAT:
            with self._transaction() as connection:
                for statement in (*(() if self.format else _FORMAT_1), *_ADDED_IN_2):
                    connection.execute(statement)
                connection.execute("UPDATE head SET plan = ?", (self.plan,))
                self._store_periods(range(1, len(self.periods) + 1))
            self.format = FORMAT
        # With a write-ahead log, no reader ever makes a commit wait.
        self._query("PRAGMA journal_mode = WAL")
        self._hold()

    def checkpoint_seldom(self) -> None:
        """A commit then takes one sync in place of four, and the -wal file holds the latest."""
        self._query(f"PRAGMA wal_autocheckpoint = {_PAGES_BETWEEN_CHECKPOINTS}")

    def find(self, keys: Sequence[str]) -> dict[str | None, Entry]:
        """The entries that have any of these keys."""
        found = self._select("key IN (SELECT value FROM json_each(?))", json.dumps(keys))
        return {entry[1]: entry for entry in found}

    def append(self, entries: Sequence[Entry], dates: Mapping[int, Date]) -> None:
        """Store all of `entries` and the `dates` of periods durably, or none."""
        if not entries:
            return
        self._check_in_place()
        before = len(self.periods)
        self._count(entries, self.own_plan)
        for period, date in dates.items():
            self.periods[period - 1] = self.periods[period - 1]._replace(
                label=date.label, time=date.time, length=date.length
            )
        self.plan = self.own_plan
        with self._transaction() as connection:
            # Not executemany: it hands Python's lock to the HTTP thread and back for every row.
            for start in range(0, len(entries), _ROWS_AT_ONCE):
                rows = entries[start : start + _ROWS_AT_ONCE]
                places = ", ".join(["(NULL, ?, ?, ?, ?)"] * len(rows))
                connection.execute(f"INSERT INTO entries VALUES {places}", [*chain(*rows)])
            connection.execute(
                "UPDATE head SET plan = ?, checksum = ?", (self.plan, self._checksum)
            )
            self._store_periods({*dates, *range(before + 1, len(self.periods) + 1)})
        self._hold()

    def close(self) -> None:
        # A reader would keep SQLite from emptying the -wal file as it closes.
        with suppress(sqlite3.Error):
            self._connection.rollback()
            self._connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
        self._opened.close()

    def _hold(self) -> None:
        """Keep other programs from writing between commits. The next commit reports any fault."""
        with suppress(sqlite3.Error):
            self._connection.execute("BEGIN IMMEDIATE")

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with plain_errors(self.name), self._connection as connection:
            if not connection.in_transaction:
                connection.execute("BEGIN IMMEDIATE")
            yield connection

    def _store_periods(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            period = self.periods[number - 1]
            row = (number, *period, period.checksum())
            self._connection.execute("REPLACE INTO periods VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)

    def _check_in_place(self) -> None:
        """SQLite would go on writing to a deleted file, which no restart could find."""
        path, opened = self._path, self._opened_as
        if path and opened and not (path.exists() and os.path.samestat(path.stat(), opened)):
            raise JournalError(f"{self.name}: the journal was moved, replaced or deleted")


def _lock(path: Path) -> BaseFileLock:
    """SQLite's own lock is let go at each commit, and lost if its holder copies the file."""
    if not path.parent.is_dir():
        raise JournalError(f"{path}: the folder {str(path.parent)!r} does not exist")
    if path.exists() and not path.is_file():
        raise JournalError(f"{path}: a journal must be an ordinary file")
    if not is_writable(path):
        raise JournalError(f"{path}: {READ_ONLY}")
    if path.exists() and path.stat().st_size:
        check_without_touching(path)
    lock = FileLock(beside(path, ".lock"), thread_local=False, fallback_to_soft=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise JournalError(f"{path}: {IN_USE}") from None
    except OSError as error:
        raise JournalError(f"{path}: {UNOPENED} ({error.strerror})") from error
    return lock
