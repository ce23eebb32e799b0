"""From a limit to the items: a count, a budget, or a target share; and the frontier."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from attrs import evolve, frozen

from wideshut._model.errors import warn
from wideshut._model.types import Floats, Stages
from wideshut._optimum.answer import PRECISION, CostStep
from wideshut._optimum.ascent import Mask
from wideshut._optimum.deadline import Deadline
from wideshut._selection.coverage import Coverage
from wideshut._selection.least_price import dearest_first, full_cover, least_price
from wideshut._selection.limit import Found, Limit, Quota, cost_of
from wideshut._selection.mean import Mean
from wideshut._selection.objective import Objective
from wideshut._selection.question import Question
from wideshut._selection.scoring import Scorer, Scores
from wideshut._selection.worst import Worst

# With unequal prices, a walk or a frontier has at most this many steps.
_MOST_STEPS = 100


@frozen(eq=False)
class Outcome:
    """What was `found` within a `limit`, its `scores`, and whether time ran out on it."""

    found: Found
    limit: Limit
    scores: Scores
    timed_out: bool
    target_met: bool | None = None
    price_bound: float | None = None


class Chooser:
    """`prices` are 0 for the items `owned`."""

    def __init__(
        self, question: Question, scorer: Scorer, prices: Floats, owned: Mask, progress: Stages
    ) -> None:
        self._question, self._scorer, self._progress = question, scorer, progress
        self._prices, self._owned = prices, owned
        self._sizes = prices if question.at_most is None else (~owned).astype(np.float64)
        self._known: dict[float, Outcome] = {}
        service = scorer.service
        self.objective: Objective
        if question.objective == "coverage" or (distances := service.paid_distances) is None:
            self.objective = Coverage(service.cover)
        else:
            kind = Mean if question.objective == "mean" else Worst
            self.objective = kind(distances, service.weights)

    def answer(self, deadline: Deadline, *, holds_out: bool) -> Outcome:
        question = self._question
        if question.target is not None:
            rule = self._walk if holds_out else self._cheapest
            return rule(question.target, deadline)
        room = float(question.at_most or question.budget or 0)
        cheapest = self._prices.min(initial=math.inf, where=~self._owned)
        if question.budget is not None and room < cheapest * (1 - PRECISION) < math.inf:
            warn(f"a budget of {room:g} buys nothing: the cheapest item costs {cheapest:g}")
        elif question.at_most == 0 and not self._owned.any():
            warn("no item is chosen and none is owned. --owned names today's items")
        return self._best(room, deadline)

    def frontier(self, answer: Outcome, deadline: Deadline) -> list[Outcome]:
        """The best for each count up to the answer's; with unequal prices, for even budgets."""
        bought = answer.found.chosen & ~self._owned
        spent, count = float(self._sizes[bought].sum()), int(bought.sum())
        if count and np.ptp(self._sizes[~self._owned]):
            count = min(count, _MOST_STEPS)
        outcomes: dict[bytes, Outcome] = {}
        for step in range(1, count):
            self._progress("solving the frontier", step - 1, count - 1)
            outcome = self._best(spent * step / count, share_of(deadline, 2 / (count - step)))
            outcomes.setdefault(outcome.found.chosen.tobytes(), outcome)
        outcomes[answer.found.chosen.tobytes()] = answer
        outcomes.pop(self._owned.tobytes(), None)
        return list(outcomes.values())

    def _best(self, room: float, deadline: Deadline) -> Outcome:
        limit = Limit.of(self._sizes, room)
        if limit.room not in self._known:
            self._known[limit.room] = self._solved(limit, deadline)
        return self._known[limit.room]

    def _solved(self, limit: Limit, deadline: Deadline, *, quick: bool = False) -> Outcome:
        found = self.objective.best(limit, deadline, quick=quick)
        timed_out = deadline.passed
        doubted = dearest_first(found.chosen & ~self._owned, self._prices)
        chosen = self.objective.trimmed(found.chosen, doubted, limit)
        return Outcome(evolve(found, chosen=chosen), limit, self._scorer(chosen), timed_out)

    def _cheapest(self, target: float, deadline: Deadline) -> Outcome:
        """The least price that meets the target on the fit, and the best items at that price."""
        cover, total = self._scorer.service.cover, self._scorer.service.total
        missed, slack = (1 - target) * total, PRECISION * total
        sooner = share_of(deadline, 0.8)
        price = least_price(cover, self._prices, missed + slack, sooner)
        timed_out, reached = sooner.passed, cost_of(cover, price.chosen)
        quota = Quota(cover, max(missed, reached) + slack, price.chosen)
        outcome = self._solved(Limit.of(self._prices, price.cost, quota), deadline)
        return evolve(
            outcome,
            found=evolve(outcome.found, finished=outcome.found.finished and price.finished),
            timed_out=timed_out or outcome.timed_out,
            target_met=reached <= missed + slack,
            price_bound=price.cost if price.finished else price.bound,
        )

    def _walk(self, target: float, deadline: Deadline) -> Outcome:
        """Test ever smaller selections on the held-out periods, until one fails.

        Stopping at the first failure keeps the 95% of each test for the whole walk. The steps are
        solved quickly, and only the one that it stops at is proven.
        """

        def passes(outcome: Outcome) -> bool:
            interval = outcome.scores.honest.covered_interval
            return interval is not None and interval[0] >= target

        largest = full_cover(self._scorer.service.cover, self._prices, deadline, quick=True)
        passed: list[Outcome] = []
        for outcome in self._descending(largest, share_of(deadline, 0.7)):
            if not passes(outcome):
                break
            passed.append(outcome)
        if not passed:
            return evolve(outcome, target_met=False)
        for step in reversed(passed):
            if passes(
                proven := step if step.found.finished else self._solved(step.limit, deadline)
            ):
                return evolve(proven, target_met=True)
        return evolve(passed[-1], target_met=True)

    def _descending(self, largest: Found, deadline: Deadline) -> Iterator[Outcome]:
        cover, top = self._scorer.service.cover, largest.cost
        step = CostStep.of(self._prices).step
        if step < self._prices.max():
            step = max(step, top / _MOST_STEPS)
        room, quota = top, Quota(cover, cost_of(cover, largest.chosen), largest.chosen)
        limit = Limit.of(self._prices, room, quota)
        while True:
            self._progress("testing smaller selections", round((top - room) / (step or 1)), None)
            yield (outcome := self._solved(limit, deadline, quick=True))
            if not (price := float(self._prices[outcome.found.chosen].sum())):
                return
            limit = Limit.of(self._prices, room := max(price - step, 0.0))


def share_of(deadline: Deadline, share: float) -> Deadline:
    """The moment by which this share of the time that remains has gone."""
    remaining = deadline.remaining
    return deadline.earlier(max(1 - share, 0) * remaining) if remaining < math.inf else deadline
