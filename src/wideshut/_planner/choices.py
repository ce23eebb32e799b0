"""The rows of a pool in the engine's sparse form."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wideshut._engine.demand import Demand, lists_of
from wideshut._engine.kernels.arrays import Positions
from wideshut._model.types import Floats
from wideshut._planner.settings import SETTINGS


class Choices(NamedTuple):
    """The items that can serve a request, by rising service cost, and how many it needs."""

    items: Positions
    service: Floats
    need: int

    @property
    def size(self) -> float:
        """The share of a pool's room that it takes."""
        return max(1 / SETTINGS.most_rows, len(self.items) / SETTINGS.most_pairs)


def demand_of(rows: Sequence[Choices], width: int) -> Demand:
    """With weights and fallbacks of 1, which a plan replaces."""
    items = np.concatenate([np.empty(0, np.uint32), *(row.items for row in rows)])
    service = np.concatenate([np.empty(0), *(row.service for row in rows)])
    return Demand(
        rows=lists_of([len(row.items) for row in rows], items, service),
        width=width,
        weight=np.ones(len(rows)),
        fallback=np.ones(len(rows)),
        need=np.array([row.need for row in rows]),
        pays_once=False,
    )
