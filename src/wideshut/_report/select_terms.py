"""The nouns, units and numbers in which a selection is told."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from wideshut._geometry.backdrop import Backdrop
from wideshut._geometry.instances import Placed
from wideshut._model.errors import abridged, counted
from wideshut._report.item_names import item_names
from wideshut._report.missed_areas import MissedArea, missed_areas, sites_as_landmarks
from wideshut._report.pooled_demand import Requests
from wideshut._selection.result import FrontierPoint, Selection
from wideshut._selection.scoring import Score, Scores, worst_value
from wideshut._tables.printing import number, percent, period_noun

_MOST_NAMED = 12
_UNITS_OF_TIME = ("s", "sec", "seconds", "min", "mins", "minutes", "h", "hours")


class Terms:
    def __init__(self, selection: Selection) -> None:
        self.selection, self.assignment = selection, selection._assignment
        instance, history = selection._instance, self.assignment.history
        self.names = item_names(instance)
        self.scores = Scores(selection.fit, selection.held_out)
        self.has_distances = self.assignment.apart is not None
        self.noun = "site" if self.has_distances or isinstance(instance, Placed) else "item"
        self.demand = "requests" if (history.weights == 1).all() else "demand"
        self.period = period_noun(history.period)
        self.on_fit = f" on the earlier {self.period}s" * bool(selection.held_out)
        self.in_all = f" in all {counted(len(history.labels), self.period)}" * bool(self.on_fit)
        self.within = (
            "" if selection.within is None else f" within {self.distance(selection.within, 6)}"
        )
        question = selection._question
        if (question.need or 1) > 1:
            holders = counted(question.need or 1, self.noun)
            self.within += f" of {holders}" if self.within else f" by {holders}"
        self.covered = " covered" * (selection.within is None) + self.within
        self.is_shared = question.capacity is not None
        self.no_way = "no route or no room" if self.is_shared else "no route"
        self.in_rules = " within the rules" * (question.has_rules or self.is_shared)
        self.for_whom = " for the worst group" * question.fair
        costs = instance.problem.costs
        self.priced = bool((costs != 1).any())
        for_sale = np.delete(costs, list(selection.owned))
        # Whether the limit is on a price that the number of items does not settle.
        self.by_price = selection._question.at_most is None and len(set(for_sale.tolist())) > 1

    @property
    def measure(self) -> str:
        """The name of the objective's value."""
        if self.selection.objective == "coverage":
            return f"share{self.covered}"
        quantity = "travel time" if self.selection._unit in _UNITS_OF_TIME else "distance"
        return f"{self.selection.objective} {quantity}"

    def distance(self, value: float | None, digits: int = 3) -> str:
        return "-" if value is None else f"{number(value, digits)} {self.selection._unit}".rstrip()

    def value(self, value: float | None) -> str:
        """A value of the objective."""
        if value is None or not math.isfinite(value):
            return "-"
        return percent(value) if self.selection.objective == "coverage" else self.distance(value)

    def difference(self, value: float) -> str:
        """Between two finite values of the objective."""
        if self.selection.objective != "coverage":
            return self.distance(value)
        return f"{'-' * (value < 0)}{percent(abs(value)).removesuffix('%')} points"

    def named(self, items: Iterable[int]) -> str:
        return abridged([self.names[item] for item in items], _MOST_NAMED)

    @cached_property
    def states(self) -> dict[int, str]:
        """The items in the order of every table, each with what is to become of it."""
        it = self.selection
        owned = dict.fromkeys(it.owned, "owned") | dict.fromkeys(it.closed, "closed")
        return owned | {merit.item: "new" for merit in it.order}

    @cached_property
    def open(self) -> list[int]:
        return [item for item, state in self.states.items() if state != "closed"]

    @property
    def one_more_helps(self) -> bool:
        it, more = self.selection, self.selection.one_more
        if more is None or len(more.items) - len(more.closed) <= len(it.items) - len(it.closed):
            return False
        return self._shortfall(more.fit, more.value) < self._shortfall(it.fit, it.value)

    def _shortfall(self, score: Score, value: float) -> tuple[float, float]:
        """Less is better. Rounding is not a gain."""
        if self.selection.objective == "coverage":
            return 0.0, -round(value, 9)
        return round(score.unreached or 0, 9), float(f"{value:.9g}")

    @cached_property
    def frontier(self) -> list[FrontierPoint]:
        """The points of the plot and the lines of the table: from today to one item more."""
        it = self.selection
        if not it.frontier:
            return []
        worst = worst_value((group.today[0] for group in it.groups if group.today), it.objective)
        worst = math.nan if worst is None else worst
        today = [FrontierPoint((), 0.0, "optimal", *it.today, value=worst)] if it.today else []
        beyond = [it.one_more] if it.one_more and self.one_more_helps and not self.by_price else []
        return [*today, *it.frontier, *beyond]

    @cached_property
    def requests(self) -> Requests:
        return Requests.assigned(self.assignment)

    @cached_property
    def missed_areas(self) -> list[MissedArea]:
        instance, landmarks = self.assignment.instance, self.backdrop.names
        if isinstance(instance, Placed) and not landmarks:
            landmarks = sites_as_landmarks(instance.sites, self.names, self.open)
        return missed_areas(self.assignment, self.requests, landmarks)

    @cached_property
    def backdrop(self) -> Backdrop:
        if not isinstance(self.assignment.instance, Placed):
            return Backdrop([], [], [])
        return self.selection._geography().backdrop(self.assignment.places)

    @property
    def missed_share(self) -> float:
        weights = self.assignment.weights
        return float(weights[self.assignment.missed].sum() / weights.sum())
