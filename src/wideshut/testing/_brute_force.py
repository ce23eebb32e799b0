"""The truth about an example, from `service_cost` alone: every set of items is tried."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from wideshut._model.subsets import Subsets
from wideshut._model.types import Floats, Items, Prices
from wideshut._model.views import Covering, Locating
from wideshut.testing._rules import Cases, Violation, blaming
from wideshut.testing._test_instance import MOST_ITEMS, TestInstance

_WINDOW = 8


class BruteForce(TestInstance):
    """An example with tables of service costs. Of a large one, only a few likely items are in."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._tables: dict[Any, tuple[Subsets, Floats]] = {}

    @property
    def is_small(self) -> bool:
        return len(self.costs) <= MOST_ITEMS

    def window_note(self) -> Cases:
        if not self.is_small:
            yield (
                f"{self} has {len(self.costs):,} items, so only the sets of {_WINDOW} likely "
                "ones are tried for each request"
            )

    def table(self, request: Any) -> tuple[Subsets, Floats]:
        """Subsets of the items, and the service cost of `request` with each."""
        if request not in self._tables:
            subsets = Subsets(range(len(self.costs)) if self.is_small else self._window(request))
            service = np.empty(len(subsets))
            for number in range(len(subsets)):
                items = subsets[number]
                try:
                    with blaming("it"):
                        service[number] = float(self.problem.service_cost(request, items))
                    if not service[number] >= 0:
                        raise Violation(f"it gave {service[number]:g}")
                except Violation as violation:
                    raise Violation(
                        f"{self.about(request)}, service_cost was asked about the items "
                        f"{self.show_items(items)}, and {violation}"
                    ) from None
            self._tables[request] = subsets, service
        return self._tables[request]

    def optimum(self, requests: Sequence[Any], prices: Prices) -> tuple[Items, float]:
        """The best purchase and its cost, repeats included. Only for a small example."""
        subsets = self.table(requests[0])[0]
        totals = subsets.price(prices)
        for request in requests:
            totals += subsets.best_within(self.table(request)[1])
        return subsets[int(totals.argmin())], float(totals.min())

    def _window(self, request: Any) -> list[int]:
        likely = list(self.way(request, self.costs) or ())
        if isinstance(self.problem, Locating):
            items, service = self.problem.candidates(request)
            likely += [items[at] for at in np.argsort(self.costs[items] + service)[:3]]
        elif isinstance(self.problem, Covering):
            likely += list(self.problem.holders(request)[:3])
        likely += self.sample(range(len(self.costs)), 1)
        for prices in self.price_lists(request):
            likely += self.way(request, prices) or ()
        likely += self.sample(range(len(self.costs)), _WINDOW)
        return sorted(list(dict.fromkeys(map(int, likely)))[:_WINDOW])
