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
    """A problem, with requests and their known optimum.

    Attributes:
        problem: The problem.
        requests: The requests that the example is meant for.
        optimum: The cost of their optimum.
    """

    problem: P_co
    requests: tuple[int, ...] = field(repr=False)
    optimum: float


def hub(n: int) -> Example[SetCover[int]]:
    """Set cover on which always taking the cheapest set pays n, against an optimum of 2.

    Each element has a private set of price 1. One hub of price 2 holds them all. Each element is
    requested once.

    Args:
        n: The number of elements.
    """
    check_size("n", n)
    sets = {f"own{element + 1}": range(element, element + 1) for element in range(n)}
    problem = SetCover.from_sets(sets | {"hub": range(n)}, [1] * n + [2])
    return Example(problem, tuple(range(n)), float(min(n, 2)))


def hub_multicover(n: int, need: int = 3) -> Example[Multicover[int]]:
    """Multicover on which the cheapest sets pay need·n, against an optimum of `need`.

    Each element has `need` private sets, and `need` hubs hold every element. All prices are 1. The
    hubs come last, so they lose every tie.

    Args:
        n: The number of elements.
        need: How many sets each element needs.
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
    """Facility location on which the cheapest way always pays n, against an optimum of 3.

    It is `hub` with facilities. A client connects to its own for nothing, and to the hub for 1/n.

    Args:
        n: The number of clients.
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

    Args:
        k: The number of leaves.
    """
    check_size("k", k)
    spoke = 1 / (4 * math.sqrt(k))
    return Example(Star(k, spoke), tuple(range(k)), 1 + spoke * min(k, 2 * (k - 1)))


def tree(depth: int, rng: Generator) -> Example[SetCover[int]]:
    """Set cover on a binary tree, which shows why guarantees need a random order.

    The items are the leaves, and a node is held by the leaves below it. The root is node 1, and the
    children of v are 2v and 2v + 1. The requests follow a random path down from the root, so one
    leaf serves them all. In that order, every algorithm pays at least 1 + depth/2 on average.

    Args:
        depth: The number of levels below the root.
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
