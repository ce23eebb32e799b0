"""A checked copy of a journal, and the way back. A kill at any moment leaves every file whole."""

from __future__ import annotations

import glob
import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from wideshut._model.errors import InputError
from wideshut._serving.checking import verify
from wideshut._serving.side_files import IN_USE, OF_SQLITE, check_place, take_lock
from wideshut._tables.journal_file import (
    JournalError,
    JournalFile,
    beside,
    connect,
    has_log,
    reading,
)


def back_up(path: Path, copy: Path) -> None:
    """`copy` may exist only as an earlier state of this journal, so that nothing is lost."""
    _check_apart(path, copy)
    check_place(copy)
    with ExitStack() as held:
        # Only a file that was served from has a lock, and a folder of backups needs none.
        if beside(copy, ".lock").exists():
            held.callback(take_lock(copy).release)
        draft = held.enter_context(_checked_draft(path, copy))
        if has_log(copy) or (copy.exists() and copy.stat().st_size and not _follows(draft, copy)):
            raise InputError(
                f"{copy}: it is not an earlier backup of {path}, so it is not replaced. "
                "Give the backup another name"
            )
        _put_in_place(draft, copy)


def restore_from(copy: Path, path: Path) -> Path | None:
    """Returns where the journal that was at `path` is kept, if there was one."""
    _check_apart(path, copy)
    check_place(path)
    with take_lock(path), _checked_draft(copy, path) as draft:
        kept = _set_aside(path)
        # The old journal and its -wal file cannot be replaced in one step, so they become one.
        if path.exists() and not _take_in_log(path):
            for ending in ("", *OF_SQLITE) if kept else ():
                Path(f"{kept}{ending}").unlink(missing_ok=True)
            raise JournalError(f"{path}: {IN_USE}, so it is not replaced")
        for ending in OF_SQLITE:
            beside(path, ending).unlink(missing_ok=True)
        _sync_folder(draft)
        _put_in_place(draft, path)
    return kept


def _check_apart(path: Path, copy: Path) -> None:
    own = [beside(path, ending) for ending in ("", ".lock", *OF_SQLITE)]
    if copy.resolve() in own or (path.exists() and copy.exists() and path.samefile(copy)):
        raise InputError(f"{copy}: this name belongs to the journal {path} itself")


@contextmanager
def _checked_draft(source: Path, target: Path) -> Iterator[Path]:
    """All of `source` at one moment, in one file beside `target`."""
    with _draft_of(target) as draft:
        with reading(source) as journal:
            draft.touch(0o600)
            try:
                journal.connection.execute("VACUUM INTO CAST(? AS TEXT)", (os.fsencode(draft),))
            except sqlite3.Error as error:
                verify(journal)
                raise JournalError(f"{target}: it cannot be written ({error})") from error
        with reading(draft, str(source)) as drafted:
            verify(drafted)
        _sync(draft)
        # As private as the journal, but never read-only: a server may be started on it.
        draft.chmod((target if target.exists() else source).stat().st_mode & 0o777 | 0o600)
        yield draft


@contextmanager
def _draft_of(target: Path) -> Iterator[Path]:
    """A name to write under. Drafts that a kill left behind go with it."""
    place = target.resolve()
    try:
        yield _draft_name(place)
    finally:
        for each in place.parent.glob(f".{glob.escape(place.name)}.{'?' * 12}.part*"):
            each.unlink(missing_ok=True)


def _draft_name(place: Path) -> Path:
    return place.with_name(f".{place.name}.{secrets.token_hex(6)}.part")


def _follows(later: Path, earlier: Path) -> bool:
    with suppress(JournalError), reading(earlier) as old, reading(later) as new:
        return _starts_with(new, old)
    return False


def _starts_with(new: JournalFile, old: JournalFile) -> bool:
    """The checksum before a period stands for every entry before it."""
    last = len(old.periods)
    if not last or last > len(new.periods):
        return not last
    entries = list(old.entries(last))
    is_same_before = old.periods[-1][:3] == new.periods[last - 1][:3]
    return is_same_before and entries == list(new.entries(last))[: len(entries)]


def _set_aside(path: Path) -> Path | None:
    """Byte for byte, since a damaged journal may hold decisions that no backup has."""
    endings = [ending for ending in ("-wal", "-journal", "") if beside(path, ending).exists()]
    if not endings:
        return None
    stem = f".replaced-{datetime.now(UTC):%Y%m%dT%H%M%SZ}"
    names = (beside(path, stem + f"-{at}" * (at > 1)) for at in count(1))
    kept = next(name for name in names if not glob.glob(f"{glob.escape(str(name))}*"))
    for ending in endings:
        draft = _draft_name(path.resolve())
        shutil.copy(beside(path, ending), draft)
        _sync(draft)
        _put_in_place(draft, Path(f"{kept}{ending}"))
    return kept


def _take_in_log(path: Path) -> bool:
    """False if another program has the journal open. Damage does not stand in the way."""
    try:
        with closing(connect(path, "rw")) as connection:
            connection.execute("PRAGMA journal_mode = DELETE")
    except sqlite3.Error as error:
        return error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY
    return True


def _put_in_place(draft: Path, target: Path) -> None:
    draft.replace(target.resolve())
    _sync_folder(draft)


def _sync(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _sync_folder(file: Path) -> None:
    """So that a power cut cannot undo a renaming. Windows opens no folder, and needs no sync."""
    with suppress(OSError), ExitStack() as opened:
        folder = os.open(file.parent, os.O_RDONLY)
        opened.callback(os.close, folder)
        os.fsync(folder)
