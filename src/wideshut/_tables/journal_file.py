"""Reading a journal's file, of any format. A server may be writing to it meanwhile."""

from __future__ import annotations

import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias
from urllib.parse import quote

from wideshut._model.errors import InputError

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"WSHJ")
_FOREIGN = "this is not a wideshut journal, or its start is damaged"
CAUSES = {
    sqlite3.SQLITE_BUSY: "the journal is in use by another process",
    sqlite3.SQLITE_CANTOPEN: "the journal cannot be opened",
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk is full or failing",
    sqlite3.SQLITE_NOTADB: _FOREIGN,
    sqlite3.SQLITE_READONLY: "the journal or its folder is read-only",
}
_PAGE = 2000
_UNTOUCHED = "ro&immutable=1"

Entry: TypeAlias = tuple[int, str | None, float, str]
"""The period, the key as JSON, what was paid for items, and the answer as JSON.

A period's first entry is its opening status, and the others are its decisions.
"""


class StoredPeriod(NamedTuple):
    """Where a period's entries start. With --roll, it has a date: the last three fields."""

    first: int
    checksum_before: int
    plan: str
    label: str | None = None
    time: str | None = None
    length: str | None = None

    def checksum(self) -> int:
        return zlib.crc32("\t".join("" if each is None else str(each) for each in self).encode())


class JournalError(InputError):
    """The journal cannot be used. Unlike a bad request, this ends the serving."""


def damaged(name: object, detail: object) -> JournalError:
    hint = ". If a backup was copied here, the -wal file beside it is stale: use --restore"
    message = f"{name}: the journal is damaged ({detail}); it was left as it is"
    return JournalError(message + hint * has_log(Path(str(name))))


@contextmanager
def plain_errors(name: object) -> Iterator[None]:
    """Turns SQLite's errors into ones that name the file and the cause."""
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:
        cause = CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        if cause is None:
            raise damaged(name, ascii(str(error))[1:-1][:100]) from error
        raise JournalError(f"{name}: {cause} ({error})") from error


class JournalFile:
    """The journal as it was at the last `load`. Entries and periods are numbered from 1."""

    def __init__(self, connection: sqlite3.Connection, name: str) -> None:
        self.connection = connection
        self.name = name
        self.periods: list[StoredPeriod] = []
        self._end, self._checksum = 1, 0

    def load(self) -> None:
        """Find the periods. Only format 1, which has no table of them, is read whole for that."""
        self.periods, self._end, self._checksum = [], 1, 0
        with plain_errors(self.name), self.connection as connection:
            if not connection.in_transaction:
                connection.execute("BEGIN")
            self.format = format_of(connection, self.name)
            heads = self.query("SELECT plan, checksum FROM head")
            last = self.query("SELECT number, period FROM entries ORDER BY number DESC LIMIT 1")
            rows = self.query("SELECT * FROM periods ORDER BY number") if self.format > 1 else []
        if len(heads) != 1 or any(len(row) != len(StoredPeriod._fields) + 2 for row in rows):
            raise damaged(self.name, "its head is missing")
        (self.plan, checksum), (count, last_period) = heads[0], last[0] if last else (0, 0)
        if self.format == 1:
            for page in self._pages(range(1, count + 1)):
                self._count(page, self.plan)
        else:
            self.periods = [StoredPeriod(*row[1:-1]) for row in rows]
            self._end, self._checksum = count + 1, checksum if count else 0
            if [row[-1] for row in rows] != [period.checksum() for period in self.periods]:
                raise damaged(self.name, "its periods do not match their checksums")
        if checksum != self._checksum or last_period != len(self.periods):
            raise damaged(self.name, "its entries do not match their checksum")
        if self.periods and self.periods[-1].plan != self.plan:
            raise damaged(self.name, "its head and its last period name different plans")

    def numbers(self, period: int) -> range:
        """The numbers of a period's entries."""
        stop = self.periods[period].first if period < len(self.periods) else self._end
        return range(self.periods[period - 1].first, stop)

    def entries(self, period: int) -> Iterator[Entry]:
        """Every entry of `period`. After the last, it raises if they fail their checksum."""
        checksum = self.periods[period - 1].checksum_before
        is_closed = period < len(self.periods)
        expected = self.periods[period].checksum_before if is_closed else self._checksum
        for page in self._pages(self.numbers(period)):
            checksum = _checksum(page, checksum)
            yield from page
        if checksum != expected:
            raise damaged(self.name, f"the entries of period {period} do not match their checksum")

    def query(self, query: str, *values: object) -> list[Any]:
        with plain_errors(self.name):
            return self.connection.execute(query, values).fetchall()

    def select(self, condition: str, *values: object) -> list[Entry]:
        query = f"SELECT period, key, paid, answer FROM entries WHERE {condition} ORDER BY number"
        return self.query(query, *values)

    def _pages(self, numbers: range) -> Iterator[list[Entry]]:
        """Entries never change, so each page is a short read, and holds up no checkpoint."""
        for start in numbers[::_PAGE]:
            stop = min(start + _PAGE, numbers.stop)
            page = self.select("number >= ? AND number < ?", start, stop)
            if len(page) != stop - start:
                raise damaged(self.name, "entries are missing")
            yield page

    def _count(self, entries: Sequence[Entry], plan: str) -> None:
        for period, group in groupby(entries, itemgetter(0)):
            if period != len(self.periods):
                self.periods.append(StoredPeriod(self._end, self._checksum, plan))
            same = list(group)
            self._end, self._checksum = self._end + len(same), _checksum(same, self._checksum)


@contextmanager
def reading(path: Path, name: str | None = None) -> Iterator[JournalFile]:
    """Open a journal without its lock, and leave no file beside it."""
    if not path.is_file():
        raise JournalError(f"{path}: there is no such file")
    # A read-only connection cannot remove the -wal file that it makes, and one that may write
    # could remove a server's.
    may_write = os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)
    mode = "ro" if beside(path, "-wal").exists() else "rw" if may_write else _UNTOUCHED
    with plain_errors(name or path), closing(connect(path, mode)) as connection:
        check_without_touching(path)
        journal = JournalFile(connection, name or str(path))
        check_length(path, connection, journal.name)
        journal.load()
        yield journal


def is_journal(path: Path) -> bool:
    """SQLite looks, since any other handle that is closed would end this process's locks."""
    try:
        if not path.is_file():
            return False
        with closing(connect(path, _UNTOUCHED)) as connection:
            connection.execute("PRAGMA writable_schema = ON")  # Its length may not be final yet.
            return _pragma(connection, "application_id") == APPLICATION_ID
    except (sqlite3.Error, OSError):
        return False


def check_without_touching(path: Path) -> None:
    """An ordinary connection would first recover from a crash, and so write to a stranger's file.

    What cannot be read this way may be a commit that was cut short, and is judged after recovery.
    """
    try:
        with closing(connect(path, _UNTOUCHED)) as connection:
            format_of(connection, path)
    except sqlite3.Error as error:
        if (
            error.sqlite_errorcode == sqlite3.SQLITE_NOTADB
            and not beside(path, "-journal").exists()
        ):
            raise


def format_of(connection: sqlite3.Connection, name: object) -> int:
    if _pragma(connection, "application_id") != APPLICATION_ID:
        raise JournalError(f"{name}: {_FOREIGN}")
    version = _pragma(connection, "user_version")
    if version > FORMAT:
        raise JournalError(
            f"{name}: the journal has format {version}, which is newer than this release reads "
            f"({FORMAT}); upgrade wideshut"
        )
    if version < 1:
        raise damaged(name, "it names no format")
    return version


def check_length(path: Path, connection: sqlite3.Connection, name: str) -> None:
    """SQLite misses a last page that is there in part. A -wal file may still hold that page."""
    _pragma(connection, "application_id")  # From this read on, no -wal file is taken away.
    spare = path.stat().st_size % _pragma(connection, "page_size")
    if spare == 1 and not has_log(path):  # A server's mark, until the file is whole.
        raise JournalError(
            f"{name}: the journal lacks its -wal file, which holds its latest decisions. Put that "
            "beside it, or copy the original with `wideshut journal FILE --backup COPY`"
        )
    if spare and not has_log(path):
        raise damaged(name, "it is cut short")


def has_log(path: Path) -> bool:
    try:
        return beside(path, "-wal").stat().st_size > 0
    except OSError:
        return False


def beside(path: Path, ending: str) -> Path:
    return Path(f"{path.resolve()}{ending}")


def connect(path: Path, mode: str) -> sqlite3.Connection:
    # Every separator is escaped, since SQLite refuses the host that a UNC path would name.
    address = f"file:{quote(os.fsencode(path.absolute()), safe='')}?mode={mode}"
    return sqlite3.connect(address, uri=True, isolation_level=None)


def _pragma(connection: sqlite3.Connection, name: str) -> int:
    return int(connection.execute(f"PRAGMA {name}").fetchone()[0])


def _checksum(entries: Iterable[Entry], so_far: int) -> int:
    """SQLite checks its own structure, but would not notice a changed digit in an answer."""
    text = "".join(
        [f"{period}\t{key or ''}\t{paid!r}\t{answer}\n" for period, key, paid, answer in entries]
    )
    return zlib.crc32(text.encode(), so_far)
