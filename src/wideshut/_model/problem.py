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

    A problem is immutable and picklable; its requests are hashable too. Since an owned item
    simply has price 0, serving never costs more as more is owned. That makes every problem one of
    the paper's augmentable integer programs.
    """

    @property
    def costs(self) -> Prices:
        """The list price of each item: finite, and not negative."""

    def cheapest(self, request: R_contra, prices: Prices, /) -> Items:
        """The items, owned ones included, that serve `request` at least price plus service cost.

        It is exact and deterministic, and raises `Unservable` if no items for sale will do.
        """

    def service_cost(self, request: R_contra, items: Items, /) -> float:
        """What serving `request` with `items` costs beyond their price; inf if they cannot."""

    if TYPE_CHECKING:
        # Without this, mypy refuses a value typed as a view where `ProblemOf` is expected.
        @property  # type: ignore[misc]
        def __class__(self) -> type[Self]:
            return type(self)


class ProblemOf(Problem[R_contra], Protocol[P_co, R_contra]):
    """A `P` that is also a `Problem[R]`, so that `run` checks both the view and the requests.

    Every object has `__class__`, so a plugin adds nothing to satisfy it.
    """

    if TYPE_CHECKING:

        @property  # type: ignore[misc]
        def __class__(self) -> type[P_co]: ...  # type: ignore[override]
