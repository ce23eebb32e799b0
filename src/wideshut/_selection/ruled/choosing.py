"""From a limit and rules to networks: the best, the next best, and those of other sizes."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np
from attrs import evolve

from wideshut._engine.answer import AGREEMENT, CostStep
from wideshut._engine.deadline import Deadline
from wideshut._engine.driver import Depth
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Found, Limit
from wideshut._engine.ruled.rules import Count, Rules
from wideshut._engine.ruled.search import admitted
from wideshut._model.errors import counted, warn
from wideshut._model.types import Floats, Stages
from wideshut._selection.choosing import MOST_STEPS, Outcome
from wideshut._selection.least_price import CLOSE, dearest_first
from wideshut._selection.objective import Merit
from wideshut._selection.question import Question
from wideshut._selection.ruled.ladder import Ladder
from wideshut._selection.ruled.measures import Measures
from wideshut._selection.ruled.merits import merits
from wideshut._selection.ruled.stated import Stated
from wideshut._selection.scoring import Scorer


class RuledChooser:
    """As `Chooser`. `prices` are 0 for the items `owned`."""

    def __init__(
        self, question: Question, scorer: Scorer, prices: Floats, owned: Mask, progress: Stages
    ) -> None:
        self._question, self._scorer, self._progress = question, scorer, progress
        self._stated, self._prices, self._owned = Stated(question, prices, owned), prices, owned
        self._sizes, self._earlier = self._stated.sizes, list[Mask]()
        self._counts_items = len(np.unique(self._sizes[~owned])) == 1
        if admitted(rules := self._stated.rules(self._stated.room), owned) is None:
            raise self._stated.conflict()
        self._measures = Measures.of(scorer.service, rules)

    def answers(self, deadline: Deadline, *, holds_out: bool) -> list[Outcome]:
        """Each is the best that differs from those before it."""
        wanted, outcomes = self._question.top or 1, list[Outcome]()
        while len(outcomes) < wanted:
            self._progress("choosing", len(outcomes), wanted if wanted > 1 else None)
            self._earlier, left = [each.found.chosen for each in outcomes], wanted - len(outcomes)
            if (outcome := self._answer(deadline.share(2 / (left + 1)), holds_out)) is None:
                warn(f"--top {wanted}: the rules allow only {counted(len(outcomes), 'network')}")
                break
            # An earlier one that was not proven may turn out to be worse.
            beaten = (
                at
                for at, each in enumerate(outcomes)
                if not each.found.finished and self._rank(outcome) < self._rank(each)
            )
            if (at := next(beaten, None)) is not None:
                found = evolve(outcome.found, bound=outcomes[at].found.bound, finished=False)
                outcome = evolve(outcome, found=found, timed_out=outcomes[at].timed_out)
                outcome = evolve(outcome, price_bound=outcomes[at].price_bound)
                del outcomes[at:]
            outcomes.append(outcome)
        self._earlier = []
        return outcomes

    def price(self, chosen: Mask) -> float:
        """Where the limit is on the price, a move costs nothing."""
        if self._question.at_most is None:
            return self._stated.rules(0).spent(chosen)
        return float(self._prices[chosen].sum())

    def merits(self, answer: Outcome) -> list[Merit]:
        chosen, room = answer.found.chosen, self._stated.room
        rules = self._stated.rules(room if room < math.inf else self.price(chosen))
        return merits(self._measures, rules, chosen)

    def frontier(self, answer: Outcome, order: list[int], deadline: Deadline) -> Iterator[Outcome]:
        """The best for each smaller count or for even budgets, as far as rules and time allow."""
        spent = self._stated.rules(0).spent(answer.found.chosen)
        count = round(spent / self._sizes.max()) if self._counts_items and spent else len(order)
        count = count if self._counts_items else min(count, MOST_STEPS)
        seen = {answer.found.chosen.tobytes(), self._owned.tobytes()}
        for step in range(count if spent else 0):
            self._progress("solving the frontier", step, count)
            if deadline.passed:
                return
            outcome = self._solved(
                spent * step / count, self._owned, deadline.share(2 / (count - step))
            )
            if outcome and (key := outcome.found.chosen.tobytes()) not in seen:
                seen.add(key)
                yield outcome

    def one_more(self, answer: Outcome, deadline: Deadline) -> Outcome | None:
        """The best of one item more; with unequal prices or no time, the best addition."""
        chosen, rules = answer.found.chosen, self._stated.rules(0)
        if self._counts_items and not deadline.passed:
            return self._solved(rules.spent(chosen) + self._sizes.max(), chosen, deadline)
        stay_closed = Count(np.where(self._owned & ~chosen, 0, -1), most=0)
        rules = evolve(Rules.only(chosen), room=1.0, counts=(*rules.counts, stay_closed))
        return self._near(rules, chosen, deadline)

    def one_fewer(
        self, answer: Outcome, order: list[Merit], frontier: list[Outcome]
    ) -> Outcome | None:
        """The frontier's best of one item fewer, or else the answer without its least useful."""
        chosen, rules = answer.found.chosen, self._stated.rules(math.inf)
        count, every = chosen.sum() - 1, np.arange(len(chosen))
        if not (count and rules.spent(chosen)):
            return None
        by_use = sorted(order, key=lambda merit: merit.loss)
        rests = [chosen & (every != merit.item) for merit in by_use]
        if self._counts_items:
            for each in frontier:
                if each.found.chosen.sum() == count:
                    return each
            rests.insert(0, self._owned)  # The frontier leaves out today's network.
        rest = next((each for each in rests if each.sum() == count and rules.admits(each)), None)
        return None if rest is None else self._near(Rules.only(rest), rest, Deadline())

    def _near(self, rules: Rules, start: Mask, deadline: Deadline) -> Outcome:
        """These `rules` allow only some of the networks of a size, so it proves nothing."""
        outcome = self._climbed(rules, start, deadline, Depth.BRANCH, None)
        return evolve(outcome, found=evolve(outcome.found, finished=False))

    def _answer(self, deadline: Deadline, holds_out: bool) -> Outcome | None:
        if (target := self._question.target) is None:
            return self._solved(self._stated.room, self._owned, deadline)
        return (self._walk if holds_out else self._cheapest)(target, deadline)

    def _rank(self, outcome: Outcome) -> tuple[float, ...]:
        """Less is better."""
        question, chosen, value = self._question, outcome.found.chosen, outcome.found.cost
        first = () if question.target is None else (not outcome.target_met, self.price(chosen))
        if question.objective == "coverage":
            return *first, -round(value, 9)
        return *first, round(self._scorer(chosen).fit.unreached or 0, 9), float(f"{value:.9g}")

    def _solved(
        self,
        room: float,
        like: Mask,
        deadline: Deadline,
        depth: Depth = Depth.PROOF,
        target: float | None = None,
    ) -> Outcome | None:
        """From the network most `like` this one. None if the rules allow none."""
        rules = self._stated.rules(room, self._earlier)
        start = admitted(rules, like)
        return None if start is None else self._climbed(rules, start, deadline, depth, target)

    def _climbed(
        self, rules: Rules, start: Mask, deadline: Deadline, depth: Depth, target: float | None
    ) -> Outcome:
        question = self._question
        if self._measures.flow is not None:
            target = question.target  # Capacities are always shared out with an eye to it.
        ladder = Ladder(self._measures, rules, start, question.fair, deadline, depth)
        ladder.climb(question.objective, target)
        bound = ladder.value if ladder.finished else ladder.bound
        found = Found(self._trimmed(ladder), ladder.value, bound, ladder.finished)
        return Outcome(found, Limit(rules.sizes, rules.room), ladder.timed_out)

    def _trimmed(self, ladder: Ladder) -> Mask:
        """Without the new items and the moves that are of no use."""
        chosen, every = ladder.chosen, np.arange(len(self._owned))
        for dropped in [*dearest_first(chosen & ~self._owned, self._prices).tolist(), -1]:
            for restored in [*np.flatnonzero(self._owned & ~chosen).tolist(), -1]:
                other = (chosen & (every != dropped)) | (every == restored)
                if dropped != restored and ladder.is_matched(other):
                    chosen = other
                    break
        return chosen

    def _cheapest(
        self, target: float, deadline: Deadline, depth: Depth = Depth.PROOF
    ) -> Outcome | None:
        """The least price that meets the target on the fit, and the best network at that price."""
        rules, sooner = self._stated.rules(math.inf, self._earlier), deadline.share(0.8)
        if (start := admitted(rules, np.ones_like(self._owned))) is None:
            return None
        ladder = Ladder(self._measures, rules, start, self._question.fair, sooner.share(0.3), depth)
        missed, best = ladder.aim(target), ladder.chosen
        most, step = ladder.allowance(target, missed), CostStep.of(self._sizes).step
        price, bound, low, is_open = rules.spent(best), 0.0, 0.0, True
        while is_open and price > bound and not sooner.passed:
            # Quick searches halve the range. Then each try is for anything cheaper at all.
            is_wide = price - low > max(1.5 * step, CLOSE * price)
            room = (low + price) / 2 if is_wide else price - (step or AGREEMENT * price)
            within = self._stated.rules(room, self._earlier)
            found, effort = None, Depth.BOUND if is_wide else depth
            if (start := admitted(within, best)) is not None:
                trial = Ladder(self._measures, within, start, self._question.fair, sooner, effort)
                found = trial.misses_at_most(most)
            if found and found.cost <= most:
                best, price = found.chosen, rules.spent(found.chosen)
                continue
            low, is_open = room, is_wide
            if found is None or found.finished:
                bound = max(bound, within.room + step) if is_wide else price
        is_sure, timed_out = ladder.finished and bound >= price, ladder.timed_out or sooner.passed
        rules = self._stated.rules(price, self._earlier)
        outcome = self._climbed(rules, best, deadline, depth, target)
        return evolve(
            outcome,
            found=evolve(outcome.found, finished=outcome.found.finished and is_sure),
            timed_out=timed_out or outcome.timed_out,
            target_met=missed <= ladder.allowance(target),
            price_bound=min(bound, price),
        )

    def _walk(self, target: float, deadline: Deadline) -> Outcome | None:
        """The last of ever smaller networks to meet the target on the held-out periods."""

        def meets(outcome: Outcome) -> bool:
            return self._scorer.surely_covered(outcome.found.chosen) >= target

        def proven(outcome: Outcome, share: float) -> Outcome:
            if outcome.found.finished or deadline.passed:
                return evolve(outcome, timed_out=not outcome.found.finished)
            rules = self._stated.rules(outcome.limit.room, self._earlier)
            aim = 1.0 if outcome is largest else None
            return self._climbed(
                rules, outcome.found.chosen, deadline.share(share), Depth.PROOF, aim
            )

        if (largest := self._cheapest(1.0, deadline.share(0.2), Depth.BRANCH)) is None:
            return None
        step, passed = CostStep.of(self._sizes).step, list[Outcome]()
        if step < self._sizes.max():
            step = max(step, largest.limit.room / MOST_STEPS)
        outcome: Outcome | None = largest
        for done in itertools.count():
            self._progress("testing smaller selections", done, None)
            if outcome is None or not (meets(outcome) or meets(outcome := proven(outcome, 0.5))):
                break
            passed.append(outcome)
            chosen, price = outcome.found.chosen, self.price(outcome.found.chosen)
            room, sooner = max(price - step, 0.0), deadline.share(0.3)
            outcome = self._solved(room, chosen, sooner, Depth.BOUND) if price else None
        if not passed:
            return outcome and evolve(outcome, target_met=False, price_bound=None)
        unsure = [] if outcome is None or outcome.found.finished else [outcome]
        for each in reversed(passed):
            # The best network of a size need not pass where a rougher one did.
            if meets(answer := proven(each, 1.0)):
                break
            if not answer.found.finished or each is passed[0]:
                unsure, answer = [*unsure, answer], each
                break
        return evolve(
            answer,
            found=evolve(answer.found, finished=answer.found.finished and not unsure),
            timed_out=any(each.timed_out for each in (answer, *unsure)),
            target_met=True,
            price_bound=None,
        )
