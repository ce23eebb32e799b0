"""Requests that each have items to themselves, beside a few that serve them all."""

import math

import numpy as np

import wideshut as ws
from wideshut_covering_ip import CoveringIp
from wideshut_multicover import Multicover
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import SetCover


def _cover(count, each):
    sets = {f"shared{k}": range(count) for k in range(each)}
    sets |= {f"own{v}.{k}": [v] for v in range(count) for k in range(each)}
    return SetCover.from_sets(sets, [10] * each + [1] * (count * each))


def set_cover(count):
    return _cover(count, 1), list(range(count)), 10


def multicover(count):
    return Multicover(_cover(count, 2), 2), list(range(count)), 20


def program(count):
    """The limits bind: no item meets a need alone."""
    rows = {v: {"A": 0.3, "B": 0.3, f"own{v}": 0.4} for v in range(count)}
    costs = {"A": 5, "B": 5} | {f"own{v}": 1 for v in range(count)}
    limits = {"A": 2, "B": 1} | {f"own{v}": 2 for v in range(count)}
    return CoveringIp.from_rows(rows, dict.fromkeys(rows, 0.9), costs, limits), list(rows), 15


def nmfl(count):
    table = np.full((count, count + 1), math.inf)
    table[:, 0] = 0.001
    table[np.arange(count), np.arange(count) + 1] = 0.5
    problem = FacilityLocation.from_matrix(table, [10] + [0.5] * count)
    return problem, list(range(count)), 10 + count / 1000


def penalty(count):
    """One request again and again. Refusing it is always the cheapest way."""
    cover = Multicover(SetCover.from_sets({"A": ["v"], "B": ["v"]}, [6, 7]), 2)
    return ws.with_penalty(cover, 1).problem, ["v"] * count, 13


# Each gives a problem, its requests and their optimum.
FAMILIES = (set_cover, multicover, program, nmfl, penalty)
