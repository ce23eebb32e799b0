"""From a limit to the items: a count, a budget, or a target share; and the frontier."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterator

import numpy as np
from attrs import evolve, frozen

from wideshut._engine.answer import PRECISION, CostStep
from wideshut._engine.deadline import Deadline
from wideshut._engine.driver import Depth
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Found, Limit, Quota
from wideshut._model.errors import warn
from wideshut._model.types import Floats, Stages
from wideshut._selection.cover import least_useful_first
from wideshut._selection.coverage import Coverage
from wideshut._selection.least_price import dearest_first, full_cover, least_price
from wideshut._selection.mean import Mean
from wideshut._selection.objective import Merit, Objective
from wideshut._selection.question import Question
from wideshut._selection.scoring import Scorer
from wideshut._selection.worst import Worst

# With unequal prices, a walk or a frontier has at most this many steps.
MOST_STEPS = 100
# Once time is up, a frontier gets so many more points, which are only scored.
_UNSOLVED_POINTS = 8


@frozen(eq=False)
class Outcome:
    """What was `found` within a `limit`, and whether time ran out on it."""

    found: Found
    limit: Limit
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
        self._counts_items = len(np.unique(self._sizes[~owned])) == 1
        self._shares: dict[bytes, float] = {}
        service = scorer.service
        self.objective: Objective
        if question.objective == "coverage" or (distances := service.paid_distances) is None:
            self.objective = Coverage(service.cover)
        else:
            kind = Mean if question.objective == "mean" else Worst
            self.objective = kind(distances, service.weights)

    def answers(self, deadline: Deadline, *, holds_out: bool) -> list[Outcome]:
        question = self._question
        self._warn_of_limit()
        if question.target is not None:
            rule = self._walk if holds_out else self._cheapest
            return [rule(question.target, deadline)]
        limit = Limit.of(self._sizes, question.at_most or question.budget or 0)
        return [self._solved(limit, deadline)]

    def price(self, chosen: Mask) -> float:
        return float(self._prices[chosen].sum())

    def merits(self, answer: Outcome) -> list[Merit]:
        chosen, limit = answer.found.chosen, answer.limit
        if self._question.target is not None:
            # A target sets no price, so a stand-in keeps to the one that is paid.
            limit = Limit.of(self._prices, self.price(chosen))
        return self.objective.merits(self._owned, np.flatnonzero(chosen & ~self._owned), limit)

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

    def frontier(self, answer: Outcome, order: list[int], deadline: Deadline) -> Iterator[Outcome]:
        """The best for each count under the answer's; with unequal prices, for even budgets.

        When time is up, a few of the rest get the first items of the answer, in this `order`.
        """
        spent, count = self._sizes[order].cumsum(), len(order)
        if not self._counts_items:
            count = min(count, MOST_STEPS)
        seen, stride = {answer.found.chosen.tobytes(), self._owned.tobytes()}, 0
        for step in range(1, count):
            self._progress("solving the frontier", step - 1, count - 1)
            limit = Limit.of(self._sizes, spent[-1] * step / count)
            if not deadline.passed:
                outcome = self._solved(limit, deadline.share(2 / (count - step)))
            elif step % (stride := stride or (count - step) // _UNSOLVED_POINTS + 1):
                continue
            else:
                beyond = order[spent.searchsorted(limit.left(self._owned), "right") :]
                outcome = self._without(answer, beyond)
            if (key := outcome.found.chosen.tobytes()) not in seen:
                seen.add(key)
                yield outcome

    def one_more(self, answer: Outcome, deadline: Deadline) -> Outcome | None:
        """The best of one item more; with unequal prices or no time, the best addition."""
        chosen = answer.found.chosen
        if chosen.all():
            return None
        if self._counts_items and not deadline.passed:
            room = self._sizes[chosen].sum() + self._sizes.max()
            return self._solved(Limit.of(self._sizes, room), deadline)
        limit = Limit.of((~chosen).astype(np.float64), 1)
        found = self.objective.best(limit, deadline)
        return Outcome(evolve(found, chosen=chosen | found.chosen, finished=False), limit, False)

    def one_fewer(
        self, answer: Outcome, order: list[Merit], frontier: list[Outcome]
    ) -> Outcome | None:
        """The frontier's best of one item fewer, or else the answer without its least useful."""
        count = answer.found.chosen.sum() - 1
        if not (order and count):
            return None
        least = min(reversed(order), key=lambda merit: merit.loss).item
        solved = (
            each for each in frontier if self._counts_items and each.found.chosen.sum() == count
        )
        return next(solved, evolve(self._without(answer, [least]), timed_out=False))

    def _solved(self, limit: Limit, deadline: Deadline, depth: Depth = Depth.PROOF) -> Outcome:
        found = self.objective.best(limit, deadline, depth)
        timed_out = deadline.passed
        doubted = dearest_first(found.chosen & ~self._owned, self._prices)
        chosen = self.objective.trimmed(found.chosen, doubted, limit)
        return Outcome(evolve(found, chosen=chosen), limit, timed_out)

    def _without(self, outcome: Outcome, items: list[int]) -> Outcome:
        """What is left of `outcome`, unsolved. The bound of the larger limit holds for it too."""
        chosen, sizes = outcome.found.chosen.copy(), outcome.limit.sizes
        chosen[items] = False
        bound = 0.0 if outcome.limit.quota else outcome.found.bound
        found = Found(chosen, math.nan, bound or float(isinstance(self.objective, Coverage)), False)
        return Outcome(found, Limit(sizes, float(sizes[chosen].sum())), True)

    def _cheapest(self, target: float, deadline: Deadline) -> Outcome:
        """The least price that meets the target on the fit, and the best items at that price."""
        cover, total = self._scorer.service.cover, self._scorer.service.total
        missed, slack = (1 - target) * total, PRECISION * total
        sooner = deadline.share(0.8)
        price = least_price(cover, self._prices, missed + slack, sooner)
        timed_out, reached = sooner.passed, cover.cost(price.chosen)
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
        if self._meets(last, target):
            passed.append(last)
        if not passed:
            return evolve(last, target_met=False)
        answer = evolve(passed[-1], timed_out=False)
        for step in reversed(passed):
            best = step
            if not (step.found.finished or deadline.passed):
                best = self._solved(step.limit, deadline)
            if self._meets(best, target):
                answer = evolve(best, timed_out=best.timed_out or deadline.passed)
                break
            if not best.found.finished:
                answer = step if self._meets(step, target) else answer
                answer = evolve(answer, timed_out=best.timed_out)
                break
        if not (self._meets(last, target) or last.found.finished):
            # A better selection of the size that failed might have passed.
            found, timed_out = evolve(answer.found, finished=False), answer.timed_out
            answer = evolve(answer, found=found, timed_out=timed_out or last.timed_out)
        return evolve(answer, target_met=True)

    def _descending(self, target: float, deadline: Deadline) -> Iterator[Outcome]:
        """Selections down to the first that fails. Each is searched only until it passes."""
        cover = self._scorer.service.cover
        largest = full_cover(cover, self._prices, deadline.share(0.1), Depth.BRANCH)
        quota = Quota(cover, cover.cost(largest.chosen), largest.chosen)
        limit, step = Limit.of(self._prices, largest.cost, quota), CostStep.of(self._prices).step
        if step < self._prices.max():
            step = max(step, largest.cost / MOST_STEPS)
        by_coverage = isinstance(self.objective, Coverage)
        outcome = Outcome(Found(largest.chosen, math.nan, float(by_coverage), False), limit, True)
        for done in itertools.count():
            self._progress("testing smaller selections", done, None)
            inherited, tries = outcome, [(0.0, Depth.BOUND), (0.3, Depth.BOUND), (0.5, Depth.PROOF)]
            for at, (share, depth) in enumerate(tries):
                suffices = (at or (by_coverage and not done)) and self._meets(outcome, target)
                if not (suffices or outcome.found.finished or deadline.passed):
                    outcome = self._solved(limit, deadline.share(share), depth)
            if outcome.timed_out and not self._meets(outcome, target):
                # A search that was cut short must not end a walk that could go on without it.
                outcome = inherited if self._meets(inherited, target) else outcome
            yield outcome
            if not (outcome.limit.room and self._meets(outcome, target)):
                return
            order = least_useful_first(cover, outcome.found.chosen, self._prices)
            spared = self._spared(outcome, order, target) if by_coverage or deadline.passed else 0
            yield from (self._without(outcome, order[:count]) for count in range(1, spared + 1))
            if spared == len(order):
                return
            limit = Limit.of(self._prices, max(self._prices[order[spared:]].sum() - step, 0.0))
            outcome = self._without(outcome, order[: spared + 1])

    def _spared(self, outcome: Outcome, order: list[int], target: float) -> int:
        """How many of `order` can go. Fewer items never cover more, so bisection is a walk."""

        def fails(count: int) -> bool:
            return not self._meets(self._without(outcome, order[:count]), target)

        return bisect.bisect_left(range(1, len(order) + 1), True, key=fails)

    def _meets(self, outcome: Outcome, target: float) -> bool:
        """Whether the interval of the held-out share starts at or above `target`."""
        if (key := outcome.found.chosen.tobytes()) not in self._shares:
            self._shares[key] = self._scorer.surely_covered(outcome.found.chosen)
        return self._shares[key] >= target
