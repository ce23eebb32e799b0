"""Checking a journal for damage, beyond what reading it does."""

from __future__ import annotations

from wideshut._tables.journal_file import JournalFile, damaged


def check_period(journal: JournalFile, period: int) -> None:
    for _ in journal.entries(period):
        pass


def verify(journal: JournalFile) -> None:
    """Check all of the file, which takes time in step with its size."""
    if journal.query("PRAGMA integrity_check(1)") != [("ok",)]:
        raise damaged(journal.name, "it fails SQLite's integrity check")
    for period in range(1, len(journal.periods) + 1):
        check_period(journal, period)
