"""Checks on arguments, with errors that name the field, the value and the allowed range."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Mapping, Sized
from numbers import Integral, Real
from os import PathLike
from typing import TYPE_CHECKING, Any

from wideshut._model.errors import InputError

if TYPE_CHECKING:
    from attrs import Attribute


def check_positive(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise InputError(f"{name} must be a finite number above 0, not {value!r}")


def check_not_negative(name: str, value: object) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise InputError(f"{name} must be a finite number, 0 or more, not {value!r}")


def check_count(name: str, value: object, least: int) -> None:
    if not (isinstance(value, Integral) and int(value) >= least):
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")


def check_read(name: str, value: object, reader: str) -> None:
    """A path or a frame can be iterated too, and would give letters or column names."""
    if isinstance(value, str | PathLike) or hasattr(value, "columns"):
        raise InputError(
            f"{name} must be a list, not a {type(value).__name__}: {reader} reads a file or a frame"
        )
    if hasattr(value, "labels") and hasattr(value, "runs"):
        raise InputError(f"{name} must be a list, not a log: its runs() gives each period's list")


def check_runs(name: str, runs: Iterable[object]) -> None:
    check_read(name, runs, "read_log")
    for run in runs:
        if isinstance(run, str) or not isinstance(run, Sized):
            raise InputError(f"{name} must be a list of lists of requests, and one is {run!r}")
        if isinstance(run, Mapping):
            raise InputError(
                f"a run in {name} is a mapping, and must be a list of requests, repeats included. "
                "For known distributions, pass them as demand=[...]"
            )


def positive(_: object, attribute: Attribute[Any], value: object) -> None:
    check_positive(attribute.name, value)


def share(_: object, attribute: Attribute[Any], value: object) -> None:
    if not (isinstance(value, Real) and sys.float_info.min < float(value) <= 1):
        raise InputError(f"{attribute.name} must be above 0 and at most 1, not {value!r}")


def check_hashable(*requests: object) -> None:
    for request in requests:
        try:
            hash(request)
        except TypeError:
            raise InputError(
                f"a request must be hashable, such as a tuple, not {request!r}"
            ) from None


def check_names(*names: object) -> None:
    for name in names:
        if not isinstance(name, str):
            raise InputError(
                f"a name is needed here, not a {type(name).__name__}: "
                "give it one with Registry.add, and pass that registry"
            )
