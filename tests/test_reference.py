"""The reference is complete and current. Run this file as a script to write the page."""

import sys

import pytest

from support import reference

REGENERATE = "run: python tests/test_reference.py"


@pytest.fixture(scope="module")
def made():
    return reference.Reference()


def test_every_name_is_listed_and_every_parameter_described(made):
    assert made.gaps == [], f"mend the docstrings or docs/reference.toml, then {REGENERATE}"


def test_the_page_is_current(made):
    if reference.PAGE.read_text("utf-8") != made.text:
        pytest.fail(f"docs/reference.md is out of date; {REGENERATE}")


def test_a_missing_or_stale_description_is_found(monkeypatch):
    def warn(text: str, seed: int) -> None:
        """Warn.

        Args:
            message: The text.
        """

    warn.__module__ = "wideshut"
    monkeypatch.setitem(reference.NAMES, "warn", warn)
    monkeypatch.setitem(reference.NAMES, "unlisted", warn)
    assert set(reference.Reference().gaps) >= {
        "unlisted must be in one section of docs/reference.toml",
        "warn does not describe text",
        "warn describes message, which it does not have",
    }


if __name__ == "__main__":
    page = reference.Reference()
    if page.gaps:
        sys.exit("\n".join(["Not written:", *page.gaps]))
    reference.PAGE.write_text(page.text, encoding="utf-8")
