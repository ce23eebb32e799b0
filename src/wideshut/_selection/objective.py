"""What the three objectives have in common."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from wideshut._engine.deadline import Deadline
from wideshut._engine.driver import Depth
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Found, Limit
from wideshut._model.types import Floats, Indices


class Merit(NamedTuple):
    """What an item does in a selection, in the objective's own unit.

    `value` is that of the items up to this one. `loss` is inf if a request is then out of reach.
    """

    item: int
    value: float
    loss: float
    stand_in: int | None
    stand_in_loss: float | None


class Objective(Protocol):
    def best(self, limit: Limit, deadline: Deadline, depth: Depth = Depth.PROOF, /) -> Found:
        """The best items within `limit`, with the objective's value as their cost."""

    def trimmed(self, chosen: Mask, doubted: Indices, limit: Limit, /) -> Mask:
        """`chosen` without those of `doubted`, tried in turn, that are of no use."""

    def merits(self, owned: Mask, items: Indices, budget: Limit, /) -> list[Merit]:
        """`items` in the order of their use. A stand-in must fit the `budget`."""


def best_stand_in(gains: Floats, loss: float) -> tuple[int | None, bool]:
    """The item whose swap `gains` most, if it wins back any of the `loss`; and whether any fits."""
    item = int(gains.argmax())
    return (item if gains[item] > -loss * (1 - 1e-9) else None), bool(gains[item] > -float("inf"))
