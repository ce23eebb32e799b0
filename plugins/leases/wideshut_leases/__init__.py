"""Leases: any problem's items are hired for terms of the calendar, and never bought outright."""

import wideshut as ws
from wideshut import wrapping
from wideshut_leases._problem import LeasedProblem, Timed
from wideshut_leases._wrapper import Leases, with_leases

__all__ = ["LeasedProblem", "Leases", "Timed", "with_leases"]


@ws.hookimpl
def wideshut_wrappers() -> wrapping.Wrappers:
    """The wrapper that `--lease` asks for."""
    return {"lease": Leases}
