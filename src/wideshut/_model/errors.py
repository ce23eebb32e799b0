"""What can go wrong, each kind with the exit status that the command line gives it."""

import difflib
import functools
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")
IN_PYTHON = "\nIn Python, "
"""Starts the end of a message that the command line leaves out."""

_LISTENERS: ContextVar[tuple[dict[str, None], ...]] = ContextVar("listeners", default=())


class WideshutError(Exception):
    """The base class of every error that is meant for the user."""

    exit_status = 1


class InputError(WideshutError, ValueError):
    """A file, option or argument is wrong. The message names the place and the cause."""

    exit_status = 2


class UnknownId(InputError):
    """The instance has no such id. In a history, the row is skipped as stale."""


class Unservable(WideshutError):
    """Nothing can serve a request. It is raised before any state changes."""

    exit_status = 3


class Infeasible(Unservable):
    """No choice keeps to the rules or the capacities. No one request is to blame."""


class PluginError(WideshutError):
    """A problem, policy or strategy raised or broke the rules. The message names it."""


class WideshutWarning(UserWarning):
    """The work continued, but the user should know about something."""


def warn(message: str) -> None:
    """Issue a `WideshutWarning`. The command line prints it on standard error.

    Args:
        message: The text of the warning.
    """
    for said in _LISTENERS.get():
        said[message] = None
    warnings.warn(message, WideshutWarning, stacklevel=3)


def keeps_warnings(function: Callable[P, T]) -> Callable[P, T]:
    """The result's `warnings` get those of the call, after those of its arguments."""

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> T:
        given = (*arguments, *keywords.values())
        said = dict.fromkeys(text for each in given for text in getattr(each, "warnings", ()))
        token = _LISTENERS.set((*_LISTENERS.get(), said))
        try:
            result = function(*arguments, **keywords)
        finally:
            _LISTENERS.reset(token)
        object.__setattr__(result, "warnings", tuple(said))  # Nobody else has seen it yet.
        return result

    return call


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def abridged(names: Sequence[str], most: int) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def did_you_mean(wrong: str, names: Iterable[str]) -> str:
    """A sentence to append to an error, or nothing where no name is close."""
    folded = {name.casefold(): name for name in names}
    close = difflib.get_close_matches(wrong.casefold(), folded, n=1)
    return f" Did you mean {folded[close[0]]!r}?" if close else ""


def explain(error: BaseException) -> str:
    """An error in one line. Any other than a `WideshutError` starts with its type."""
    if isinstance(error, WideshutError):
        return str(error)
    return f"{type(error).__name__}: {error}".removesuffix(": ")
