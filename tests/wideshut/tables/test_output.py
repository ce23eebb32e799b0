import csv
import math
import os

import pytest

import wideshut as ws
from wideshut._tables.output import csv_text, write_whole

IDS = [
    "=1+1",
    "+1",
    "-x",
    "@a",
    "'=q",
    "it's",
    "-5",
    "a,b",
    'say "hi"',
    "a;=1",
    "two\nlines",
    "007",
]


def test_formulas_stay_text_and_negative_numbers_stay_numbers():
    text = csv_text(["=h", "n"], [["=1+1", -2.5], ["-1+1", "-3"], [None, math.inf]])
    assert list(csv.reader(text.splitlines())) == [
        ["'=h", "n"],
        ["'=1+1", "-2.5"],
        ["'-1+1", "-3"],
        ["", ""],
    ]


def test_our_own_csv_reads_back_with_the_same_ids(tmp_path):
    ws.write_csv(tmp_path / "a.csv", ["item", "request"], [[name, "u"] for name in IDS])
    assert ws.read_table(tmp_path / "a.csv").texts("item") == IDS


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.csv"
    write_whole(path, "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*a\.csv"):
        ws.write_csv(path, ["a"], [[1]])
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.skipif(os.name == "nt", reason="links and modes are POSIX")
def test_a_link_and_its_permissions_are_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(mode=0o600)
    link.symlink_to(target)
    write_whole(link, b"new")
    assert link.is_symlink() and target.read_bytes() == b"new"
    assert target.stat().st_mode & 0o777 == 0o600
