"""What to tell a user whose history is too thin for the strategy that was chosen."""

from __future__ import annotations

from typing import Any

from wideshut._model.errors import counted
from wideshut._model.values import Advice, Guarantee
from wideshut._registry.choice import Choice
from wideshut._strategies.head_start import runs_for_a_head_start
from wideshut._strategies.setting_traits import SettingTraits
from wideshut._strategies.two_stage import runs_in_sample


def guarantee_in_words(
    guarantee: Guarantee | None, choice: Choice, traits: SettingTraits, advice: Advice[Any]
) -> str:
    """The guarantee, or "none", with the reason if that is a missing sample."""
    count = runs_in_sample(advice.markup)
    has_sample = advice.demand is not None or any(advice.runs[-count:])
    if guarantee or has_sample or not (choice.reduction and traits.takes_history):
        return str(guarantee or "none")
    if count > 1:
        return f"none, because the latest {count} past runs are missing or empty"
    return "none, because the latest past run or the sample is missing or empty"


def unguided_note(choice: Choice, markup: float, runs: int) -> str:
    """Says that the guided mode runs as paper with so few past `runs`. Empty if it does not."""
    if choice.mode != "guided" or markup <= 1 or runs >= (needed := runs_for_a_head_start(markup)):
        return ""
    return (
        f"With {counted(runs, 'past run')}, the guided mode runs as paper: at markup {markup:g} "
        f"the planner needs {needed} or more."
    )
