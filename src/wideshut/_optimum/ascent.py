"""Lower bounds by Lagrangian relaxation.

Charge request i a multiplier u_i ≥ 0 in place of its constraint. Item j then has the reduced cost
r_j = c_j − Σ_i max(0, u_i − d_ij), with d = 0 in covering, and for any u

    L(u) = Σ_i need_i·u_i + Σ_j min(0, r_j)  ≤  the optimum,

and no purchase that includes item j costs less than L(u) + max(0, r_j). The multipliers are raised
by the volume algorithm (Barahona and Anbil, 2000), which also estimates the fractional optimum.
"""

from __future__ import annotations

from typing import Protocol, TypeAlias

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from wideshut._model.types import Floats
from wideshut._optimum.deadline import Deadline

Mask: TypeAlias = NDArray[np.bool_]

_ROUNDING = 1e-13
_MEMORY = 0.1
_PATIENCE = 5
_CHECK_EVERY = 40


class Relaxation(Protocol):
    """Requests and items, as the ascent sees them."""

    @property
    def needs(self) -> Floats:
        """How many items each request needs."""

    @property
    def caps(self) -> Floats:
        """The most that each multiplier may be."""

    @property
    def units(self) -> Floats:
        """A small positive size for each multiplier, where the ascent starts."""

    def relax(self, multipliers: Floats, /) -> tuple[Floats, Floats]:
        """The reduced costs, and what each request lacks when the negative ones are bought."""


@frozen(eq=False)
class Dual:
    """`multipliers`, the `bound` and `reduced` costs they give, and each item's likely `usage`."""

    multipliers: Floats
    bound: float
    reduced: Floats
    usage: Floats


def lagrangian(table: Relaxation, multipliers: Floats, reduced: Floats) -> float:
    """L(u), less what rounding could have added."""
    charged = float((table.needs * multipliers).sum())
    refunded = float(np.minimum(reduced, 0).sum())
    return charged + refunded - _ROUNDING * (charged - refunded)


def ascend(
    table: Relaxation, start: Floats, goal: float, deadline: Deadline, *, rounds: int, stall: float
) -> Dual:
    """Raise the bound from the multipliers `start`, until it passes `goal`.

    It also stops after `rounds`, or once a stretch of rounds gains under `stall` of the bound.
    """
    best = np.minimum(start, table.caps)
    best_reduced, lacking = table.relax(best)
    bound = checked = lagrangian(table, best, best_reduced)
    usage = (best_reduced < 0).astype(np.float64)
    step, failures, moved = 0.1, 0, True
    for count in range(1, rounds + 1):
        if bound > goal or deadline.passed:
            break
        if moved:
            # Multipliers differ by orders of magnitude, so each moves in proportion to its size.
            sizes = best + table.units
        direction = sizes * lacking
        multipliers = np.minimum(np.maximum(best + step * direction, 0.0), table.caps)
        reduced, now_lacking = table.relax(multipliers)
        value = lagrangian(table, multipliers, reduced)
        lacking += _MEMORY * (now_lacking - lacking)
        usage += _MEMORY * ((reduced < 0) - usage)
        if moved := value > bound:
            if ((multipliers - best) * now_lacking).sum() >= 0:
                step = min(step * 1.2, 1.0)
            best, best_reduced, bound, failures = multipliers, reduced, value, 0
        elif (failures := failures + 1) >= _PATIENCE:
            step, failures = step * 0.7, 0
        if count % _CHECK_EVERY == 0:
            if bound - checked <= stall * abs(bound) and step < 0.02:
                break
            checked = bound
    return Dual(best, bound, best_reduced, usage)
