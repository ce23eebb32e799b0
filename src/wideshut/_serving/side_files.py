"""The files beside a journal: the lock, and the -wal file that may hold its latest decisions."""

from __future__ import annotations

import os
import sqlite3
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from wideshut._tables.journal_file import CAUSES, JournalError, beside

OF_SQLITE = ("-wal", "-shm", "-journal")
IN_USE, FAILING = CAUSES[sqlite3.SQLITE_BUSY], CAUSES[sqlite3.SQLITE_IOERR]


def take_lock(path: Path) -> BaseFileLock:
    """SQLite's own lock is let go at each commit, and lost if its holder copies the file."""
    lock = FileLock(beside(path, ".lock"), thread_local=False, fallback_to_soft=False)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise JournalError(f"{path}: {IN_USE}") from None
    except OSError as error:
        cause = CAUSES[sqlite3.SQLITE_CANTOPEN]
        raise JournalError(f"{path}: {cause} ({error.strerror})") from error
    return lock


def check_place(path: Path) -> None:
    if not path.parent.is_dir():
        raise JournalError(f"{path}: the folder {str(path.parent)!r} does not exist")
    if path.exists() and not path.is_file():
        raise JournalError(f"{path}: a journal must be an ordinary file")
    # A file's mode says what was meant, even to root. A folder's means nothing on Windows.
    is_locked = path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222)
    if is_locked or not os.access(path.resolve().parent, os.W_OK):
        raise JournalError(f"{path}: {CAUSES[sqlite3.SQLITE_READONLY]}")


def set_mark(path: Path, page_size: int, pages: int) -> None:
    """Say that the -wal file is needed, by one byte beyond the last of the journal's `pages`.

    While a reader is in the way, SQLite can write nothing to the file itself. It ignores this byte,
    every copy carries it, and the checkpoint that makes the file whole cuts it off. No handle is
    opened, since closing one would end SQLite's locks.
    """
    if path.stat().st_size != pages * page_size + 1:
        os.truncate(path, pages * page_size + 1)


def make_room_for_mark(path: Path, page_size: int, pages: int) -> None:
    """Before a commit, so that a full disk stops it, and not the mark that must follow it."""
    size = path.stat().st_size
    if size <= pages * page_size:
        os.truncate(path, (pages + 1) * page_size + size % page_size)


def clear_mark(path: Path, page_size: int) -> None:
    if is_marked(path, page_size):
        os.truncate(path, path.stat().st_size // page_size * page_size)


def is_marked(path: Path, page_size: int) -> bool:
    return path.stat().st_size % page_size == 1
