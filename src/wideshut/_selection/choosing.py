"""From a limit to the items: a count, a budget, or a target share; and the frontier."""

from __future__ import annotations

import itertools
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

    def meets(self, target: float) -> bool:
        """Whether the interval of the held-out share starts at or above `target`."""
        interval = self.scores.honest.covered_interval
        return interval is not None and interval[0] >= target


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
        self._warn_of_limit()
        if question.target is not None:
            rule = self._walk if holds_out else self._cheapest
            return rule(question.target, deadline)
        return self._best(float(question.at_most or question.budget or 0), deadline)

    def _warn_of_limit(self) -> None:
        budget, for_sale = self._question.budget, self._prices[~self._owned]
        if self._question.at_most == 0 and not self._owned.any():
            warn("no item is chosen and none is owned. --owned names today's items")
        if budget is None or not len(for_sale):
            return
        if budget < for_sale.min() * (1 - PRECISION):
            warn(f"a budget of {budget:g} buys nothing: the cheapest item costs {for_sale.min():g}")
        elif (for_sale == 1).all() and budget > len(for_sale):
            warn(
                "every item costs 1, so the budget could buy them all. "
                "Prices come from a 'cost' column, in the instance or in --sites"
            )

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
        """The last of ever smaller selections to meet the target on the held-out periods.

        Stopping at the first failure keeps the 95% of each test for the whole walk.
        """
        *passed, last = self._descending(target, deadline)
        if last.meets(target):
            passed.append(last)
        if not passed:
            return evolve(last, target_met=False)
        answer = evolve(passed[-1], timed_out=False)
        for step in reversed(passed):
            best = step if step.found.finished else self._solved(step.limit, deadline)
            if best.meets(target):
                answer = best
                break
            if not best.found.finished:
                answer = evolve(step, timed_out=best.timed_out)
                break
        if not (last.meets(target) or last.found.finished):
            # A better selection of the size that failed might have passed.
            found, timed_out = evolve(answer.found, finished=False), answer.timed_out
            answer = evolve(answer, found=found, timed_out=timed_out or last.timed_out)
        return evolve(answer, target_met=True)

    def _descending(self, target: float, deadline: Deadline) -> Iterator[Outcome]:
        """Selections down to the first that fails. Each is searched only until it passes."""
        cover = self._scorer.service.cover
        largest = full_cover(cover, self._prices, share_of(deadline, 0.3), quick=True)
        quota = Quota(cover, cost_of(cover, largest.chosen), largest.chosen)
        limit, step = Limit.of(self._prices, largest.cost, quota), CostStep.of(self._prices).step
        if step < self._prices.max():
            step = max(step, largest.cost / _MOST_STEPS)
        for done in itertools.count():
            self._progress("testing smaller selections", done, None)
            outcome = self._solved(limit, Deadline.after(0), quick=True)  # Greedy alone.
            for quick in (True, False):
                if not (outcome.meets(target) or outcome.found.finished):
                    outcome = self._solved(limit, share_of(deadline, 0.5), quick=quick)
            yield outcome
            price = float(self._prices[outcome.found.chosen].sum())
            if not (price and outcome.meets(target)):
                return
            limit = Limit.of(self._prices, max(price - step, 0.0))


def share_of(deadline: Deadline, share: float) -> Deadline:
    """The moment by which this share of the time that remains has gone."""
    remaining = deadline.remaining
    return deadline.earlier(max(1 - share, 0) * remaining) if remaining < math.inf else deadline
