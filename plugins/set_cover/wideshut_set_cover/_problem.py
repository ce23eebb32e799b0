"""Set cover over listed elements."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

import wideshut as ws

if TYPE_CHECKING:
    from pulp import LpVariable

E = TypeVar("E", bound=Hashable)
F = TypeVar("F", bound=Hashable)


class SetCover(Generic[E]):
    """Set cover: items are sets, a request is an element, and any set that holds it serves it.

        minimise Σ c_j·x_j  subject to  Σ_{j holds v} x_j ≥ 1 for each request v,  x_j in {0, 1}

    c_j is the price of set j. A tie goes to the first set. `from_sets` and `from_matrix` are the
    usual ways to build one.

    Args:
        pairs: The sets that hold each element.
        item_ids: The id of each set.
    """

    def __init__(self, pairs: ws.Pairs[E], item_ids: Sequence[str], costs: ws.Costs = 1.0) -> None:
        if pairs.item_count > len(item_ids):
            raise ws.InputError(f"a pair names item {pairs.item_count - 1}, which does not exist")
        self._pairs = pairs
        self.item_ids: Sequence[str] = tuple(item_ids)
        if len(set(self.item_ids)) < len(self.item_ids):
            twice = Counter(self.item_ids).most_common(1)[0][0]
            raise ws.InputError(f"two items have the id {twice!r}")
        self._costs = ws.as_prices(costs, self.item_ids)

    @staticmethod
    def from_sets(sets: Mapping[Any, Iterable[F]], costs: ws.Costs = 1.0) -> SetCover[F]:
        """Build the problem from a mapping. The elements are the requests.

        Args:
            sets: `{name: elements}`.
        """
        if not isinstance(sets, Mapping):
            raise ws.InputError(f"sets must be a mapping by name, not a {type(sets).__name__}")
        numbers: dict[F, int] = {}
        rows, columns = [], []
        for item, elements in enumerate(sets.values()):
            for element in _in_stable_order(elements):
                rows.append(numbers.setdefault(element, len(numbers)))
                columns.append(item)
        pairs = ws.Pairs(list(numbers), rows, columns)
        return SetCover(pairs, [str(name) for name in sets], ws.as_prices(costs, list(sets)))

    @staticmethod
    def from_matrix(matrix: Any, costs: ws.Costs = 1.0) -> SetCover[int]:
        """Build the problem from a matrix. The requests are its row numbers, from 0.

        Args:
            matrix: 0s and 1s, dense or scipy sparse, with a row for each element and a column for
                each set.
        """
        if not hasattr(matrix, "tocoo"):
            try:
                matrix = np.asarray(matrix, dtype=np.float64)
            except (TypeError, ValueError):
                raise ws.InputError("the matrix must be equal rows of numbers") from None
        if matrix.ndim != 2:
            raise ws.InputError(f"the matrix must have 2 dimensions, not {matrix.ndim}")
        entries = matrix.tocoo().data if hasattr(matrix, "tocoo") else matrix
        if (wrong := entries[(entries != 0) & (entries != 1)]).size:
            raise ws.InputError(f"the matrix must hold only 0 and 1, not {wrong[0]:g}")
        elements, sets = matrix.shape
        pairs = ws.Pairs(range(elements), *matrix.nonzero())
        return SetCover(
            pairs, [str(item) for item in range(sets)], ws.as_prices(costs, range(sets))
        )

    @property
    def costs(self) -> ws.Prices:
        """The price of each set."""
        return self._costs

    @property
    def max_need(self) -> int:
        """One set is always enough."""
        return 1

    def cheapest(self, request: E, prices: ws.Prices, /) -> ws.Items:
        """The cheapest set that holds `request`."""
        holders = self._pairs.items(request)
        if len(holders):
            best = holders.item(prices[holders].argmin())
            if prices.item(best) < math.inf:
                return (best,)
        raise ws.Unservable(self._pairs.reasons.get(request) or f"no item holds {request!r}")

    def service_cost(self, request: E, items: ws.Items, /) -> float:
        """0 if one of `items` holds `request`, else inf."""
        return self._pairs.service_cost(request, items)

    def holders(self, request: E, /) -> ws.Indices:
        """The sets that hold `request`."""
        return self._pairs.items(request)

    def need(self, request: E, /) -> int:
        """One set."""
        return 1

    def candidates(self, request: E, /) -> tuple[ws.Indices, ws.Floats]:
        """The sets that hold `request`, each at service cost 0."""
        return self._pairs.candidates(request)

    def formulate(
        self, request: E, bought: Callable[[int], LpVariable], fresh: Callable[[], LpVariable], /
    ) -> tuple[Sequence[ws.Constraint], float]:
        """The covering constraint of `request`."""
        return ws.formulate_covering(self, request, bought)

    def universe(self) -> Sequence[E]:
        """Every element."""
        return self._pairs.requests


def _in_stable_order(elements: Iterable[F]) -> Iterable[F]:
    """A set of strings iterates differently in each process, and one seed must give one run."""
    if isinstance(elements, str):
        raise ws.InputError(f"a set must be a collection of elements, not the text {elements!r}")
    if not isinstance(elements, Iterable):
        raise ws.InputError(f"a set must be a collection of elements, not {elements!r}")
    if not isinstance(elements, set | frozenset):
        return elements
    try:
        return sorted(elements)
    except TypeError:
        return sorted(elements, key=repr)
