"""Every command and Python example in the README and the docs, in order, in an empty folder."""

import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.data import ROOT
from support.roads import HAS_ROUTER

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
# `.ci/run` and `.ci/installs` run the commands that install or test; benchmarks take minutes.
RUN_ELSEWHERE = re.compile(r"^(python3 -m venv |\.ci/|python tests/benchmarks/)")
BLOCK_END = "-- the end of a block --"


def blocks(page):
    """Each block to run, with the `text` blocks that follow it in its section as its output."""
    found, shown = [], []
    pattern = r"^```(\w*)\n(.*?)^```|^#+ "
    for language, code in re.findall(pattern, page.read_text("utf-8"), re.S | re.M):
        if language == "text":
            shown += code.splitlines()
        elif language in ("sh", "python") and not RUN_ELSEWHERE.match(code):
            found.append((language, code, shown := []))
        else:
            shown = []
    # `.ci/run` tests the stations guide again, on a Python that has the router.
    return [each for each in found if HAS_ROUTER or "--roads" not in each[1]]


def first_missing(shown, printed):
    """Lines may be left out or wrapped elsewhere, and `…` stands for any words."""
    rest = f" {' '.join(printed.split())} "
    for part in (part for line in shown for part in line.split("…") if part.strip()):
        if (at := rest.find(words := f" {' '.join(part.split())} ")) < 0:
            return part
        rest = rest[at + len(words) - 1 :]
    return None


def lettering(svg):
    return [text.text for text in ElementTree.parse(svg).iterfind(".//{*}text")]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_the_examples_run_and_give_what_the_page_shows(page, tmp_path):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    # One script, so that a page's Python blocks share their names and its commands their files.
    script = ["import subprocess"]
    for language, code, _ in blocks(page):
        shell = f"subprocess.run(['bash', '-eo', 'pipefail', '-c', {code!r}], check=True)"
        script += [code if language == "python" else shell, f"print({BLOCK_END!r})"]
    (tmp_path / "page.py").write_text("\n".join(script), "utf-8")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [sys.executable, "-u", "page.py"],
        cwd=tmp_path,
        env=os.environ | {"PATH": path, "COLUMNS": "100"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stdout
    for (*_, shown), printed in zip(blocks(page), done.stdout.split(BLOCK_END), strict=False):
        assert first_missing(shown, printed) is None, printed
    for picture in (page.parent / file for file, _ in links(page) if file.endswith(".svg")):
        if (made := tmp_path / picture.name).exists():
            assert lettering(picture) == lettering(made), f"copy {made} to {picture}"


@pytest.mark.parametrize(
    ("shown", "missing"),
    [
        (["a  1.5", "c 3"], None),
        (["a … 2"], None),
        (["a 1"], "a 1"),
        (["c 3", "b 2"], "b 2"),
    ],
)
def test_an_output_that_differs_is_found(shown, missing):
    assert first_missing(shown, "a 1.5\nb\n2\nc 3\n") == missing


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.S | re.M)


def links(page):
    return re.findall(r"""(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)""", prose(page))


@cache
def anchors(page):
    """As GitHub makes them of the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    names = Counter(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)
    return {f"{name}-{at}" if at else name for name in names for at in range(names[name])}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in links(page):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in readme] == []
