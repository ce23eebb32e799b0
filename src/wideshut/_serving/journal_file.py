"""Opening a journal's file: taking its lock, and refusing one that is not ours to write."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from wideshut._model.errors import InputError

FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"WSHJ")
# Long enough for the loser of a race between two starts to let go.
_LOCK_WAIT_SECONDS = 0.25

_SCHEMA = (
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
    "CREATE TABLE head (plan TEXT NOT NULL, checksum INTEGER NOT NULL)",
    "CREATE TABLE entries (number INTEGER PRIMARY KEY, period INTEGER NOT NULL, key TEXT,"
    " paid REAL NOT NULL, answer TEXT NOT NULL)",
    "CREATE UNIQUE INDEX entries_by_key ON entries (key) WHERE key IS NOT NULL",
)

_READ_ONLY = "the journal or its folder is read-only, so no decision can be stored"
_FOREIGN = "this is not a wideshut journal, or its start is damaged"
_IN_USE = "the journal is in use by another process"
_UNOPENED = "the journal cannot be opened for writing"
_CAUSES = {
    sqlite3.SQLITE_BUSY: _IN_USE,
    sqlite3.SQLITE_CANTOPEN: _UNOPENED,
    sqlite3.SQLITE_FULL: "the disk is full, so no decision can be stored",
    sqlite3.SQLITE_IOERR: "the disk is full or failing, so no decision can be stored",
    sqlite3.SQLITE_NOTADB: _FOREIGN,
    sqlite3.SQLITE_READONLY: _READ_ONLY,
}


class JournalError(InputError):
    """The journal cannot be used. Unlike a bad request, this ends the serving."""


def damaged(name: object, detail: object) -> JournalError:
    return JournalError(f"{name}: the journal is damaged ({detail}); it was left as it is")


@contextmanager
def plain_errors(name: object) -> Iterator[None]:
    """Turns SQLite's errors into ones that name the file and the cause."""
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:
        cause = _CAUSES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        if cause is None:
            raise damaged(name, ascii(str(error))[1:-1][:100]) from error
        raise JournalError(f"{name}: {cause} ({error})") from error


def claim(path: Path, plan_id: str) -> BaseFileLock:
    """Call it before `connect`. SQLite's own lock ends if its holder copies the file."""
    _check_place(path)
    _check_without_touching(path, plan_id)
    lock = FileLock(f"{path.resolve()}.lock", thread_local=False, fallback_to_soft=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise JournalError(f"{path}: {_IN_USE}") from None
    except OSError as error:
        raise JournalError(f"{path}: {_UNOPENED} ({error.strerror})") from error
    return lock


def connect(path: Path | None, plan_id: str) -> sqlite3.Connection:
    """The plan's journal, locked until it is closed. With no `path`, it is a temporary one."""
    connection = sqlite3.connect(
        "" if path is None else path.absolute(),
        timeout=_LOCK_WAIT_SECONDS,
        isolation_level=None,
        check_same_thread=False,
    )
    try:
        # A rollback journal rather than WAL, so that the one file holds every answered decision.
        connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        connection.execute("PRAGMA synchronous = EXTRA")
        connection.execute("PRAGMA fullfsync = ON")
        connection.execute("BEGIN EXCLUSIVE")
        if path is None or not path.stat().st_size:
            for statement in _SCHEMA:
                connection.execute(statement)
            connection.execute("INSERT INTO head VALUES (?, 0)", (plan_id,))
        else:
            _check_identity(connection, path, plan_id)
            _check_structure(connection, path)
        connection.execute("COMMIT")
    except BaseException:
        connection.close()
        raise
    return connection


def _check_place(path: Path) -> None:
    if not path.parent.is_dir():
        raise JournalError(f"{path}: the folder {str(path.parent)!r} does not exist")
    if path.exists() and not path.is_file():
        raise JournalError(f"{path}: a journal must be an ordinary file")
    for place in (path, path.resolve().parent):
        # The mode is read as well, since it says what was meant even where it does not bind.
        if place.exists() and not (os.access(place, os.W_OK) and place.stat().st_mode & 0o222):
            raise JournalError(f"{path}: {_READ_ONLY}")


def _check_without_touching(path: Path, plan_id: str) -> None:
    """An ordinary connection would first recover from a crash, and so write to a stranger's file.

    What cannot be read this way may be a commit that was cut short, and is judged after recovery.
    """
    if not path.exists() or not path.stat().st_size:
        return
    address = f"{path.absolute().as_uri()}?mode=ro&immutable=1"
    try:
        with closing(sqlite3.connect(address, uri=True)) as connection:
            _check_identity(connection, path, plan_id)
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_NOTADB and not Path(f"{path}-journal").exists():
            raise


def _check_identity(connection: sqlite3.Connection, path: Path, plan_id: str) -> None:
    if _pragma(connection, "application_id") != _APPLICATION_ID:
        raise JournalError(f"{path}: {_FOREIGN}")
    version = _pragma(connection, "user_version")
    if version > FORMAT:
        raise JournalError(
            f"{path}: the journal has format {version}, which is newer than this release reads "
            f"({FORMAT}); upgrade wideshut"
        )
    heads = connection.execute("SELECT plan FROM head").fetchall()
    if version < 1 or len(heads) != 1:
        raise damaged(path, "its head is missing")
    if heads[0][0] != plan_id:
        raise JournalError(
            f"{path}: the journal belongs to another plan ({ascii(heads[0][0])[1:13]}, and this "
            f"is {plan_id[:12]}); give its own plan, or start a new journal"
        )


def _check_structure(connection: sqlite3.Connection, path: Path) -> None:
    if path.stat().st_size < _pragma(connection, "page_count") * _pragma(connection, "page_size"):
        raise damaged(path, "it is cut short")
    if connection.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
        raise damaged(path, "it fails SQLite's integrity check")


def _pragma(connection: sqlite3.Connection, name: str) -> int:
    return int(connection.execute(f"PRAGMA {name}").fetchone()[0])
