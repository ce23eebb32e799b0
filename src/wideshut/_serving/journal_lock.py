"""A second lock on a journal, for where SQLite's own is lost.

SQLite's lock belongs to the process, and ends when that closes any handle on the file, as copying
it for a backup does. Linux also has locks that belong to one handle, and so last.
"""

from __future__ import annotations

import errno
import os
import struct
import sys
import threading
from contextlib import suppress
from pathlib import Path
from weakref import WeakValueDictionary, finalize


class JournalLock:
    """Holds the file at `path` until `release`. Raises `BlockingIOError` if another holds it."""

    def __init__(self, path: Path) -> None:
        with _turn:
            # Looked up first, since to open and close the file would end SQLite's lock on it.
            with suppress(FileNotFoundError):
                if _identity(path.stat()) in _held:
                    raise BlockingIOError
            handle = os.open(path, os.O_RDWR | os.O_CREAT, 0o644)
            self._close = finalize(self, os.close, handle)
            self._identity = _identity(os.fstat(handle))
            if _is_taken(handle):
                self._close()
                raise BlockingIOError
            _held[self._identity] = self

    def release(self) -> None:
        with _turn:
            if self._close.alive:
                self._close()
                del _held[self._identity]


def _is_taken(handle: int) -> bool:
    """Locks the first byte, which SQLite never does. A disk with no such locks is let pass."""
    if sys.platform == "linux":
        import fcntl

        first_byte = struct.pack("hhqqi4x", fcntl.F_WRLCK, os.SEEK_SET, 0, 1, 0)
        try:
            fcntl.fcntl(handle, _F_OFD_SETLK, first_byte)
        except OSError as error:
            return error.errno in (errno.EAGAIN, errno.EACCES)
    return False


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino


def _let_go_in_child() -> None:
    """A forked worker shares the handles, and would keep the claims of a parent that has died."""
    _turn.release()
    for claim in list(_held.values()):
        claim.release()


# Builds of Python for older C libraries lack the name.
_F_OFD_SETLK = 37
_held: WeakValueDictionary[tuple[int, int], JournalLock] = WeakValueDictionary()
_turn = threading.Lock()
if sys.platform != "win32":
    os.register_at_fork(
        before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_let_go_in_child
    )
