"""The exact optimum, with one whole-number variable for each item and none for a copy."""

from __future__ import annotations

import math
import time
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

import wideshut as ws
from wideshut_covering_ip._need import ENOUGH

# How often a solution that falls short within HiGHS's tolerance is ruled out, before giving up.
_MOST_ATTEMPTS = 50


class CountSolver:
    """Solves for how many copies of each item to buy, so that copies bring no symmetry."""

    def objection(self, problem: ws.Problem[Any], /) -> str | None:
        return None if hasattr(problem, "first_copies") else "it needs the problem covering-ip"

    def solve(
        self,
        problem: Any,
        demand: Mapping[Hashable, float],
        prices: ws.Prices,
        start: ws.Items,
        time_limit: float | None,
        /,
    ) -> ws.SolverAnswer:
        end = time.monotonic() + (math.inf if time_limit is None else time_limit)
        items = np.arange(len(problem.names)).repeat(np.diff(problem.first_copies))
        sold = np.flatnonzero(prices)
        owned, stock, chosen = (
            np.bincount(items[copies], minlength=len(problem.names))
            for copies in (prices == 0, sold, np.intersect1d(sold, start).astype(np.intp))
        )
        costs = np.zeros(len(stock))
        costs[items[sold]] = prices[sold]
        program = _Program(costs, stock, chosen)
        for request in demand:
            listed, amounts = problem.amounts(request)
            if (lacking := ENOUGH * problem.need(request) - amounts @ owned[listed]) > 0:
                program.rows.append((listed, np.minimum(amounts / lacking, 1.0), 1.0))
        needs, bound = list(program.rows), 0.0
        if not needs:
            return ws.SolverAnswer((), optimal=True)
        for _ in range(_MOST_ATTEMPTS):
            if (left := end - time.monotonic()) <= 0:
                break
            counts, proven, optimal = program.solve(left if left < math.inf else None)
            bound = max(bound, proven)
            if counts is None:
                break
            short = [(listed, shares) for listed, shares, _ in needs if shares @ counts[listed] < 1]
            if not short:
                ranks = np.arange(len(sold)) - (stock.cumsum() - stock).repeat(stock)
                bought = sold[ranks < counts[items[sold]]]
                return ws.SolverAnswer(tuple(bought.tolist()), bound, optimal)
            for listed, shares in short:
                program.require_more(listed, shares, counts)
        return ws.SolverAnswer(None, bound)


class _Program:
    """minimise costs·z  subject to  each of `rows` (columns, values, least),  0 ≤ z ≤ limits"""

    def __init__(self, costs: ws.Floats, limits: ws.Indices, start: ws.Indices) -> None:
        self._columns = list(zip(costs.tolist(), limits.tolist(), start.tolist(), strict=True))
        self._start = start
        self.rows: list[tuple[ws.Indices, ws.Floats, float]] = []

    def require_more(self, listed: ws.Indices, shares: ws.Floats, counts: ws.Indices) -> None:
        """Rule out `counts`: of some size of share, a solution must take more copies.

        HiGHS meets a row only to within 1e-6, so it would take three copies of 0.3333333 for 1.
        """
        first = len(self._columns)
        for share in np.unique(shares):
            group = listed[shares == share]
            more = int(counts[group].sum()) + 1
            values = np.append(np.ones(len(group)), -more)
            self.rows.append((np.append(group, len(self._columns)), values, 0.0))
            self._columns.append((0.0, 1, int(self._start[group].sum() >= more)))
        choices = np.arange(first, len(self._columns))
        self.rows.append((choices, np.ones(len(choices)), 1.0))

    def solve(self, time_limit: float | None) -> tuple[ws.Indices | None, float, bool]:
        from scipy.sparse import csr_array

        costs, limits, start = np.array(self._columns).T
        columns, values, least = zip(*self.rows, strict=True)
        starts = np.cumsum([0, *map(len, columns)])
        shape = len(self.rows), len(costs)
        matrix = csr_array((np.concatenate(values), np.concatenate(columns), starts), shape)
        return ws.solve_integer_program(
            costs, matrix, np.array(least), limits, start=start, time_limit=time_limit
        )
