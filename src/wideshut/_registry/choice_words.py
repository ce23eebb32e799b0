"""What to tell a user whose history is too thin for the strategy that was chosen."""

from __future__ import annotations

from wideshut._model.errors import counted
from wideshut._registry.choice import Choice
from wideshut._strategies.head_start import runs_for_a_head_start


def unguided_note(choice: Choice, markup: float, runs: int) -> str:
    """Says that the guided mode runs as paper with so few past `runs`. Empty if it does not."""
    if choice.mode != "guided" or markup <= 1 or runs >= (needed := runs_for_a_head_start(markup)):
        return ""
    return (
        f"With {counted(runs, 'past run')}, the guided mode runs as paper: at markup {markup:g} "
        f"the planner needs {needed} or more."
    )
