"""An objective as a ladder of measures. Each is made least, and then may not rise again.

    coverage   what is missed
    mean       what is not reached, and then the distance
    worst      what is not reached, then the radius that reaches no less, and then the distance

If it is to be fair, each rung is first that of the worst group. A target comes before them all.
"""

from __future__ import annotations

import math

import numpy as np

from wideshut._engine.answer import PRECISION
from wideshut._engine.deadline import Deadline
from wideshut._engine.driver import Depth
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Found
from wideshut._engine.ruled.driver import optimise_ruled
from wideshut._engine.ruled.judging import Split, judge
from wideshut._engine.ruled.model import FLOW_PRECISION, Cap, Measure, RuledModel
from wideshut._engine.ruled.rules import Rules
from wideshut._model.types import Floats
from wideshut._selection.ruled.measures import Measures

# A rung that is not the last may take this share of the time that is left.
_SHARE = 0.7
_MOST_RATIOS, _MOST_SLACK = 60, 1e-6


class Ladder:
    """A climb from the network `chosen`, which keeps to the `rules`.

    It ends with the objective's `value` and its `bound`, and the weight that is `unreached`.
    """

    def __init__(
        self,
        measures: Measures,
        rules: Rules,
        chosen: Mask,
        fair: bool,
        deadline: Deadline = Deadline(),  # noqa: B008
        depth: Depth = Depth.PROOF,
    ) -> None:
        self.measures, self.rules, self.chosen, self._fair = measures, rules, chosen, fair
        self._deadline, self._depth, self._caps = deadline, depth, list[Cap]()
        self.finished, self.timed_out, self._breaks_ties = True, False, True
        self.value = self.bound = self.unreached = 0.0
        self._critical, self._slack = np.arange(0), FLOW_PRECISION
        self._split: Split | None = None

    @property
    def model(self) -> RuledModel:
        """The latest rung, among the networks that are no worse on those before."""
        *earlier, last = self._caps
        return RuledModel(self.rules, last.measure, tuple(earlier), self.measures.flow)

    @property
    def cost(self) -> float:
        """Of the latest rung."""
        return self._caps[-1].most

    @property
    def split(self) -> Split | None:
        """How the rows are shared out on the latest rung."""
        return self._split or judge(self.model, self.chosen).split

    def is_matched(self, chosen: Mask) -> bool:
        """Whether `chosen` keeps to the rules, and is no worse on any rung."""
        return self.rules.admits(chosen) and judge(self.model, chosen).cost <= self._caps[-1].limit

    def aim(self, target: float) -> float:
        """From here on, cover the share `target`, or else as much as can be. It gives `missed`."""
        most, finished = self.allowance(target), self.finished
        if (found := self.misses_at_most(most)).cost > most:
            self._caps, self.finished = self._caps[:-1], finished
            found = self._lower(self.measures.missed(self._fair), _SHARE)
        elif self.measures.flow is not None:
            # A linear program would spend what was allowed for rounding.
            exact = max(most - self.allowance(1.0), found.cost)
            self._caps[-1] = self._caps[-1]._replace(most=exact)
        return found.cost

    def misses_at_most(self, most: float) -> Found:
        return self._lower(self.measures.missed(self._fair), _SHARE, enough=most)

    def allowance(self, target: float, missed: float = 0.0) -> float:
        """The most that may be missed: what `target` leaves, or else what is `missed` anyway."""
        precision = PRECISION if self.measures.flow is None else FLOW_PRECISION
        total = 1.0 if self._fair else self.measures.service.total
        return max((1 - target) * total, missed) + precision * total

    def climb(self, objective: str, target: float | None, *, breaks_ties: bool = True) -> None:
        """Unless it `breaks_ties`, it stops at the rung that gives the `value`."""
        self._breaks_ties = breaks_ties
        if target is not None and objective != "coverage":
            self.aim(target)
        {"coverage": self._coverage, "mean": self._mean, "worst": self._worst}[objective]()

    def shorten(self) -> None:
        """Go on to serve as much as there is room for, from as near as can be."""
        if self.measures.service.cap == math.inf:
            self._serve_most()
        self._lower(self.measures.distance(False))

    def _coverage(self) -> None:
        total = 1.0 if self._fair else self.measures.service.total
        found = self._lower(self.measures.missed(self._fair), _SHARE if self._fair else 1.0)
        self.value, self.bound = 1 - found.cost / total, 1 - found.bound / total
        if self._fair and self._breaks_ties:
            self._lower(self.measures.missed(False))

    def _reach(self) -> float:
        """It gives the largest share of a group that is not reached, where that counts."""
        if self.measures.service.cap < math.inf:
            return 0.0
        share = self._lower(self.measures.unreached(True), _SHARE / 2).cost if self._fair else 0.0
        self._serve_most()
        return share

    def _serve_most(self) -> None:
        measure = self.measures.unreached(False)
        plain = self.measures.shortage(self.chosen) if self.rules.is_settled else None
        if plain is None:
            self.unreached = self._lower(measure, _SHARE / 2).cost
        else:
            self.unreached, self._split = plain, None
            self._caps = [*self._caps, Cap(measure, plain)]

    @property
    def left_out(self) -> float:
        """The weight that has a route, and yet is not reached."""
        left = self.unreached - self.measures.routeless
        return left if left > FLOW_PRECISION * self.measures.service.total else 0.0

    def _mean(self) -> None:
        share, measures = self._reach(), self.measures
        reached, is_sure = measures.service.total - self.unreached, self.finished
        if share >= 1 - FLOW_PRECISION or reached <= FLOW_PRECISION * measures.service.total:
            self.value = self.bound = math.inf
        elif not self._fair:
            found, paid = self._lower(measures.distance(False)), measures.far * self.left_out
            self.value, self.bound = ((each - paid) / reached for each in (found.cost, found.bound))
        elif self.left_out:
            self._worst_ratio()
        else:
            found = self._lower(measures.distance(True), _SHARE)
            self.value, self.bound = found.cost, found.bound
        if self._fair and self._breaks_ties:
            self._lower(self.measures.distance(False))
        self.bound = max(self.bound, 0.0) if is_sure else 0.0

    def _worst_ratio(self) -> None:
        """A group's mean is over those it has reached, so it is a ratio (Dinkelbach, 1967).

        All means are under t if they still are with t as the distance of those not reached.
        """
        self.measures = measures = self.measures.flowing()
        self._lower(measures.unreached(False), depth=Depth.BOUND, enough=self._caps[-1].limit)
        self._caps[-1] = self._caps[-1]._replace(most=self.unreached)
        split, routes = self.split, measures.routes
        for _ in range(_MOST_RATIOS):
            assert split is not None and measures.flow is not None
            rows = measures.flow.rows[split.pairs]
            groups, served = measures.groups[rows], routes.weight[rows] * split.shares
            sums = np.bincount(groups, served * routes.rows.service[split.pairs])
            self.value = float((sums / np.maximum(np.bincount(groups, served), 1e-300)).max())
            found = self._lower(measures.distance(True, self.value), _SHARE)
            if found.cost >= self.value * (1 - 10 * FLOW_PRECISION):
                self.bound = self.value * found.finished
                return
            split = self.split
            self._caps.pop()
        self.finished = False

    def _worst(self) -> None:
        share, measures = self._reach(), self.measures
        is_sure, service = self.finished, measures.service
        radii = np.append(np.unique(measures.routes.rows.service), service.cap)
        low, high, kept, sure = 0, self._radius(radii, len(radii) - 1), len(self._caps), 0
        if self.unreached >= service.total * (1 - FLOW_PRECISION):
            low = high = sure = len(radii) - 1
        # Of one network with no capacities, the radius is plain to see.
        low = high if self.rules.is_settled and measures.flow is None else low
        while low < high and (self.rules.is_settled or not self._deadline.passed):
            middle = (low + high) // 2
            before, finished = (self.chosen, self._caps), self.finished
            self._caps, self.finished = self._caps[:kept], True
            if self._reaches(radii.item(middle), share):
                high, self.finished = self._radius(radii, middle), finished
            else:
                (self.chosen, self._caps), low = before, middle + 1
                sure, self.finished = low if self.finished else sure, finished
        self.finished &= sure >= high or self.rules.is_settled
        self.timed_out |= low < high
        self.value, self.bound = radii.item(high), radii.item(min(sure, high)) * is_sure
        if not self._breaks_ties:
            return
        if self.value < service.cap:
            self._caps[kept:] = [Cap(measures.unreached(False, self.value), self.unreached)]
        # Many networks share one worst distance. A search finds one with a low mean.
        state = self.finished, self.timed_out
        self._lower(measures.distance(False), depth=Depth.BOUND)
        self.finished, self.timed_out = state

    def _reaches(self, radius: float, share: float) -> bool:
        """Whether all that is reached can be from within `radius`."""
        if self.measures.flow is None and not self.left_out:
            return self._covers_all(radius)
        rungs = [(True, share)] * bool(self._fair and self.left_out) + [(False, self.unreached)]
        for fair, most in rungs:
            measure = self.measures.unreached(fair, radius)
            most += measure.precision * (1.0 if fair else self.measures.service.total)
            if self._lower(measure, _SHARE / 2, enough=most).cost > most:
                return False
        return True

    def _covers_all(self, radius: float) -> bool:
        """Only a few requests decide it. Each network that fails shows some more of them."""
        while len(beyond := self.measures.farthest(self.chosen, radius)):
            self._critical = np.union1d(self._critical, beyond)
            found = self._lower(self.measures.beyond(radius, self._critical), _SHARE / 2, enough=0)
            self._caps = self._caps[:-1]
            if found.cost:
                return False
        return True

    def _radius(self, radii: Floats, most: int) -> int:
        """Where among `radii` the network's worst distance is, which is at `most` at most."""
        measures, routes = self.measures, self.measures.routes
        if measures.flow is None:
            lacking, apart = routes.served(self.chosen)
            is_short, apart = lacking.any(), apart[lacking == 0]
        elif self._caps and (split := self.split):
            is_short, apart = split.unserved.any(), routes.rows.service[split.pairs]
        else:
            return most
        if is_short and measures.service.cap < math.inf:
            return most
        return min(int(radii.searchsorted(apart.max(initial=0))), most)

    def _lower(
        self,
        goal: Measure,
        share: float = 1.0,
        *,
        enough: float | None = None,
        depth: Depth | None = None,
    ) -> Found:
        model = RuledModel(self.rules, goal, tuple(self._caps), self.measures.flow)
        deadline, depth = self._deadline.share(share), self._depth if depth is None else depth
        if self.rules.is_settled:
            cost, self._split, _ = judge(model, self.chosen)
            found = Found(self.chosen, cost, cost, True)
        else:
            found, timed_out = optimise_ruled(model, self.chosen, deadline, depth, enough=enough)
            self.timed_out |= timed_out
        if found.cost == math.inf and self._slack < _MOST_SLACK:
            # The network set these caps itself, so only a linear program's rounding breaks them.
            self._slack *= 10
            self._caps = [cap.eased(self._slack) for cap in self._caps]
            return self._lower(goal, share, enough=enough, depth=depth)
        self.chosen, self.finished = found.chosen, self.finished and found.finished
        self._caps = [*self._caps, Cap(goal, max(found.cost, enough or 0.0))]
        return found
