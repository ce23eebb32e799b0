"""The p-median instances, as matrices of distances."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from support.data import DATA


def pmed(number):
    """The shortest paths of an OR-Library graph, and its p. Of two equal edges the last counts."""
    (count, _, p), *edges = np.loadtxt(DATA / "median" / f"pmed{number}.txt", dtype=int).tolist()
    lengths = np.zeros((count, count))
    for one, other, length in edges:
        lengths[one - 1, other - 1] = lengths[other - 1, one - 1] = length
    return shortest_path(lengths), p


def tsplib(name):
    """The distances between TSPLIB's points, rounded down."""
    lines = (DATA / "median" / f"{name}.tsp").read_text().partition("NODE_COORD_SECTION")[2]
    x, y = np.array(lines.replace("EOF", "").split(), dtype=float).reshape(-1, 3).T[1:]
    return np.floor(np.hypot(x[:, None] - x, y[:, None] - y))
