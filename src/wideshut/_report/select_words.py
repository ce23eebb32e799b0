"""A selection in the user's own terms, for the terminal and the report alike."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

from wideshut._model.errors import abridged, counted
from wideshut._model.views import Covering
from wideshut._report.content import PageTable
from wideshut._report.missed_areas import MissedArea, missed_areas
from wideshut._report.pooled_demand import Requests
from wideshut._selection.result import Selection
from wideshut._selection.scoring import Score, Scores
from wideshut._tables.printing import number, percent

_MOST_NAMED = 12
_UNITS_OF_TIME = ("s", "sec", "seconds", "min", "mins", "minutes", "h", "hours")
# A site with less than this share of an even load serves only outliers.
_IDLE = 0.01


class SelectionWords:
    """The sentences and tables that describe one selection."""

    def __init__(self, selection: Selection) -> None:
        self._it, self._assignment = selection, selection._assignment
        self._target, self._ids = selection._question.target, selection._instance.item_ids
        self.scores = Scores(selection.fit, selection.held_out)
        self.has_distances = self._assignment.apart is not None
        self.noun = "site" if self.has_distances else "item"
        self.demand = "requests" if (self._assignment.history.weights == 1).all() else "demand"
        self.within = (
            "" if selection.within is None else f" within {self.distance(selection.within)}"
        )
        self._quantity = "travel time" if selection._unit in _UNITS_OF_TIME else "distance"
        self._is_capped = not isinstance(selection._instance.problem, Covering)
        costs = selection._instance.problem.costs
        self.priced = bool((costs != 1).any())

    def distance(self, value: float | None) -> str:
        return "-" if value is None else f"{number(value, 3)} {self._it._unit}".rstrip()

    def value(self, value: float | None) -> str:
        """A value of the objective."""
        if value is None or value == math.inf:
            return "-"
        return percent(value, 1) if self._it.objective == "coverage" else self.distance(value)

    @property
    def measure(self) -> str:
        """The name of the objective's value."""
        if self._it.objective == "coverage":
            return f"share{self.within or ' covered'}"
        return f"{self._it.objective} {self._quantity}"

    def headline(self) -> str:
        is_missed = self._it.target_met is False
        return "The target is not met. " * is_missed + self._answer()

    def _answer(self) -> str:
        it, score = self._it, self.scores.honest
        count = len(it.items) + len(it.owned)
        subject = counted(count, self.noun)
        if it.owned:
            subject = (
                f"{subject}, {len(it.items):,} of them new," if it.items else f"Today's {subject}"
            )
        demand = f"later {self.demand}" if it.held_out else f"the {self.demand}"
        if it.objective == "coverage":
            rest = f" of {demand}{self.within}"
            show = lambda value: percent(value, 0)  # noqa: E731
        else:
            rest, show = f" for {demand}" * bool(it.held_out), self.distance
        interval = f" ({' to '.join(map(show, score.interval))})" if score.interval else ""
        if not count or score.of(it.objective) is None:
            return f"No {self.noun} is chosen that serves any of {demand}{self.within}."
        sentence = f"{subject} {self._does(count, score)}{rest}{interval}."
        if it.today and it.items and it.today.honest.of(it.objective) is not None:
            sentence += f" Today's {len(it.owned):,} {self._does(len(it.owned), it.today.honest)}."
        return sentence

    def _does(self, count: int, score: Score) -> str:
        objective, s = self._it.objective, "s" * (count == 1)
        if objective != "coverage":
            return f"give{s} a {self.measure} of {self.distance(score.of(objective))}"
        verb = f"reach{'e' * len(s)}{s}" if self.within else f"cover{s}"
        return f"{verb} {percent(score.covered or 0, 0)}"

    def facts(self) -> list[tuple[str, str]]:
        """(topic, sentence), the most important first."""
        it, history = self._it, self._assignment.history
        facts = [] if self._target is None else [("Target", self._target_sentence(self._target))]
        if it.items:
            price = f" The price is {number(it.price, 8)}." if self.priced else ""
            facts.append(("To add", f"{self._named([merit.item for merit in it.order])}.{price}"))
        if (held := it.held_out) is not None:
            span = f"The last {len(held.periods):,} periods, from {held.periods[0]}"
            chosen_on = counted(len(history.labels) - len(held.periods), "period")
            facts.append(("Held out", f"{span}: {self._scored(held)}."))
            facts.append(("Chosen on", f"The {chosen_on} before: {self._scored(it.fit)}."))
        else:
            caution = " Nothing was held out, so later demand may be served less well."
            facts.append(("Chosen on", f"{self._scored(it.fit)}.{caution}"))
        if history.weight_column:
            facts.append(("Weights", f"From the column {history.weight_column!r}."))
        if missed := self._missed():
            facts.append(("Missed", missed))
        if idle := self._idle():
            facts.append(("Outliers", idle))
        if firm := [merit.item for merit in it.order if it._is_firm(merit)]:
            facts.append(
                ("Firm", f"{self._named(firm)}. No other {self.noun} does nearly as well.")
            )
        if swaps := [
            f"{self._ids[merit.stand_in]} for {self._ids[merit.item]}"
            for merit in it.order
            if merit.stand_in is not None and not it._is_firm(merit)
        ]:
            listed = abridged(swaps, _MOST_NAMED)
            facts.append(("Stand-ins", f"{listed}. Any one swap does nearly as well."))
        return [*facts, ("Proof", self._proof())]

    def _scored(self, score: Score) -> str:
        parts = [counted(score.requests, "request")]
        if score.weight != score.requests:
            parts[0] += f" of weight {number(score.weight, 6)}"
        if score.covered is not None:
            parts.append(f"{percent(score.covered, 1)}{self.within or ' covered'}")
        if score.mean is not None:
            mean, p90, worst = map(self.distance, (score.mean, score.p90, score.worst))
            parts.append(f"mean {mean}, nine in ten within {p90}, worst {worst}")
        if score.unreached and (self._it.items or self._it.owned):
            parts.append(f"{percent(score.unreached, 1)} with no route, left out of the distances")
        if score.refused is not None:
            counts_as = ", with the penalty as their distance" * self._is_capped
            parts.append(f"{score.refused:,} refused{counts_as if score.refused else ''}")
        return "; ".join(parts)

    def _target_sentence(self, target: float) -> str:
        it, wanted = self._it, f"{100 * target:.10g}%"
        if it.held_out is None:
            best = percent(it.fit.covered or 0, 1)
            unmet = f"{wanted} cannot be met. The most that can be covered is {best}."
            return f"{wanted} is met." if it.target_met else unmet
        if (interval := it.held_out.covered_interval) is None:
            return f"{wanted} is not met, since the held-out periods give no interval."
        low = percent(interval[0], 1)
        if it.target_met:
            return f"{wanted} is met on later periods: the 95% interval starts at {low}."
        return (
            f"{wanted} is not met on later periods. Even with all that can be covered on the "
            f"earlier ones, the 95% interval starts at {low}. This is that largest selection."
        )

    @cached_property
    def requests(self) -> Requests:
        return Requests.assigned(self._assignment)

    @cached_property
    def missed_areas(self) -> list[MissedArea]:
        return missed_areas(self._it, self.requests)

    def _missed(self) -> str:
        weights = self._assignment.weights
        if not (missed := weights[self._assignment.missed].sum()):
            return ""
        sentence = f"{percent(missed / weights.sum())} of all the {self.demand}."
        largest = [f"{area.name} ({percent(area.share)})" for area in self.missed_areas[:3]]
        return f"{sentence} Largest first: {'; '.join(largest)}." if largest else sentence

    def _idle(self) -> str:
        """The sites that a few far requests force on a distance objective."""
        it, loads = self._it, self._assignment.loads
        idle = [item for item in it.items if loads[item] < _IDLE / len(it.items)]
        if it.objective == "coverage" or not idle:
            return ""
        share = percent(sum(loads[item] for item in idle), 1)
        return (
            f"Only {share} of the {self.demand} would use {self._named(idle)}. Check those "
            "requests for wrong places. The share within a limit is not swayed by so few."
        )

    def _proof(self) -> str:
        it = self._it
        where = " on the earlier periods" if it.held_out else ""
        if it.status == "optimal":
            cheapest = it.price_bound is not None
            less = f"with fewer {self.noun}s"
            if self.priced:
                less = "for less, and no choice at this price does better"
            if cheapest:
                share = "the target" if it.target_met else "this share"
                return f"Optimal: {share} cannot be reached {less}."
            limit = "within the limit" if self._target is None else "of this size"
            return f"Optimal: no choice {limit} does better{where}."
        why = "Time ran out" if it.status == "time-limit" else "There is no proof"
        if it.price_bound is not None and it.price_bound < it.price:
            return f"{why} ({it.status}). The least price is at least {number(it.price_bound, 8)}."
        sentences = [f"{why} ({it.status})."]
        if it.target_met and it.held_out:
            sentences.append("A smaller selection may meet the target too.")
        if it.gap or len(sentences) == 1:
            sentences.append(
                f"No choice does better than {self.value(it.bound)}{where}, "
                f"against this one's {self.value(it.value)}: a gap of {it.gap:.2%}."
            )
        return " ".join(sentences)

    def _named(self, items: Sequence[int]) -> str:
        return abridged([self._ids[item] for item in items], _MOST_NAMED)

    def _loss(self, loss: float | None) -> str:
        if loss is None:
            return "-"
        if abs(loss) == math.inf:
            return "a route" if loss > 0 else "-"
        return f"{100 * loss:.1f} pts" if self._it.objective == "coverage" else self.distance(loss)

    def order_table(self) -> PageTable:
        it, loads, costs = self._it, self._assignment.loads, self._it._instance.problem.costs
        lines = [
            [self._ids[item], *["owned"] * self.priced, percent(loads[item], 1), "", "", "", ""]
            for item in it.owned
        ]
        for line in lines:
            line[0] += "" if self.priced else " (owned)"
        if it.today:
            lines[-1][2 + self.priced] = self.value(it.today.fit.of(it.objective))
        for merit in it.order:
            other = "none" if merit.stand_in is None else self._ids[merit.stand_in]
            lines.append(
                [
                    self._ids[merit.item] + " (firm)" * it._is_firm(merit),
                    *[number(float(costs[merit.item]))] * self.priced,
                    percent(loads[merit.item], 1),
                    self.value(merit.value),
                    self._loss(merit.loss),
                    other,
                    "-" if merit.stand_in is None else self._loss(merit.stand_in_loss),
                ]
            )
        headers = [">load", ">so far", ">lost without", "stand-in", ">lost with it"]
        return PageTable(
            title="In the order of opening, most useful first",
            caption=f"So far: the {self.measure} with the {self.noun}s up to this one"
            f"{', on the earlier periods' if it.held_out else ''}.",
            headers=[self.noun, *[">price"] * self.priced, *headers],
            lines=lines,
        )

    def frontier_table(self) -> PageTable:
        it, lines = self._it, []
        for point in it.frontier or ():
            scores = [self.value(point.fit.of(it.objective)) + "*" * (point.status != "optimal")]
            if point.held_out:
                scores.append(self.value(point.held_out.of(it.objective)))
                scores.append(" to ".join(map(self.value, point.held_out.interval or [None])))
            price = [number(point.price)] * self.priced
            lines.append([f"{len(point.items):,}", *price, *scores, self._named(point.items)])
        unproven = any(point.status != "optimal" for point in it.frontier or ())
        scored = [">fit", ">held out", ">95% interval"] if it.held_out else [f">{self.measure}"]
        return PageTable(
            title=f"The best {self.measure} at each size",
            caption="Each size is solved separately, so a larger choice need not contain a smaller."
            + " A star marks one that is not proven optimal." * unproven,
            headers=[
                ">new" if it.owned else ">count",
                *[">price"] * self.priced,
                *scored,
                f"{self.noun}s",
            ],
            lines=lines,
            marked=len(lines) - 1,
        )
