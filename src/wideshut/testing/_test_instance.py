"""An instance under test: a sample of its requests, prices to try, and words for both."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from wideshut._geometry.instances import Placed, as_instance
from wideshut._model.errors import Unservable, abridged
from wideshut._model.instance import Instance, label
from wideshut._model.problem import Problem
from wideshut._model.types import Items, Prices
from wideshut._model.views import MetricTraits
from wideshut.testing._rules import Cases, Violation, blaming, copy_of, shrink

MOST_ITEMS = 12
"""Up to this many items, every set of them is tried."""
_MOST_REQUESTS = 12
_MOST_SHOWN = 12

Question: TypeAlias = Items | None
"""Items to ask `service_cost` about, or None to ask `cheapest` at the list prices."""


class TestInstance:
    """Nothing is asked of the plugin until a rule needs it, so that the rule gets the blame."""

    def __init__(
        self,
        name: str,
        subject: Instance[Any, Any] | Problem[Any],
        requests: Sequence[Any] | None,
        seed: int,
    ) -> None:
        self.name = name
        self.subject = subject
        self.seed = seed
        self.has_text_form = hasattr(subject, "problem")
        self.problem: Any = getattr(subject, "problem", subject)
        self._given = requests
        self.unasked = copy_of(self.problem)
        self.first_answers: dict[Any, dict[Question, str]] = {}

    def __str__(self) -> str:
        return self.name

    def rng(self, stream: int = 0) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    @cached_property
    def instance(self) -> Instance[Any, Any]:
        return as_instance(self.subject)

    @cached_property
    def costs(self) -> Prices:
        """The list prices, as they were before any rule ran."""
        return np.array(self.problem.costs, dtype=np.float64)

    @cached_property
    def all_requests(self) -> Sequence[Any]:
        if self._given is not None:
            return list(dict.fromkeys(self._given))
        universe = self.instance.universe()
        return () if universe is None else universe

    @cached_property
    def requests(self) -> list[Any]:
        """The requests that the rules try."""
        sample = self.sample(self.all_requests, _MOST_REQUESTS)
        return sample if self._given is not None else sample + self._points_between_sites()

    @cached_property
    def servable(self) -> list[Any]:
        return [request for request in self.requests if self.way(request, self.costs) is not None]

    def sample(self, values: Sequence[Any], most: int) -> list[Any]:
        chosen = self.rng().choice(len(values), min(most, len(values)), replace=False)
        return [values[position] for position in sorted(chosen.tolist())]

    def sampling_note(self) -> Cases:
        if (count := len(self.all_requests)) > _MOST_REQUESTS:
            yield f"{self}: a sample of {_MOST_REQUESTS} of its {count:,} requests is tried"

    def _points_between_sites(self) -> list[Any]:
        instance, problem = self.instance, self.problem
        sites_only = isinstance(problem, MetricTraits) and problem.sites_only
        if sites_only or not isinstance(instance, Placed):
            return []
        points = []
        for pair in self.rng().integers(len(instance.sites), size=(3, 2)):
            point = np.array([0.8, 0.2]) @ instance.sites.coordinates[pair]
            row = dict(zip(instance.sites.axes, map(repr, point.tolist()), strict=True))
            # An instance may have coordinates, and still take its requests by id.
            with suppress(ValueError, LookupError, Unservable):
                points.append(instance.parse(row))
        return points

    def way(self, request: Any, prices: Prices, problem: Any = None) -> Items | None:
        """What `cheapest` answers on a copy of `prices`, or None if it is `Unservable`."""
        with blaming("cheapest"):
            try:
                way: Items = (self.problem if problem is None else problem).cheapest(
                    request, prices.copy()
                )
            except Unservable:
                return None
        if way is None:
            raise Violation("cheapest gave None, where it must give a tuple or raise Unservable")
        return way

    def ask_first(self) -> None:
        """Note what a fresh copy says of each request, before any rule has asked about it."""
        everything = tuple(range(len(self.costs)))
        for request in self.requests:
            problem, answers = copy_of(self.unasked), self.first_answers.setdefault(request, {})
            for question in (everything, None, *zip(self.sample(everything, MOST_ITEMS))):
                answers[question] = self.answer(problem, request, question)

    def answer(self, problem: Any, request: Any, question: Question) -> str:
        try:
            if question is None:
                return self.show_items(problem.cheapest(request, self.costs.copy()))
            return f"{problem.service_cost(request, question):.9g}"
        except (Exception, SystemExit) as error:
            return type(error).__name__  # Whether it may raise is for other rules to say.

    def total(self, request: Any, prices: Prices) -> float:
        """What the cheapest way costs: price plus service, or inf if there is no way."""
        way = self.way(request, prices)
        if way is None:
            return math.inf
        return float(prices[list(way)].sum() + self.problem.service_cost(request, way))

    def price_lists(self, request: Any) -> list[Prices]:
        """Prices such as runs produce, the plainest first: owned, not for sale, and marked up."""
        rng, costs = self.rng(1), self.costs
        count, usual = len(costs), float(costs.max(initial=0)) or 1.0
        lists = [costs, np.zeros(count), np.full(count, math.inf), 3 * costs, costs / 8]
        for item in self.sample(range(count), 4) + list(self.way(request, costs) or ())[:4]:
            lists += [with_price(costs, [item], price) for price in (0.0, math.inf)]
        for owned, barred in [(0.3, 0.0), (0.0, 0.3), (0.3, 0.3), (0.5, 0.5), (0.0, 0.0)] * 2:
            draws = rng.random(count)
            prices = usual * rng.integers(1, 33, count) / 16
            lists.append(np.where(draws < owned, 0, np.where(1 - draws < barred, math.inf, prices)))
        return lists

    def at_any_prices(self, test: Callable[[Any, Prices], str | None]) -> Cases:
        """Try `test` on each request at each list of prices. It gives a complaint, or None."""

        def complaint(request: Any, prices: Prices) -> str | None:
            try:
                with blaming("it"):
                    return test(request, prices)
            except Violation as violation:
                return str(violation)

        for request in self.requests:
            # First, since the other lists depend on the answer at the list prices.
            self._refute(request, self.costs, complaint)
            yield None
            for prices in self.price_lists(request)[1:]:
                self._refute(request, prices, complaint)
                yield None

    def _refute(
        self, request: Any, prices: Prices, complaint: Callable[[Any, Prices], str | None]
    ) -> None:
        if not (found := complaint(request, prices)):
            return

        def changing(items: list[int]) -> Prices:
            return with_price(self.costs, items, prices[items])

        changed = np.flatnonzero(prices != self.costs).tolist()
        plainer = changing(shrink(changed, lambda items: complaint(request, changing(items))))
        if smaller := complaint(request, plainer):
            prices, found = plainer, smaller
        raise Violation(f"{self.about(request)}, at {self.show_prices(prices)}: {found}")

    def about(self, request: Any) -> str:
        return f"on {self}, for request {self.show_request(request)}"

    def show_request(self, request: Any) -> str:
        try:
            return label(self.instance.row(request))
        except Exception:
            return repr(request)

    def show_requests(self, requests: Iterable[Any]) -> str:
        return f"[{_listed([self.show_request(request) for request in requests])}]"

    def show_items(self, items: Iterable[int] | None) -> str:
        if items is None:
            return "Unservable"
        return f"{{{_listed([self._item_id(item) for item in items])}}}"

    def show_prices(self, prices: Prices) -> str:
        changed = np.flatnonzero(prices != self.costs).tolist()
        small = len(prices) <= MOST_ITEMS
        shown = [
            f"{self._item_id(j)}={prices[j]:g}" for j in (range(len(prices)) if small else changed)
        ]
        if small:
            return f"the {'' if changed else 'list '}prices {_listed(shown)}"
        return f"the list prices, but for {_listed(shown)}" if changed else "the list prices"

    def _item_id(self, item: int) -> str:
        ids = self.instance.item_ids
        return str(ids[item] if 0 <= item < len(ids) else item)


def with_price(prices: Prices, items: Iterable[int], price: Any) -> Prices:
    changed = prices.copy()
    changed[list(items)] = price
    return changed


def exceeds(first: float, second: float, share: float = 1e-9) -> bool:
    """Whether `first` is more than `second` by more than rounding."""
    return first > second and not math.isclose(first, second, rel_tol=share)


def differ(first: float, second: float, share: float = 1e-9) -> bool:
    return not math.isclose(first, second, rel_tol=share)


def _listed(words: Sequence[str]) -> str:
    return abridged(words, _MOST_SHOWN)
