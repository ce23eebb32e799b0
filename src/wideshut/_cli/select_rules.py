"""The flags of `select`'s rules."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

import wideshut as ws
from wideshut._cli import options

F = TypeVar("F", bound=Callable[..., Any])

capacity = click.option(
    "--capacity",
    type=float,
    metavar="N",
    help="The most weight that each item serves. Default: the 'capacity' column.",
)
_FLAGS = (
    capacity,
    click.option("--close", type=int, metavar="K", help="Give up exactly K owned items."),
    click.option(
        "--move", type=int, metavar="K", help="Give up at most K more, each for one more new item."
    ),
    click.option("--keep", multiple=True, metavar="IDS", help="Owned items that must stay."),
    click.option(
        "--min-per",
        multiple=True,
        metavar="COLUMN=N",
        help="At least N open items for each value of this column of the sites.",
    ),
    click.option("--max-per", multiple=True, metavar="COLUMN=N", help="Likewise at most N."),
    click.option(
        "--by",
        metavar="COLUMN",
        help="Score each group of the demand: by a column, or by the hour, as in time:7,19.",
    ),
    click.option("--fair", is_flag=True, help="Make the worst group's score best."),
    click.option(
        "--travel", multiple=True, metavar="GROUP=FILE", help="That group's own travel table."
    ),
    click.option(
        "--need", type=int, metavar="N", help="A request is covered only with N items in reach."
    ),
    click.option("--top", type=int, metavar="N", help="Give the N best networks, in order."),
    click.option(
        "--differ",
        type=int,
        metavar="D",
        help="Each of those has D open items that each earlier one lacks. Default: 1.",
    ),
)


def rule_flags(command: F) -> F:
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command


def rule_keywords(given: Mapping[str, Any]) -> dict[str, Any]:
    """The values of `rule_flags`, as `select` takes them."""
    same = ("capacity", "close", "move", "by", "fair", "need", "top", "differ")
    keywords = {name: given[name] for name in same} | {"keep": options.owned_ids(given["keep"])}
    for name in "min_per", "max_per":
        flag = f"--{name.replace('_', '-')} takes COLUMN=N, such as district=1"
        keywords[name] = _pairs(flag, given[name], str.rpartition, int)
    flag = "--travel takes GROUP=FILE, such as bus=bus.csv"
    return keywords | {"travel": _pairs(flag, given["travel"], str.partition, Path)}


def _pairs(
    usage: str, texts: list[str], split: Callable[[str, str], Any], convert: Callable[[str], Any]
) -> dict[str, Any]:
    pairs: dict[str, Any] = {}
    for text in texts:
        key, _, value = map(str.strip, split(text, "="))
        try:
            if key and value and key not in pairs:
                pairs[key] = convert(value)
                continue
        except ValueError:
            pass
        raise ws.InputError(f"{usage}{', once for each' * (key in pairs)}, not {text!r}")
    return pairs
