"""The best choice and the best bound so far."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable

import numpy as np

from wideshut._engine.deadline import Deadline
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Model
from wideshut._engine.part import Part


class Record:
    """It takes no search's word for a cost: each choice is priced again on the whole `model`."""

    def __init__(
        self,
        model: Model,
        start: Mask,
        deadline: Deadline,
        enough: float | None,
        trusts: Callable[[Mask], bool],
    ) -> None:
        self.model, self.deadline, self._enough, self._trusts = model, deadline, enough, trusts
        self.best, self.cost, self.bound = start, model.cost(start), 0.0
        self.is_trusted, self.step = trusts(start), model.cost_step()

    @property
    def goal(self) -> float:
        """Only a choice that costs this or less is still of interest."""
        goal = self.step.below(self.cost) if self.cost < math.inf else math.inf
        return goal if self._enough is None else min(goal, self._enough)

    @property
    def is_optimal(self) -> bool:
        return self.bound > self.step.below(self.cost)

    @property
    def is_settled(self) -> bool:
        return self.bound > self.goal or (self._enough is not None and self.cost <= self._enough)

    @property
    def is_over(self) -> bool:
        return self.is_settled or self.deadline.passed

    @property
    def wants_more(self) -> bool:
        return self.is_trusted and not self.is_over

    def aside(self) -> Record:
        """A copy, whose choices nobody is shown."""
        other = copy.copy(self)
        other._trusts = lambda _: True
        return other

    def offer(self, part: Part, chosen: Mask) -> bool:
        """Keep the items `chosen` in `part`, if they are the best yet."""
        if not part.paid + part.model.cost(chosen) < self.cost:
            return False
        whole = self.whole(part, chosen)
        if is_better := (cost := self.model.cost(whole)) < self.cost:
            self.best, self.cost, self.is_trusted = whole, cost, self._trusts(whole)
        return is_better

    def whole(self, part: Part, chosen: Mask) -> Mask:
        """All the items of the choice that has `chosen` in `part`."""
        whole = np.zeros_like(self.best)
        whole[part.bought] = whole[part.items[chosen]] = True
        return whole

    def raise_bound(self, bound: float) -> None:
        """`bound` holds for every choice that costs `goal` or less."""
        beyond = self.cost if self.goal == self.step.below(self.cost) else self._past_goal
        self.bound = max(self.bound, min(self.step.round_up(min(max(bound, 0.0), beyond)), beyond))

    @property
    def _past_goal(self) -> float:
        return math.nextafter(self.goal, math.inf)
