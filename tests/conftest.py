import json
import os
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from support.data import DATA, ROOT
from support.roads import HAS_ROUTER
from wideshut._cli.main import wideshut
from wideshut._engine.compiled import KERNELS


def pytest_sessionstart():
    """Compile once, with bounds checks, before any worker or command would stop to do it."""
    # numba's cache does not tell checked code from unchecked, so this has a folder of its own.
    os.environ.update(NUMBA_BOUNDSCHECK="1", NUMBA_CACHE_DIR=str(ROOT / ".pytest_cache/numba"))
    KERNELS.load()


@pytest.fixture
def data():
    """The folder of public instances and logs. CI must have it; elsewhere the test is skipped."""
    if not DATA.is_dir():
        (pytest.fail if os.environ.get("WIDESHUT_NO_SKIPS") else pytest.skip)(f"no data in {DATA}")
    return DATA


@pytest.fixture
def needs_router():
    """OSRM has no wheel for Python 3.11. On any later one, CI must have it."""
    if not HAS_ROUTER:
        is_due = os.environ.get("WIDESHUT_NO_SKIPS") and sys.version_info >= (3, 12)
        (pytest.fail if is_due else pytest.skip)("the extra `roads` is not installed")


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    os.environ["WIDESHUT_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file in a new working folder, and gives its name. `⏎` is a line break."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, content):
        if isinstance(content, str):
            content = (content.replace(" ⏎ ", "\n") + "\n").encode()
        Path(name).write_bytes(content)
        return name

    return write_file


class Cli:
    """Runs `wideshut` in this process. Results have `exit_code`, `stdout` and `stderr`."""

    def __call__(self, *arguments, stdin=None):
        words = [str(argument) for argument in arguments]
        return CliRunner().invoke(wideshut, words, input=stdin, catch_exceptions=False)

    def json(self, *arguments):
        result = self(*arguments, "--json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout, parse_constant=pytest.fail)


@pytest.fixture
def cli(monkeypatch):
    # What a command prints must not depend on how busy the machine is.
    monkeypatch.setattr("wideshut._cli.output._SILENT_SECONDS", 3600.0)
    return Cli()
