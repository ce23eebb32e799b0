"""The online algorithms have no capacities, so they refuse one that could bind."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from wideshut._model.capacities import capacities_of, sizes_of
from wideshut._model.errors import InputError, Unservable
from wideshut._model.views import Covering
from wideshut._model.weights import merged
from wideshut._wrappers.layers import without_weights


def check_no_capacity_binds(instance: Any, run: Iterable[Any] | None) -> None:
    """With None for `run`, any number of requests may come."""
    if (capacity := capacities_of(instance)) is None:
        return
    loads, problem = np.full(len(capacity), np.inf), without_weights(instance.problem)
    if run is not None:
        demand = merged(Counter(run))
        taken = sizes_of(instance, demand) * list(demand.values())
        loads[:] = taken.sum()
        if isinstance(problem, Covering) and (loads > capacity).any():
            loads = np.zeros(len(problem.costs))
            for request, load in zip(demand, taken, strict=True):
                with suppress(Unservable):
                    loads[problem.holders(request)] += load
    for item in np.flatnonzero(loads[: len(capacity)] > capacity)[:1].tolist():
        load = "more" if run is None else f"{loads[item]:g} in one run"
        raise InputError(
            f"{instance.item_ids[item]!r} has a capacity of {capacity[item]:g} and could be given "
            f"{load}, but the online algorithms have no capacities. select and solve keep to them. "
            "To go on without them, give --column capacity=none"
        )
