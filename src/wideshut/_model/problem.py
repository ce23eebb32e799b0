"""The one protocol that every reduction is written against."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol, Self, TypeVar, runtime_checkable

from wideshut._model.types import Items, Prices, R_contra

P = TypeVar("P", bound="Problem[Any]")
P_co = TypeVar("P_co", bound="Problem[Any]", covariant=True)
P_contra = TypeVar("P_contra", bound="Problem[Any]", contravariant=True)


@runtime_checkable
class Problem(Protocol[R_contra]):
    """Items with prices, and requests that some sets of items can serve.

    A problem is immutable and picklable. Its requests are hashable and picklable. An owned item has
    price 0, so owning more never makes a request cost more. Every problem is therefore an
    augmentable integer program, in the paper's terms.
    """

    @property
    def costs(self) -> Prices:
        """The list price of each item: finite, and not negative."""

    def cheapest(self, request: R_contra, prices: Prices, /) -> Items:
        """The items that serve `request` at the least price plus service cost.

        The answer includes owned items, and must be exact and deterministic. Raises `Unservable` if
        the items for sale cannot serve the request.
        """

    def service_cost(self, request: R_contra, items: Items, /) -> float:
        """What serving `request` with `items` costs beyond their price; inf if they cannot."""

    if TYPE_CHECKING:
        # Without this, mypy refuses a value typed as a view where `ProblemOf` is expected.
        @property  # type: ignore[misc]
        def __class__(self) -> type[Self]:
            return type(self)


class ProblemOf(Problem[R_contra], Protocol[P_co, R_contra]):
    """A `P` that is also a `Problem[R]`, so that type checkers see both the view and requests.

    It exists for the signature of `run`. Every problem satisfies it without further code.
    """

    if TYPE_CHECKING:

        @property  # type: ignore[misc]
        def __class__(self) -> type[P_co]: ...  # type: ignore[override]
