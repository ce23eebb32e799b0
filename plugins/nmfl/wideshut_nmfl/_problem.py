"""Facility location with any connection costs."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

import wideshut as ws

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpVariable

C = TypeVar("C", bound=Hashable)
D = TypeVar("D", bound=Hashable)


class FacilityLocation(Generic[C]):
    """Facility location: each client pays to connect to an open facility.

        minimise Σ c_j·x_j + Σ d_vj·y_vj  subject to  Σ_j y_vj = 1,  y_vj ≤ x_j,  x_j in {0, 1}

    c_j is the price of facility j, and d_vj is the cost of connecting client v to it. These costs
    need not be a metric. A missing pair is unreachable. A tie goes to the first facility.
    `from_connections` and `from_matrix` are the usual ways to build one.

    Args:
        pairs: The facilities that each client can reach, with the connection costs.
        item_ids: The id of each facility.
    """

    def __init__(self, pairs: ws.Pairs[C], item_ids: Sequence[str], costs: ws.Costs) -> None:
        if pairs.item_count > len(item_ids):
            raise ws.InputError(f"a pair names item {pairs.item_count - 1}, which does not exist")
        self._pairs = pairs
        self.item_ids: Sequence[str] = tuple(item_ids)
        self._costs = ws.as_prices(costs, self.item_ids)

    @staticmethod
    def from_connections(
        connections: Mapping[Any, Mapping[D, float]], costs: ws.Costs
    ) -> FacilityLocation[D]:
        """Build the problem from a mapping. The clients are the requests.

        Args:
            connections: `{facility: {client: connection cost}}`.
        """
        numbers: dict[D, int] = {}
        rows: list[int] = []
        columns: list[int] = []
        service: list[float] = []
        for item, (name, clients) in enumerate(connections.items()):
            if not isinstance(clients, Mapping):
                raise ws.InputError(f"facility {name!r} needs a mapping from clients to costs")
            for client, cost in clients.items():
                given: object = cost
                if not isinstance(given, Real):
                    raise ws.InputError(
                        f"the cost of {client!r} at {name!r} must be a number, not {cost!r}"
                    )
                rows.append(numbers.setdefault(client, len(numbers)))
                columns.append(item)
                service.append(cost)
        pairs = ws.Pairs(list(numbers), rows, columns, service)
        names = list(connections)
        return FacilityLocation(pairs, [str(name) for name in names], ws.as_prices(costs, names))

    @staticmethod
    def from_matrix(matrix: Any, costs: ws.Costs) -> FacilityLocation[int]:
        """Build the problem from a matrix. The requests are its row numbers, from 0.

        Args:
            matrix: Connection costs, with a row for each client and a column for each facility. In
                a dense matrix, inf is unreachable. In a scipy sparse one, an entry that is not
                stored is unreachable, and a stored 0 is a free connection.
        """
        if not hasattr(matrix, "tocoo"):
            try:
                matrix = np.asarray(matrix, dtype=np.float64)
            except (TypeError, ValueError):
                raise ws.InputError("connection costs must be equal rows of numbers") from None
        if matrix.ndim != 2:
            raise ws.InputError(f"the matrix must have 2 dimensions, not {matrix.ndim}")
        if hasattr(matrix, "tocoo"):
            stored = matrix.tocoo()
            rows, columns, service = stored.row, stored.col, stored.data
        else:
            (rows, columns), service = np.indices(matrix.shape).reshape(2, -1), matrix.ravel()
        reachable = service != math.inf
        clients, facilities = map(range, matrix.shape)
        pairs = ws.Pairs(clients, rows[reachable], columns[reachable], service[reachable])
        return FacilityLocation(pairs, list(map(str, facilities)), ws.as_prices(costs, facilities))

    @property
    def costs(self) -> ws.Prices:
        """The opening price of each facility."""
        return self._costs

    def cheapest(self, request: C, prices: ws.Prices, /) -> ws.Items:
        """The facility of least price plus connection cost."""
        facilities, service = self._pairs.candidates(request)
        if len(facilities):
            best = facilities.item((prices[facilities] + service).argmin())
            if prices.item(best) < math.inf:
                return (best,)
        raise ws.Unservable(f"client {request!r} needs 1 facility and reaches 0")

    def service_cost(self, request: C, items: ws.Items, /) -> float:
        """The least connection cost of `request` among `items`."""
        return self._pairs.service_cost(request, items)

    def candidates(self, request: C, /) -> tuple[ws.Indices, ws.Floats]:
        """The facilities that `request` reaches, with its connection costs."""
        return self._pairs.candidates(request)

    def formulate(
        self, request: C, bought: Callable[[int], LpVariable], fresh: Callable[[], LpVariable], /
    ) -> tuple[Sequence[ws.Constraint], LpAffineExpression]:
        """The assignment constraints and connection cost of `request`."""
        return ws.formulate_locating(self, request, bought, fresh)

    def universe(self) -> Sequence[C]:
        """Every client."""
        return self._pairs.requests
