from functools import partial
from pathlib import Path
from typing import Literal

import pytest

import wideshut as ws
from wideshut._registry.entry import split_spec

Share = float


def options(
    count: int = 1,
    rate: float = 0.5,
    radius: "float | None" = None,
    label: str = "",
    strict: bool = False,
    side: Literal["left", "int"] = "left",
    file: Path | None = None,
    time_limit=1,
    anything=None,
    share: "Share" = 0.5,
    scale: "np.floating | float | None" = None,  # noqa: F821
    folder: "pathlib.Path | None" = None,  # noqa: F821
    step: 'Literal["auto"] | int' = "auto",
):
    """Gives its options back.

    And says more.
    """
    if count < 0:
        raise ValueError("count must be 0 or more")
    return 1 / count and locals()


def create(spec):
    return ws.Entry("algorithm", "mine", "me", options).create(split_spec(spec)[1])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("count=3", 3),
        ("rate=2", 2.0),
        ("radius = 1e3", 1000.0),
        ("label=007", "007"),
        ("strict=Yes", True),
        ("strict=0", False),
        ("side=int", "int"),
        ("file=a/b.csv", Path("a/b.csv")),
        ("time-limit=0.5", 0.5),
        ("anything=4", 4),
        ("anything=4.5", 4.5),
        ("anything=four", "four"),
        ("share=1", 1.0),
        ("scale=2", 2.0),
        ("folder=a", Path("a")),
        ("step=auto", "auto"),
        ("step=3", 3),
    ],
)
def test_an_option_takes_the_type_of_its_parameter(text, value):
    made = create(f"mine:{text}")[text.partition("=")[0].strip().replace("-", "_")]
    assert (made, type(made)) == (value, type(value))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("count=1.5", "count must be a whole number, not '1.5'"),
        ("rate=nan", "rate must be a number"),
        ("strict=maybe", "true or false"),
        ("side=up", "one of left, int"),
        ("cuont=1", "Did you mean 'count'"),
        ("count", "not of the form key=value"),
        ("count=1,count=2", "given twice"),
        ("time-limit=1,time_limit=2", "given twice"),
        ("count=-1", "mine: count must be 0 or more"),
    ],
)
def test_a_wrong_option_is_the_users_error(text, words):
    with pytest.raises(ws.InputError, match=words):
        create(f"mine:{text}")


def test_any_other_error_is_the_plugins():
    with pytest.raises(ws.PluginError, match=r"mine \(me\) raised ZeroDivisionError"):
        create("mine:count=0")


def test_a_partial_is_described_by_what_it_wraps():
    entry = ws.Entry("algorithm", "mine", "me", partial(options, count=5))
    assert (entry.summary, entry.options["count"]) == ("Gives its options back.", 5)
