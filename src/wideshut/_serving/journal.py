"""Writing the journal: every answer that was given out, in order, in SQLite."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cached_property
from itertools import chain
from pathlib import Path

from wideshut._serving.checking import verify
from wideshut._serving.rolling import Dating
from wideshut._serving.side_files import (
    FAILING,
    check_place,
    clear_mark,
    is_marked,
    make_room_for_mark,
    set_mark,
    take_lock,
)
from wideshut._tables.journal_file import (
    APPLICATION_ID,
    FORMAT,
    Entry,
    JournalError,
    JournalFile,
    check_length,
    check_without_touching,
    connect,
    damaged,
    has_log,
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
# In entries. A commit rewrites about as many pages as eight more entries would.
_SELDOM, _COMMIT = 2000, 8
_ROWS_AT_ONCE = 64


class Journal(JournalFile):
    """The one writer of a journal. With no `path`, it is a temporary one.

    Call `load`, and then `start_writing`. Nothing is written before that, so a file that is
    refused stays as it was. After a failed `append`, call both again.
    """

    def __init__(self, path: Path | None, plan_id: str) -> None:
        name = "the temporary journal" if path is None else str(path)
        self.own_plan, self._path = plan_id, path and path.absolute()
        self._is_writing, self._checkpoint_after, self._logged = False, 0, 0
        with ExitStack() as opened, plain_errors(name):
            if path is not None:
                check_place(path)
                if path.exists() and path.stat().st_size:
                    check_without_touching(path)
                opened.callback(take_lock(path).release)
            self._until_writing = opened.enter_context(ExitStack())
            if path is not None and path.exists() and has_log(path):
                self._until_writing.enter_context(_log_kept_apart(path))
            connection = sqlite3.connect(
                self._path or "", isolation_level=None, check_same_thread=False
            )
            opened.enter_context(closing(connection))
            connection.execute("PRAGMA synchronous = EXTRA")
            connection.execute("PRAGMA fullfsync = ON")
            connection.execute("PRAGMA wal_autocheckpoint = 0")
            self._opened_as = path and path.stat()
            self._opened = opened.pop_all()
        super().__init__(connection, name)

    def load(self) -> None:
        """It checks what a start relies on. Closed periods are checked when they are read."""
        if not self._page_count():
            self.format, self.plan, self.periods = 0, self.own_plan, []
            return
        if self._path is not None:
            with plain_errors(self.name):
                check_length(self._path, self.connection, self.name)
        super().load()
        if self.format == 1 or self._may_have_stale_log():
            verify(self)
        elif self.periods and self.query(_KEYS_NOT_INDEXED, self.periods[-1].first):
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
        self.query("PRAGMA journal_mode = WAL")
        self._is_writing = True
        self._until_writing.close()
        self.connection.rollback()
        self._checkpoint()
        self._hold()

    def checkpoint_seldom(self) -> None:
        """A commit then takes one sync in place of four, and the -wal file holds the latest."""
        self._checkpoint_after = _SELDOM

    def find(self, keys: Sequence[str]) -> dict[str | None, Entry]:
        """The entries that have any of these keys."""
        found = self.select("key IN (SELECT value FROM json_each(?))", json.dumps(keys))
        return {entry[1]: entry for entry in found}

    def append(self, entries: Sequence[Entry], dates: Mapping[int, Dating]) -> None:
        """Store all of `entries` and the `dates` of periods durably, or none."""
        if not entries:
            return
        self._check_in_place()
        before = len(self.periods)
        self._count(entries, self.own_plan)
        for period, date in dates.items():
            self.periods[period - 1] = self.periods[period - 1]._replace(**date._asdict())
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
            pages = self._page_count()
            self._resize(make_room_for_mark, pages)
        # Before an answer goes out, so that a copy either has it or is known to lack it.
        self._resize(set_mark, pages)
        self._logged += _COMMIT + len(entries)
        if self._logged > self._checkpoint_after:
            self._checkpoint()
        self._hold()

    def close(self) -> None:
        # A reader would keep SQLite from emptying the -wal file as it closes.
        with suppress(sqlite3.Error, JournalError):
            self.connection.rollback()
            if self._is_writing:
                self._check_in_place()
                self._checkpoint()
        self._opened.close()

    def _checkpoint(self) -> None:
        """Bring the one file up to date, as far as readers and the disk allow."""
        self._logged, is_whole = 0, False
        with suppress(sqlite3.Error):
            busy, frames, done = self.connection.execute("PRAGMA wal_checkpoint").fetchone()
            is_whole = not busy and frames == done
        if is_whole:
            self._resize(clear_mark)
        elif self._path and has_log(self._path):
            self._resize(set_mark, self._page_count())

    def _resize(self, change: Callable[..., None], *pages: int) -> None:
        try:
            if self._path is not None:
                change(self._path, self._page_size, *pages)
        except OSError as error:
            raise JournalError(f"{self.name}: {FAILING} ({error.strerror})") from error

    def _page_count(self) -> int:
        return int(self.query("PRAGMA page_count")[0][0])

    @cached_property
    def _page_size(self) -> int:
        return int(self.query("PRAGMA page_size")[0][0])

    def _may_have_stale_log(self) -> bool:
        """A file whose mark is not that of its -wal may be a copy that was put beside it."""
        path = self._path
        if path is None or self._is_writing or not has_log(path):
            return False
        is_short = path.stat().st_size < self._page_count() * self._page_size
        return is_short or not is_marked(path, self._page_size)

    def _hold(self) -> None:
        """Keep other programs from writing between commits. The next commit reports any fault."""
        with suppress(sqlite3.Error):
            self.connection.execute("BEGIN IMMEDIATE")

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with plain_errors(self.name), self.connection as connection:
            if not connection.in_transaction:
                connection.execute("BEGIN IMMEDIATE")
            yield connection

    def _store_periods(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            period = self.periods[number - 1]
            row = (number, *period, period.checksum())
            self.connection.execute("REPLACE INTO periods VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)

    def _check_in_place(self) -> None:
        """SQLite would go on writing to a deleted file, which no restart could find."""
        path, opened = self._path, self._opened_as
        if path and opened and not (path.exists() and os.path.samestat(path.stat(), opened)):
            raise JournalError(f"{self.name}: the journal was moved, replaced or deleted")


@contextmanager
def _log_kept_apart(path: Path) -> Iterator[None]:
    """The last connection to close applies the -wal file, unless that connection is read-only."""
    with closing(connect(path, "ro")) as connection:
        with suppress(sqlite3.Error):  # The writer meets the same fault, and names it.
            connection.execute("PRAGMA application_id")
        yield
