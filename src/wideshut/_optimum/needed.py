"""Free items cost nothing, so a search keeps them even where the others would do."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import numpy as np

from wideshut._model.errors import Unservable
from wideshut._model.types import Items
from wideshut._optimum.task import Task
from wideshut._wrappers.layers import refusal_item


def needed_items(task: Task, items: Items, owned: Items) -> Items:
    """What is to be bought of `items`, less each free one that no request would miss."""
    problem, refusal = task.problem, refusal_item(task.problem)
    given = {*owned, *([] if refusal is None else [refusal])}
    kept = set(items) - given
    if not (free := [item for item in sorted(kept) if not task.prices[item]]):
        return tuple(sorted(kept))
    prices = np.full(len(task.prices), math.inf)
    prices[[*kept, *given]] = 0.0
    offered = prices.view()
    offered.flags.writeable = False
    users: dict[int, dict[Any, Items]] = defaultdict(dict)

    def note(request: Any, use: Items) -> None:
        for item in use:
            users[item][request] = use

    def substitutes(item: int) -> dict[Any, Items] | None:
        found = {}
        for request, use in users[item].items():
            try:
                other = found[request] = problem.cheapest(request, offered)
            except Unservable:
                return None
            is_barred = refusal in other or any(map(offered.item, other))
            if is_barred or problem.service_cost(request, other) > task.service(request, use):
                return None
        return found

    for request in task.requests:
        note(request, problem.cheapest(request, offered))
    for item in sorted(free, key=lambda each: len(users[each])):
        prices[item] = math.inf
        if (found := substitutes(item)) is None:
            prices[item] = 0.0
            continue
        kept.remove(item)
        for request, use in found.items():
            note(request, use)
    return tuple(sorted(kept))
