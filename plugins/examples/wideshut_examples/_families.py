"""Small families of instances on which a wrong rule shows."""

from __future__ import annotations

import math
from numbers import Integral
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from attrs import field, frozen

import wideshut as ws
from wideshut_examples._star import Star
from wideshut_multicover import Multicover
from wideshut_nmfl import FacilityLocation
from wideshut_set_cover import SetCover

if TYPE_CHECKING:
    from numpy.random import Generator

P_co = TypeVar("P_co", bound="ws.Problem[Any]", covariant=True)

MAX_DEPTH = 17


@frozen
class Example(Generic[P_co]):
    """A `problem`, the `requests` that it is meant for, and the cost of their `optimum`."""

    problem: P_co
    requests: tuple[int, ...] = field(repr=False)
    optimum: float


def hub(n: int) -> Example[SetCover[int]]:
    """Set cover: n elements, each with a private set of price 1, and a hub of price 2 with all.

    Each element is requested once. Always taking the cheapest set pays n, against an optimum of 2.
    """
    check_size("n", n)
    sets = {f"own{element + 1}": range(element, element + 1) for element in range(n)}
    problem = SetCover.from_sets(sets | {"hub": range(n)}, [1] * n + [2])
    return Example(problem, tuple(range(n)), float(min(n, 2)))


def hub_multicover(n: int, need: int = 3) -> Example[Multicover[int]]:
    """Multicover at unit prices: `need` private sets for each element, and `need` hubs with all.

    The hubs come last and lose every tie, so always taking the cheapest sets pays need·n, against
    an optimum of `need`.
    """
    check_size("n", n)
    check_size("need", need)
    sets = {
        f"own{element + 1}-{copy + 1}": range(element, element + 1)
        for element in range(n)
        for copy in range(need)
    }
    cover = SetCover.from_sets(sets | {f"hub{copy + 1}": range(n) for copy in range(need)})
    requests = tuple(range(n))
    return Example(Multicover(cover, need).narrowed(requests), requests, float(need))


def hub_location(n: int) -> Example[FacilityLocation[int]]:
    """The hub as facility location: a client connects to its own facility free, the hub for 1/n.

    Always taking the cheapest way pays n, against an optimum of 3.
    """
    check_size("n", n)
    connections = {f"own{client + 1}": {client: 0.0} for client in range(n)}
    connections["hub"] = dict.fromkeys(range(n), 1 / n)
    problem = FacilityLocation.from_connections(connections, [1] * n + [2])
    return Example(problem, tuple(range(n)), float(min(n, 3)))


def star(k: int) -> Example[ws.Metric[int]]:
    """Metric facility location: k leaves, each 1/(4√k) from a centre, and opening price 1.

    Each leaf is requested once, and the optimum opens the centre. As k grows, the ratio tends to
    3 for `kaplan-naori-raz` and to 4 for `meyerson`, so their guarantees are tight.
    """
    check_size("k", k)
    spoke = 1 / (4 * math.sqrt(k))
    return Example(Star(k, spoke), tuple(range(k)), 1 + spoke * min(k, 2 * (k - 1)))


def tree(depth: int, rng: Generator) -> Example[SetCover[int]]:
    """Set cover: items are the leaves of a binary tree, and a node is held by the leaves below it.

    The root is node 1, and the children of v are 2v and 2v + 1. The requests follow a path down
    from the root, drawn from `rng`, so one leaf serves them all. In that order every algorithm
    pays at least 1 + depth/2 on average: it is the random order that makes guarantees possible.
    """
    check_size("depth", depth, MAX_DEPTH)
    first = 2**depth
    sets = {f"leaf{leaf + 1}": _path_to(first + leaf) for leaf in range(first)}
    return Example(SetCover.from_sets(sets), _path_to(first + int(rng.integers(first))), 1.0)


def _path_to(node: int) -> tuple[int, ...]:
    return tuple(node >> up for up in reversed(range(node.bit_length())))


def check_size(name: str, size: object, most: float = math.inf) -> None:
    if not (isinstance(size, Integral) and 1 <= int(size) <= most):
        allowed = "1 or more" if most == math.inf else f"from 1 to {most:,}"
        raise ws.InputError(f"{name} must be a whole number, {allowed}, not {size!r}")
