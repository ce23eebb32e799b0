"""Errors that name the plugin at fault, and the line at which it failed."""

from __future__ import annotations

import math
import operator
import traceback
from collections.abc import Iterable
from pathlib import Path

from wideshut._model.errors import PluginError, explain
from wideshut._model.types import Items, Prices

_FRAMEWORK = Path(__file__).parents[1]
_MACHINERY = {"importlib", "importlib_metadata", "pluggy", "contextlib.py"}


def name_of(plugin: object) -> str:
    """How errors name a strategy, policy or problem."""
    return str(getattr(plugin, "_display_name", type(plugin).__qualname__))


def blame(culprit: object, error: Exception) -> PluginError:
    if isinstance(error, ValueError) and ("read-only" in str(error) or "WRITEABLE" in str(error)):
        return PluginError(
            f"{name_of(culprit)} tried to write to a read-only array, such as the prices: "
            "only the ledger changes those, so work on a copy"
        )
    return PluginError(f"{name_of(culprit)} raised {located(error)}")


def root_cause(error: BaseException) -> BaseException:
    while error.__cause__ is not None:
        error = error.__cause__
    return error


def located(error: BaseException) -> str:
    """`error` in one line, with the line at which the framework's call into a plugin failed."""
    frames = traceback.extract_tb(root_cause(error).__traceback__)
    outside = [
        frame
        for frame in frames
        if not frame.filename.startswith("<")
        and not Path(frame.filename).is_relative_to(_FRAMEWORK)
        and not _MACHINERY & set(Path(frame.filename).parts)
    ]
    if not outside:
        return explain(error)
    # The deepest frame of the plugin's own, rather than one in a library that it called.
    folder = Path(outside[0].filename).parent
    last = [frame for frame in outside if Path(frame.filename).parent == folder][-1]
    return f"{explain(error)} ({Path(last.filename).name}, line {last.lineno})"


def checked_items(items: Iterable[int], prices: Prices, author: object) -> Items:
    """`items` as distinct plain integers, or an error that names whoever proposed them."""
    try:
        checked = tuple(dict.fromkeys(map(_position, items)))
    except TypeError:
        raise PluginError(
            f"{name_of(author)} gave {items!r} where a tuple of item positions belongs"
        ) from None
    for item in checked:
        if not 0 <= item < len(prices):
            raise PluginError(
                f"{name_of(author)} named item {item}, which does not exist: "
                f"items run from 0 to {len(prices) - 1}"
            )
        if prices[item] == math.inf:
            raise PluginError(f"{name_of(author)} named item {item}, which is not for sale")
    return checked


def _position(item: int) -> int:
    if type(item) is bool:
        raise TypeError  # A mask, whose entries would pass for the items 0 and 1.
    return operator.index(item)
