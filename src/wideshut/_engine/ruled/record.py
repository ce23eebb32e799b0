"""The best network and the best bound so far."""

from __future__ import annotations

import math

import numpy as np

from wideshut._engine.answer import CostStep
from wideshut._engine.deadline import Deadline
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Model
from wideshut._engine.ruled.judging import judge
from wideshut._engine.ruled.model import RuledModel
from wideshut._model.types import Floats

# Work is counted in pairs that numpy passes over. A pair of a linear program takes so many, and so
# does the setting up of each step.
_PROGRAM_WORK, STEP_WORK = 300, 10_000


class Record:
    """It takes no search's word: each network is checked against the rules, and judged."""

    def __init__(
        self, model: RuledModel, start: Mask, deadline: Deadline, enough: float | None
    ) -> None:
        self.model, self.deadline, self.enough = model, deadline, enough
        self.best, self.cost, self.bound, self.work = start, math.inf, 0.0, 0
        self.timed_out = False
        self._judged: dict[bytes, tuple[float, Floats | None]] = {}
        goal, self._step = model.goal, CostStep(0.0)
        if goal.costs is None and goal.count == 1:
            self._step = Model(goal.demand, model.prices).cost_step()
        self.offer(start)

    def below(self, cost: float) -> float:
        """The most that a network can cost if it is better than `cost`."""
        if cost == math.inf:
            return np.finfo(float).max.item()
        return min(self._step.below(cost), cost * (1 - self.model.goal.precision))

    @property
    def goal(self) -> float:
        """Only a network that costs this or less is still of interest."""
        return min(self.below(self.cost), math.inf if self.enough is None else self.enough)

    @property
    def is_settled(self) -> bool:
        return self.bound > self.goal or (self.enough is not None and self.cost <= self.enough)

    @property
    def is_over(self) -> bool:
        return self.is_settled or self.deadline.passed

    def offer(self, chosen: Mask) -> float:
        """Keep `chosen` if it is the best yet, and give its cost: inf if it breaks a rule."""
        if not self.model.rules.admits(chosen):
            return math.inf
        if (key := np.packbits(chosen).tobytes()) not in self._judged:
            cost, split, work = judge(self.model, chosen)
            self._judged[key] = cost, split and split.tolls[chosen]
            self.work += STEP_WORK + self.model.goal.demand.pairs // 8
            self.work += _PROGRAM_WORK * (work and work + 1_000)
            if cost <= self.below(self.cost):
                self.best, self.cost = chosen, cost
        return self._judged[key][0]

    def tolls(self, chosen: Mask) -> Floats:
        """Those of a network that was offered."""
        tolls = np.zeros(len(chosen))
        if (known := self._judged.get(np.packbits(chosen).tobytes(), (0, None))[1]) is not None:
            tolls[chosen] = known
        return tolls

    def raise_bound(self, bound: float) -> None:
        """`bound` holds for every network that costs `goal` or less."""
        beyond = min(self.cost, math.nextafter(self.goal, math.inf))
        self.bound = max(self.bound, min(bound, beyond))
