"""A new plugin package, from the templates beside this module."""

from __future__ import annotations

import re
import tempfile
from importlib import resources
from os import PathLike
from pathlib import Path
from string import Template
from typing import Literal

from wideshut._model.errors import InputError
from wideshut._registry.hooks import HOOKS
from wideshut._registry.registry import Registry, stem

_KINDS = ("problem", "algorithm", "reduction")
_LONGEST_NAME = 40
_ON_ITS_EXAMPLE = "wideshut compare example.csv --problem $name --setting all"
_ON_THE_HUB = "wideshut example hub --out hub\nwideshut compare hub/instance.csv --$kind $name"


def new_plugin(
    name: str | PathLike[str],
    kind: Literal["problem", "algorithm", "reduction"] = "problem",
    *,
    registry: Registry | None = None,
) -> Path:
    """Write a small working plugin package, and return its folder.

    The folder is written whole or not at all. Raises `InputError` if the folder is not empty, or if
    the name is taken or cannot be a package's.

    Args:
        name: The folder. The plugin registers under its last part. Its module has that name, with
            `wideshut_` in front.
        kind: The kind of plugin to write, such as "problem" or "algorithm".
    """
    folder = Path(name)
    if kind not in _KINDS:
        raise InputError(f"kind must be one of {', '.join(_KINDS)}, not {kind!r}")
    _check_spelling(folder.name)
    if not folder.parent.is_dir():
        raise InputError(f"the folder {str(folder.parent)!r} does not exist")
    if folder.is_symlink() or (folder.exists() and (folder.is_file() or any(folder.iterdir()))):
        raise InputError(f"{folder} exists already, and is left as it is: choose another name")
    _check_free(folder.name, registry or Registry.installed())
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".wideshut-") as scratch:
        draft = Path(scratch, folder.name)
        for file, text in _files(folder.name, kind).items():
            (draft / file).parent.mkdir(parents=True, exist_ok=True)
            (draft / file).write_text(text, encoding="utf-8")
        if folder.exists():
            folder.rmdir()
        draft.rename(folder)
    return folder


def _check_spelling(name: str) -> None:
    word = "[A-Za-z0-9]+"
    if not re.fullmatch(f"{word}([-_]{word})*", name) or len(name) > _LONGEST_NAME:
        nearest = "-".join(re.findall(word, name))[:_LONGEST_NAME].rstrip("-") or "my-plugin"
        raise InputError(
            f"{name!r} cannot name a package: use up to {_LONGEST_NAME} ASCII letters and digits, "
            f"with single hyphens or underscores between them, such as {nearest!r}"
        )
    if name == "all":
        raise InputError("'all' is kept for choosing every plugin: choose another name")


def _check_free(name: str, registry: Registry) -> None:
    wanted = stem(name.lower())
    for kind in HOOKS:
        for entry in registry.entries(kind):
            if wanted in (stem(entry.name.lower()), stem(entry.owner.lower())):
                raise InputError(
                    f"the name {name!r} is taken: the plugin {entry.owner!r} has the {kind} "
                    f"{entry.name!r}. Choose another."
                )
    if wanted in _shipped_modules():
        raise InputError(f"the name {name!r} is taken by a module of wideshut. Choose another.")


def _shipped_modules() -> set[str]:
    from importlib.metadata import distribution

    return {stem(point.module.partition(".")[0]) for point in distribution("wideshut").entry_points}


def _files(name: str, kind: str) -> dict[str, str]:
    short = stem(name.lower())
    module = f"wideshut_{short.replace('-', '_')}"
    words = {"name": name, "kind": kind, "module": module, "package": f"wideshut-{short}"}
    words["try_it"] = Template(_ON_ITS_EXAMPLE if kind == "problem" else _ON_THE_HUB).substitute(
        words
    )
    sources = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"src/{module}/__init__.py": f"{kind}.py",
        f"tests/test_{module}.py": "test.py",
    } | ({"example.csv": "example.csv"} if kind == "problem" else {})
    templates = resources.files("wideshut.testing") / "templates"
    return {f"src/{module}/py.typed": ""} | {
        file: Template((templates / f"{source}.in").read_text("utf-8")).substitute(words)
        for file, source in sources.items()
    }
