"""What `mypy --strict` accepts and rejects in users' code. One run of mypy serves every test."""

import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from support.data import ROOT
from wideshut.testing import new_plugin

CASES = ROOT / "tests" / "typing_cases"
EXAMPLES = ROOT / "docs" / "examples"
KINDS = ("problem", "algorithm", "reduction")
LINES = dict(enumerate((CASES / "rejected.py").read_text("utf-8").splitlines(), 1))
MISTAKES = {number: line for number, line in LINES.items() if line.endswith("# rejected")}
# An error of another code, such as an unknown name, would be the case's fault and prove nothing.
TYPE_ERRORS = {"arg-type", "assignment", "dict-item", "list-item", "misc", "type-var"}


@pytest.fixture(scope="module")
def scaffolds(tmp_path_factory):
    parent = tmp_path_factory.mktemp("scaffolds")
    return {kind: new_plugin(parent / f"typed-{kind}", kind) for kind in KINDS}


@pytest.fixture(scope="module")
def errors(scaffolds):
    """By file: the line and the code of each error, with its message."""
    targets = [CASES, EXAMPLES, *scaffolds.values()]
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent", *targets]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 1, done.stdout + done.stderr
    found = defaultdict(list)
    pattern = r"^(.+?):(\d+): error: (.*)  \[([a-z-]+)\]$"
    for file, line, message, code in re.findall(pattern, done.stdout, re.MULTILINE):
        found[(ROOT / file).resolve()].append((int(line), code, message))
    return found


def within(errors, place):
    return {
        file: found for file, found in errors.items() if file.is_relative_to(Path(place).resolve())
    }


def test_ordinary_use_needs_no_annotations_and_gives_no_any(errors):
    assert within(errors, CASES / "accepted.py") == {}


def test_the_examples_pass(errors):
    assert within(errors, EXAMPLES) == {}


def test_new_plugins_pass(errors, scaffolds):
    assert {kind: within(errors, scaffolds[kind]) for kind in KINDS} == {kind: {} for kind in KINDS}


def test_every_mistake_is_rejected(errors):
    reported = {line for line, code, _ in errors[CASES / "rejected.py"] if code in TYPE_ERRORS}
    assert [line for number, line in MISTAKES.items() if number not in reported] == []


def test_the_docs_explain_messages_that_mypy_gives(errors):
    def plain(text):
        return re.sub(r'"[^"]*"', '""', text)

    page = (ROOT / "docs" / "typing.md").read_text("utf-8").partition("## The messages")[2]
    explained = re.findall(r"^\| `(.+?)` \|", page, re.MULTILINE)
    given = [plain(message) for *_, message in errors[CASES / "rejected.py"]]
    assert explained
    assert [text for text in explained if not any(plain(text) in each for each in given)] == []


def test_nothing_else_is_rejected(errors):
    assert [error for error in errors[CASES / "rejected.py"] if error[0] not in MISTAKES] == []
