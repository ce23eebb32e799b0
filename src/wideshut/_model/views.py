"""Views: optional protocols, each of which lets more algorithms or tools use a problem."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeAlias, runtime_checkable

import numpy as np

from wideshut._model.problem import P, Problem
from wideshut._model.types import Floats, Indices, R, R_co, R_contra

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpConstraint, LpVariable

Constraint: TypeAlias = "LpConstraint | LpAffineExpression"
"""What comparing PuLP expressions gives: the first on PuLP 3, and the second on PuLP 4."""


@runtime_checkable
class Covering(Problem[R_contra], Protocol[R_contra]):
    """A problem in which any `need` items that hold a request serve it, at no service cost."""

    @property
    def max_need(self) -> int:
        """The largest need that a request can have. It is 1 for set cover."""

    def holders(self, request: R_contra, /) -> Indices:
        """The items that hold `request`, each once."""

    def need(self, request: R_contra, /) -> int:
        """How many of its holders `request` needs."""


@runtime_checkable
class Additive(Problem[R_contra], Protocol[R_contra]):
    """A problem in which items serve a request at no cost once their amounts add up to its need."""

    def inequality(self, request: R_contra, /) -> tuple[Indices, Floats, float, float]:
        """The items that count towards `request`, the amount of each, its need, and its penalty.

        The need allows for any tolerance already. The penalty is what the request costs if the need
        is not met, or inf if it must be.
        """


def inequality_of(problem: Any, request: Any) -> tuple[Indices, Floats, float, float]:
    """`Additive.inequality`, also of a `Covering`, in which every amount is 1."""
    if hasattr(problem, "inequality"):
        found: tuple[Indices, Floats, float, float] = problem.inequality(request)
        return found
    holders = problem.holders(request)
    return holders, np.ones(len(holders)), problem.need(request), math.inf


@runtime_checkable
class Locating(Problem[R_contra], Protocol[R_contra]):
    """A problem in which one item serves a request, at a service cost that depends on the item."""

    def candidates(self, request: R_contra, /) -> tuple[Indices, Floats]:
        """The items that can each serve `request` alone, and the service cost at each."""


@runtime_checkable
class Metric(Locating[R_contra], Protocol[R_contra]):
    """A `Locating` problem whose items are sites, and whose service costs are a metric."""

    def distances(self, site: int, /) -> Floats:
        """The distance from `site` to every site, as one row."""


@runtime_checkable
class MetricTraits(Protocol):
    """Facts about a `Metric` problem that decide which guarantees hold on it.

    A problem without this view is taken for a true metric, with requests anywhere.
    """

    @property
    def is_metric(self) -> bool:
        """Whether the distances are a metric. If not, no metric guarantee holds."""

    @property
    def sites_only(self) -> bool:
        """Whether every request is a site. If so, the guarantees have smaller constants."""


@runtime_checkable
class Formulated(Problem[R_contra], Protocol[R_contra]):
    """A problem that writes each request as linear constraints, for the exact optimum."""

    def formulate(
        self,
        request: R_contra,
        bought: Callable[[int], LpVariable],
        fresh: Callable[[], LpVariable],
        /,
    ) -> tuple[Sequence[Constraint], LpAffineExpression | float]:
        """The PuLP constraints that serve `request`, and its service cost.

        `solve` calls it once for each distinct request.
        """


class Variables(Protocol):
    """Makes the PuLP variables of one integer program."""

    def bought(self, item: int, /) -> LpVariable:
        """The binary variable that says whether `item` is bought. Each call gives the same one."""

    def fresh(self, *, binary: bool = False) -> LpVariable:
        """A new variable between 0 and 1.

        Args:
            binary: Whether it must be 0 or 1. Otherwise it is continuous.
        """


@runtime_checkable
class JointlyFormulated(Problem[R_contra], Protocol[R_contra]):
    """A problem that writes all requests as one integer program, so they can share variables."""

    def formulate_all(
        self, demand: Mapping[Any, float], variables: Variables, /
    ) -> tuple[Sequence[Constraint], LpAffineExpression | float]:
        """The PuLP constraints that serve all of `demand`, and its service cost.

        Args:
            demand: For each request, the factor on its service cost: its repeats times its weight.
            variables: The source of the program's variables.
        """


@runtime_checkable
class Finite(Protocol[R_co]):
    """A problem that can list its requests. Universal baselines and simulations need this."""

    def universe(self) -> Sequence[R_co] | None:
        """Every request once, or None if this instance cannot list them."""


@runtime_checkable
class Clocked(Protocol[R]):
    """A problem whose requests come in slots of time, and whose items serve only in some slots.

    The planner then expects a past run's requests at the same point of this run, and only there.
    """

    @property
    def slots(self) -> int:
        """How many slots a run has."""

    def slot(self, request: R, /) -> int:
        """The slot in which `request` comes, counted from 0."""

    def moved(self, request: R, slot: int, /) -> R:
        """The same request in another slot.

        Args:
            slot: That slot.
        """

    def spans(self, items: Indices, /) -> tuple[Indices, Indices]:
        """For each of `items`, the first slot in which it can serve, and the one after its last."""


@runtime_checkable
class Narrowable(Protocol[R_contra]):
    """A problem that allows a better guarantee once the kind of its requests is known."""

    def narrowed(self, requests: Iterable[R_contra], /) -> Self:
        """The same problem, restricted to these kinds of request. It may refuse any other kind.

        Args:
            requests: Every request that will arrive, past runs included.
        """


def narrow(problem: P, requests: Iterable[Any]) -> P:
    """`problem` as it stands for these requests, or unchanged if it is not `Narrowable`."""
    return problem.narrowed(requests) if isinstance(problem, Narrowable) else problem
