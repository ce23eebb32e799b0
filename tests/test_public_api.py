"""What the reference shows is pinned in public_api.txt. Losing a line needs an upgrade step.

python tests/test_public_api.py            records additions, and refuses anything else
python tests/test_public_api.py --break    records the API as it is, once the changelog has the step
"""

import ast
import importlib
import inspect
import sys
from pathlib import Path

import pytest

from support import public_api

SNAPSHOT = Path(__file__).with_name("public_api.txt")


def recorded():
    return SNAPSHOT.read_text("utf-8").splitlines()


def lacking(lines, others):
    return sorted(set(lines) - set(others))


@pytest.fixture(scope="module")
def current():
    return public_api.describe()


def test_nothing_public_is_removed_or_changed(current):
    assert lacking(recorded(), current) == []


def test_every_addition_is_recorded(current):
    assert lacking(current, recorded()) == [], "run: python tests/test_public_api.py"


@pytest.mark.parametrize("package", public_api.PACKAGES)
def test_a_package_has_one_list_of_public_names(package):
    module = importlib.import_module(package)
    assert module.__doc__
    assert module.__all__ and len(set(module.__all__)) == len(module.__all__)
    folder = Path(module.__file__).parent
    with_a_list = [
        path
        for path in [*folder.glob("*.py"), *folder.glob("_*/**/*.py")]
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Name) and node.id == "__all__"
    ]
    assert with_a_list == [folder / "__init__.py"]


def test_every_public_name_has_a_docstring():
    bare = []
    for name, value in public_api.public_names():
        if not public_api.is_defined(value):
            bare += [] if public_api.assignment(*name.rsplit(".", 1))[1] else [name]
            continue
        # Named tuples and dataclasses make one up from their fields.
        if not value.__doc__ or value.__doc__.startswith(f"{value.__name__}("):
            bare.append(name)
        for member, function in public_api.members(value).items() if inspect.isclass(value) else ():
            bare += [] if function.__doc__ or member[0] == "_" else [f"{name}.{member}"]
    assert bare == []


@pytest.mark.parametrize(
    ("after", "breaks"),
    [
        (lambda a, b=1, *, c=2, d=3: None, False),
        (lambda a, b=1, *, c=2, d: None, True),
        (lambda a, b=2, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, /, b=1, *, c=2: None, True),
        (lambda a, b=1: None, True),
    ],
)
def test_a_change_that_breaks_a_caller_loses_a_line(after, breaks):
    before = public_api.signature_lines("f", lambda a, b=1, *, c=2: None)
    assert bool(lacking(before, public_api.signature_lines("f", after))) == breaks


if __name__ == "__main__":
    lines = public_api.describe()
    if sys.argv[1:] != ["--break"] and (lost := lacking(recorded(), lines)):
        sys.exit("\n".join(["Not recorded, since these would be removed or changed:", *lost]))
    SNAPSHOT.write_text("\n".join(lines) + "\n", encoding="utf-8")
