"""An extract, prepared for routing once and then kept in a cache."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from wideshut._model.errors import InputError
from wideshut._model.extras import from_extra
from wideshut._model.types import Stages
from wideshut._roads.scenery import save_scenery

GRAPH = "roads.osrm"
_SCRIPTS = {"car": "car.lua", "bike": "bicycle.lua", "foot": "foot.lua"}
# OSRM goes by a file's name, and wideshut by its content.
_STARTS = {
    "osm.pbf": rb".{4}\n\tOSMHeader",
    "osm": rb"(\xef\xbb\xbf)?\s*(<[?!].*?>\s*)*<osm\b",
    "osm.bz2": rb"BZh\d",
}
# It goes up when what a folder of the cache holds changes.
_LAYOUT = 1


def prepared(extract: Path, profile: str, progress: Stages) -> Path:
    """The folder with the graph of `extract`. It appears whole, or not at all."""
    suffix = _suffix_of(extract)
    from_extra("roads", "osrm", "--roads")
    from filelock import FileLock

    progress(f"reading {extract.name}", 0, None)
    with extract.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:32]
    folder = _cache() / f"{digest}-{profile}-{version('osrm-bindings')}-{_LAYOUT}"
    try:
        if not folder.is_dir():
            folder.parent.mkdir(parents=True, exist_ok=True)
            progress(f"waiting for another command to prepare {extract.name}", 0, None)
            with FileLock(f"{folder}.lock"):
                if not folder.is_dir():
                    _prepare(extract, suffix, profile, folder, progress)
    except OSError as error:
        raise InputError(
            f"{extract}: its graph cannot be kept in {folder.parent}: {error.strerror or error}. "
            "Set WIDESHUT_CACHE to another folder"
        ) from None
    return folder


def _cache() -> Path:
    usual = from_extra("roads", "platformdirs", "--roads").user_cache_dir("wideshut")
    return Path(os.environ.get("WIDESHUT_CACHE") or usual, "roads").absolute()


def _suffix_of(extract: Path) -> str:
    if not extract.is_file():
        raise InputError(f"{extract}: there is no such file")
    try:
        with extract.open("rb") as file:
            start = file.read(1024)
    except OSError as error:
        raise InputError(f"{extract}: {error.strerror}") from None
    for suffix, mark in _STARTS.items():
        if re.match(mark, start, re.S):
            return suffix
    raise InputError(f"{extract}: it is not an OpenStreetMap extract, such as an .osm.pbf file")


def _prepare(extract: Path, suffix: str, profile: str, folder: Path, progress: Stages) -> None:
    import osrm

    for abandoned in folder.parent.glob(f"{folder.name}.draft-*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    script = Path(osrm.__file__).parent / "share" / "profiles" / _SCRIPTS[profile]
    with tempfile.TemporaryDirectory(prefix=f"{folder.name}.draft-", dir=folder.parent) as scratch:
        (draft := Path(scratch, "graph")).mkdir()
        # OSRM writes beside its input.
        copy = shutil.copyfile(extract, draft / f"roads.{suffix}")
        stage = f"preparing the roads of {extract.name}, for this and later runs"
        steps = ["extract", "--profile", str(script), copy.name], ["contract", GRAPH]
        for done, step in enumerate(steps):
            progress(stage, done, len(steps) + 1)
            _run_osrm(step, draft, extract, profile)
        progress(stage, len(steps), len(steps) + 1)
        save_scenery(copy, draft, str(extract))
        copy.unlink()
        draft.rename(folder)


def _run_osrm(arguments: list[str], folder: Path, extract: Path, profile: str) -> None:
    done = subprocess.run(
        [sys.executable, "-P", "-m", "osrm", *arguments, "--verbosity", "ERROR"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if not done.returncode:
        return
    said = re.sub(r"\x1b\[\d+m|\[[^]\n]*\] ?", "", done.stderr).strip()
    if re.search(r"no edges|No edges", said):
        raise InputError(f"{extract}: it has no roads for --profile {profile}")
    if not said:
        raise InputError(
            f"{extract}: the router stopped while it prepared the roads. If memory ran out, "
            "give an extract of a smaller area"
        )
    cause = said.splitlines()[-1].removeprefix("  what():").strip()
    raise InputError(f"{extract}: the router cannot read it as an OpenStreetMap extract ({cause})")
