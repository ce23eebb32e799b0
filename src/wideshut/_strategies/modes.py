"""The modes: shorthand for how a composed strategy is wrapped."""

from __future__ import annotations

from wideshut._model.errors import InputError, did_you_mean
from wideshut._model.problem import P
from wideshut._model.strategy import Strategy
from wideshut._strategies.guided import Guards, Guided
from wideshut._strategies.lazy import lazy
from wideshut._strategies.universal import universal

USUAL_MODES = ("guided", "lazy", "paper")
MODES = (*USUAL_MODES, "universal")


def check_mode(mode: str) -> None:
    if mode not in MODES:
        raise InputError(
            f"there is no mode {mode!r}.{did_you_mean(mode, MODES)} "
            f"The choices are {', '.join(MODES)}."
        )


def in_mode(strategy: Strategy[P], mode: str | None, guards: Guards | None) -> Strategy[P]:
    """A baseline has no mode, and only the guided mode has `guards`."""
    if guards is not None:
        return Guided(strategy, guards)
    if mode == "universal":
        return universal(strategy)
    return lazy(strategy) if mode == "lazy" else strategy
