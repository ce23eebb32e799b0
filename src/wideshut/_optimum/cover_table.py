"""A `Covering` problem as a sparse matrix, with greedy covers."""

from __future__ import annotations

import copy
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wideshut._model.types import Floats, Indices
from wideshut._model.views import Covering
from wideshut._optimum.ascent import Dual, Mask
from wideshut._optimum.deadline import Deadline
from wideshut._optimum.task import Task


class CoverTable:
    """Row i needs `needs[i]` of its columns in `matrix`. Column j is item `items[j]`.

    Every column costs something. One that is decided costs inf, so that it is not bought again.
    """

    def __init__(self, matrix: Any, needs: Floats, costs: Floats, items: Indices) -> None:
        self.matrix, self.needs, self.costs, self.items = matrix, needs, costs, items
        self.by_column = matrix.T.tocsr()
        self.caps = np.full(len(needs), math.inf)
        self.entries: int = matrix.nnz
        sizes = np.diff(self.by_column.indptr)
        self.units = 0.2 * self.least_in_rows(costs / np.maximum(sizes, 1))

    @staticmethod
    def read(problem: Covering[Any], task: Task, deadline: Deadline) -> CoverTable | None:
        """What is left once free items are taken, with one row for requests of the same holders."""
        from scipy.sparse import csr_array

        needs: dict[bytes, int] = {}
        for request in task.requests:
            if deadline.passed:
                return None
            holders = np.asarray(problem.holders(request), dtype=np.intp)
            priced = holders[task.prices[holders] > 0]
            need = problem.need(request) - (len(holders) - len(priced))
            if need > len(priced):
                raise task.fault(f"serves request {task.name(request)}, which lacks holders")
            if need > needs.get(key := priced.tobytes(), 0):
                needs[key] = need
        entries = np.frombuffer(b"".join(needs), dtype=np.intp)
        starts = np.cumsum([0, *map(len, needs)]) // entries.itemsize
        held = np.bincount(entries, minlength=len(task.prices)) > 0
        items, columns = np.flatnonzero(held), (held.cumsum() - 1)[entries]
        matrix = csr_array((np.ones(len(columns)), columns, starts), (len(needs), len(items)))
        return CoverTable(matrix, np.fromiter(needs.values(), float), task.prices[items], items)

    def holders(self, row: int, /) -> Indices:
        columns: Indices = self.matrix.indices[
            self.matrix.indptr[row] : self.matrix.indptr[row + 1]
        ]
        return columns

    def need(self, row: int, /) -> int:
        return int(self.needs[row])

    def reduced(self, multipliers: Floats, /) -> Floats:
        reduced: Floats = self.costs - self.by_column @ multipliers
        return reduced

    def relax(self, multipliers: Floats, /) -> tuple[Floats, Floats]:
        reduced = self.reduced(multipliers)
        return reduced, self.lacking(reduced < 0)

    def lacking(self, bought: Mask) -> Floats:
        lacking: Floats = self.needs - self.matrix @ bought.astype(np.float64)
        return lacking

    def least_in_rows(self, values: NDArray[Any]) -> NDArray[Any]:
        least: NDArray[Any] = np.minimum.reduceat(
            values[self.matrix.indices], self.matrix.indptr[:-1]
        )
        return least

    def restricted(self, kept: Mask) -> CoverTable:
        """Only the `kept` columns, which must hold a cover."""
        return CoverTable(self.matrix[:, kept], self.needs, self.costs[kept], self.items[kept])

    def after(self, bought: Mask) -> tuple[CoverTable, Mask]:
        """What is left to do once the columns `bought` are, and which rows those are."""
        lacking = self.lacking(bought)
        rows = lacking > 0
        kept = ~bought & (self.by_column @ rows.astype(np.float64) > 0)
        matrix = self.matrix[rows][:, kept]
        return CoverTable(matrix, lacking[rows], self.costs[kept], self.items[kept]), rows

    def undecided(self) -> Mask:
        useful: Mask = self.by_column @ self.needs > 0
        return useful & (self.costs < math.inf)

    def cost(self, bought: Mask, /) -> float:
        return math.inf if (self.lacking(bought) > 0).any() else float(self.costs[bought].sum())

    def rounded(self, dual: Dual, /) -> Mask:
        return self.greedy(dual.multipliers, dual.usage > 0.7)

    def decided(self, bought: Mask, barred: Mask, dual: Dual, slack: float, /) -> CoverTable | None:
        if (self.lacking(~barred & (self.costs < math.inf)) > 0).any():
            return None
        rest = copy.copy(self)
        rest.needs = np.maximum(self.lacking(bought), 0)
        rest.caps = np.where(rest.needs > 0, math.inf, 0.0)
        rest.costs = np.where(bought | barred, math.inf, self.costs)
        return rest

    def greedy(self, multipliers: Floats, start: Mask) -> Mask:
        """A cover that extends `start`, by the scores of Caprara, Fischetti and Toth (1999).

        Each round buys every column that is the best of all its open rows.
        """
        bought, count = start.copy(), len(self.costs)
        ranks = np.empty(count, dtype=np.intp)
        while (rows := self.lacking(bought) > 0).any():
            sizes = self.by_column @ rows.astype(np.float64)
            useful = np.flatnonzero(~bought & (sizes > 0))
            reduced, held = self.reduced(multipliers * rows)[useful], sizes[useful]
            scores = np.where(reduced > 0, reduced / held, reduced * held)
            order = useful[scores.argsort(kind="stable")]
            ranks[:] = count
            ranks[order] = np.arange(len(order))
            wins = np.bincount(self.least_in_rows(ranks)[rows], minlength=len(order))
            bought[order[wins == sizes[order]]] = True
        return self.pruned(bought)

    def pruned(self, bought: Mask) -> Mask:
        """The cover `bought`, less the columns that it can spare, dearest first."""
        bought, lacking = bought.copy(), self.lacking(bought)
        spare = np.flatnonzero(bought & (self.by_column @ (lacking == 0).astype(np.float64) == 0))
        starts, indices = self.by_column.indptr, self.by_column.indices
        for column in spare[(-self.costs[spare]).argsort(kind="stable")].tolist():
            rows = indices[starts[column] : starts[column + 1]]
            if (lacking[rows] < 0).all():
                lacking[rows] += 1
                bought[column] = False
        return bought
