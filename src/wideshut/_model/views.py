"""Views: small optional protocols, each of which earns a problem something more."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeAlias, runtime_checkable

from wideshut._model.problem import P, Problem
from wideshut._model.types import Floats, Indices, R_co, R_contra

if TYPE_CHECKING:
    from pulp import LpAffineExpression, LpConstraint, LpVariable

Constraint: TypeAlias = "LpConstraint | LpAffineExpression"
"""What comparing PuLP expressions gives: the first on PuLP 3, and the second on PuLP 4."""


@runtime_checkable
class Covering(Problem[R_contra], Protocol[R_contra]):
    """A request is served, at no further cost, by any `need` of the items that hold it."""

    @property
    def max_need(self) -> int:
        """No request needs more than this; 1 for set cover."""

    def holders(self, request: R_contra, /) -> Indices:
        """The items that hold `request`, each once."""

    def need(self, request: R_contra, /) -> int:
        """How many of its holders `request` needs."""


@runtime_checkable
class Locating(Problem[R_contra], Protocol[R_contra]):
    """A request is served by one item, at a service cost that depends on the item."""

    def candidates(self, request: R_contra, /) -> tuple[Indices, Floats]:
        """The items that can each serve `request` alone, and the service cost at each."""


@runtime_checkable
class Metric(Locating[R_contra], Protocol[R_contra]):
    """Items are sites, and service costs are distances that obey the triangle inequality."""

    def distances(self, site: int, /) -> Floats:
        """The distance from `site` to every site: one row, never the matrix."""


@runtime_checkable
class MetricTraits(Protocol):
    """What a `Metric` instance earns. Without it: a true metric, with requests anywhere."""

    @property
    def is_metric(self) -> bool:
        """False where the distances break a rule of metrics, which voids metric guarantees."""

    @property
    def sites_only(self) -> bool:
        """True where a request can only be a site, which earns a smaller constant."""


@runtime_checkable
class Formulated(Problem[R_contra], Protocol[R_contra]):
    """Each request as linear constraints, from which `solve` builds the exact optimum."""

    def formulate(
        self,
        request: R_contra,
        bought: Callable[[int], LpVariable],
        fresh: Callable[[], LpVariable],
        /,
    ) -> tuple[Sequence[Constraint], LpAffineExpression | float]:
        """The PuLP constraints that serve `request`, and its service cost.

        It is called once for each distinct request. `bought(item)` is that item's binary
        variable, and `fresh()` makes a new continuous variable between 0 and 1.
        """


class Variables(Protocol):
    """Makes the PuLP variables of one integer program."""

    def bought(self, item: int, /) -> LpVariable:
        """The binary variable of `item`: the same one each time."""

    def fresh(self, *, binary: bool = False) -> LpVariable:
        """A new variable between 0 and 1, which is continuous unless `binary`."""


@runtime_checkable
class JointlyFormulated(Problem[R_contra], Protocol[R_contra]):
    """All requests as one integer program, in which they may share variables."""

    def formulate_all(
        self, demand: Mapping[Any, float], variables: Variables, /
    ) -> tuple[Sequence[Constraint], LpAffineExpression | float]:
        """The PuLP constraints on `variables` that serve all of `demand`, and its service cost.

        `demand` gives each request the factor on its service cost: its repeats, times their weight.
        """


@runtime_checkable
class Finite(Protocol[R_co]):
    """A problem that can list its requests, as universal baselines and simulations need."""

    def universe(self) -> Sequence[R_co] | None:
        """Every request once, or None if this instance cannot list them."""


@runtime_checkable
class Narrowable(Protocol[R_contra]):
    """A problem that earns more once it is known what kind of requests will come."""

    def narrowed(self, requests: Iterable[R_contra], /) -> Self:
        """The same problem, free to refuse any request of a kind that `requests` lacks."""


def narrow(problem: P, requests: Iterable[Any]) -> P:
    """`problem` as it stands for these requests, or unchanged if it is not `Narrowable`."""
    return problem.narrowed(requests) if isinstance(problem, Narrowable) else problem
