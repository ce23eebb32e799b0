"""What each item is worth to the rest of a covering run, by LP duals over sampled futures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wideshut._model.types import Floats, Prices
from wideshut._strategies.planner.demand import Demand

if TYPE_CHECKING:
    from numpy.random import Generator

S = 16
STEPS = 30
OMEGA = 1.0
MODE = "d"


def future_worth(demand: Demand, prices: Prices, rng: Generator) -> Floats:
    from scipy.sparse import csr_array

    count, width = len(demand.need), len(prices)
    draws = (np.arange(S)[:, None] / S + rng.random(count)) % 1
    draws = rng.permuted(draws, axis=0)
    future, row = np.nonzero(draws < demand.weight)
    if not len(row):
        return np.zeros(width)
    degree = np.bincount(demand.rows, minlength=count)
    sizes = degree[row]
    ends = sizes.cumsum()
    entries = np.arange(ends[-1]) + np.repeat(degree.cumsum()[row] - ends, sizes)
    columns = demand.items[entries] + np.repeat(future * width, sizes)
    holds = csr_array(
        (np.ones(len(columns), np.float32), columns, np.append(0, ends)), (len(row), S * width)
    )
    held = holds.T
    unit = demand.fallback[row].mean()
    cost = np.tile(prices / unit, S).astype(np.float32)
    cap = (demand.fallback[row] / unit).astype(np.float32)
    need = demand.need[row].astype(np.float32)
    rows_of = np.maximum(np.bincount(columns, minlength=S * width), 1)
    dual = np.minimum.reduceat((cost / rows_of)[columns], ends - sizes).astype(np.float32)
    bought = np.zeros(S * width, np.float32)
    omega = OMEGA * dual.mean()
    tau, sigma = (1 / (omega * rows_of)).astype(np.float32), (omega / sizes).astype(np.float32)
    total = np.zeros(S * width, np.float32)
    xs = np.zeros(S * width, np.float32)
    for step in range(STEPS):
        load = held @ dual
        new = np.minimum(np.maximum(bought + tau * (load - cost), 0), 1)
        dual = np.minimum(np.maximum(dual + sigma * (need - holds @ (2 * new - bought)), 0), cap)
        bought = new
        if step >= STEPS // 2:
            total += load
            xs += new
    total /= STEPS - STEPS // 2
    xs /= STEPS - STEPS // 2
    global X
    X = xs.reshape(S, width).mean(axis=0)
    return np.minimum(total, cost).reshape(S, width).mean(axis=0) * unit
