"""A generated test suite: which lines each test runs, and how long it takes."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.random import Generator

_TESTS_PER_FILE = 15
_BRANCHES_PER_FILE = 30
_LINES_PER_BRANCH = 4
_SHARE_END_TO_END = 0.1


def suite(size: int, rng: Generator) -> tuple[dict[str, Any], dict[str, float]]:
    """The files of coverage.py's JSON report, with contexts, and each test's seconds.

    A unit test is quick and stays in one file. An end-to-end test is slow and runs several.
    """
    files = -(-size // _TESTS_PER_FILE)
    # Most tests take a file's main paths, and few reach its last branches.
    chance = 0.7 / np.arange(1, _BRANCHES_PER_FILE + 1) ** 0.7
    contexts: dict[int, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    seconds = {}
    for number in range(size):
        own, is_slow = number // _TESTS_PER_FILE, rng.random() < _SHARE_END_TO_END
        test = f"tests/test_part{own + 1}.py::test_{number + 1}"
        seconds[test] = round(rng.lognormal(1.5 if is_slow else -1.0, 0.8) + 0.01, 2)
        for file in {own, *rng.integers(files, size=4 if is_slow else 0).tolist()}:
            contexts[file][0].append(f"{test}|run")
            for branch in np.flatnonzero(rng.random(len(chance)) < chance).tolist():
                contexts[file][branch + 1].append(f"{test}|run")
    return {f"shop/part{file + 1}.py": _report(contexts[file]) for file in range(files)}, seconds


def _report(branches: dict[int, list[str]]) -> dict[str, Any]:
    lines = {
        branch * _LINES_PER_BRANCH + step + 1: branches[branch]
        for branch in sorted(branches)
        for step in range(_LINES_PER_BRANCH)
    }
    return {"executed_lines": list(lines), "contexts": lines}
