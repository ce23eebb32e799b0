"""What the wrappers share: they pass on the names and places of what they wrap."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wideshut._geometry.instances import Placed
from wideshut._geometry.sites import Sites, sites_of
from wideshut._model.blame import name_of
from wideshut._model.copies import Copied
from wideshut._model.instance import Instance
from wideshut._model.types import Floats, Indices
from wideshut._model.views import Additive, Covering, Finite


class WrappedProblem:
    """There is a subclass for each set of views, since having a view's members is having it."""

    def __init__(self, inner: Any) -> None:
        self.inner = inner
        self.sites = sites_of(inner)
        if isinstance(inner, Copied):
            self.copy_of = self._copy_of
        if isinstance(inner, Additive | Covering):
            self.inequality = self._inequality

    @property
    def _display_name(self) -> str:
        return name_of(self.inner)

    def universe(self) -> Sequence[Any] | None:
        return self.inner.universe() if isinstance(self.inner, Finite) else None

    def _inequality(self, request: Any, /) -> tuple[Indices, Floats, float, float]:
        raise NotImplementedError

    def _copy_of(self, item: int, /) -> str | None:
        return self.inner.copy_of(item) if item < len(self.inner.costs) else None


class WrappedInstance:
    def __init__(self, problem: Any, inner: Instance[Any, Any]) -> None:
        self.problem = problem
        self.inner: Any = inner
        self.item_ids = inner.item_ids
        # Set one by one, so that it is `Placed` only if the inner instance is.
        if isinstance(inner, Placed):
            self.sites: Sites = inner.sites

    def universe(self) -> Sequence[Any] | None:
        universe: Sequence[Any] | None = self.inner.universe()
        return universe
