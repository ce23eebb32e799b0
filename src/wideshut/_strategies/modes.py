"""The modes: shorthand for how a composed strategy is wrapped."""

from __future__ import annotations

from typing import Any

from wideshut._model.errors import InputError, did_you_mean
from wideshut._model.problem import P
from wideshut._model.strategy import Strategy
from wideshut._planner.strategy import Planner
from wideshut._strategies.head_start import head_start
from wideshut._strategies.lazy import lazy
from wideshut._strategies.universal import universal

USUAL_MODES = ("guided", "lazy", "paper")
MODES = (*USUAL_MODES, "universal")


def guided(strategy: Strategy[P], *, gamma: float = 1.0) -> Strategy[P]:
    """Follow the planner as far as the guarantee of a strategy allows. This is the default mode.

    It is `guarded(Planner(), strategy)`, or `head_start` under a markup above 1. The other
    parameters are as in `guarded`.

    Args:
        strategy: The strategy that has a guarantee.
    """
    return head_start(Planner(), strategy, gamma=gamma)


def check_mode(mode: str) -> None:
    if mode not in MODES:
        raise InputError(
            f"there is no mode {mode!r}.{did_you_mean(mode, MODES)} "
            f"The choices are {', '.join(MODES)}."
        )


def in_mode(strategy: Strategy[P], mode: str, planner: Strategy[Any] | None = None) -> Strategy[P]:
    check_mode(mode)
    if mode == "guided":
        return head_start(planner or Planner(), strategy)
    if mode == "universal":
        return universal(strategy)
    return lazy(strategy) if mode == "lazy" else strategy
