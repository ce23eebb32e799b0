"""Writing files whole or not at all, and CSV that is safe to open in a spreadsheet."""

from __future__ import annotations

import math
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from wideshut._model.errors import InputError
from wideshut._tables.journal_file import is_journal

_FORMULA = r"'*\s*[-=+@]"
ESCAPED = f"^'({_FORMULA})"
"""What `csv_text` makes of a formula, and what the table reader undoes."""

_SIDE_FILE = re.compile(r"(-wal|-shm|-journal|\.lock)$")
_NEGATIVE_NUMBER = re.compile(r"-(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.A)


def write_whole(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file at `path` in one step, so that it is never seen half written."""
    data = content.encode() if isinstance(content, str) else content
    if Path(path).exists() and not Path(path).is_file():
        # A pipe or a device must be written to, not replaced.
        Path(path).write_bytes(data)
        return
    target = Path(os.path.realpath(path))
    if _is_database(target):
        raise InputError(f"{path}: this is a journal or another database, so it is not replaced")
    stem = _SIDE_FILE.sub("", target.name)
    if stem != target.name and is_journal(target.parent / stem):
        raise InputError(f"{path}: this name belongs to the journal {stem}, so it is not written")
    draft = target.with_name(f".wideshut-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        if draft.exists():
            draft.unlink()


def _is_database(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False


def write_csv(
    path: str | os.PathLike[str], header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Write a UTF-8 CSV file, whole or not at all. None, NaN and infinity are empty cells.

    Text that a spreadsheet would run, such as `=1+1`, gets an apostrophe in front, which
    `read_table` takes off again. Negative numbers stay numbers.

    Args:
        path: The file to write.
        header: The names of the columns.
        rows: The cells of each row.
    """
    write_whole(path, csv_text(header, rows))


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """What `write_csv` would write."""
    return "".join(",".join(map(_cell, row)) + "\n" for row in chain([header], rows))


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    text = str(value)
    if re.match(_FORMULA, text) and not _NEGATIVE_NUMBER.fullmatch(text):
        text = "'" + text
    # Semicolons and tabs too: some spreadsheets split there, which could start a formula.
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text
