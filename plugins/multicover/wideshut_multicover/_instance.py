"""The text form of a multicover instance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from attrs import frozen

import wideshut as ws
from wideshut_multicover._need import WithNeed, checked_need


def with_needs(problem: ws.Covering[Any], cover: ws.Instance[Any, Any]) -> ws.Instance[Any, Any]:
    """`problem` with the names of `cover`, the instance of set cover that it is built on."""
    return (PlacedNeedInstance if isinstance(cover, ws.Placed) else NeedInstance)(problem, cover)


@frozen(eq=False)
class NeedInstance:
    """The text form of a set cover instance, with a `need` column added."""

    problem: ws.Covering[Any]
    cover: Any

    @property
    def item_ids(self) -> Sequence[str]:
        ids: Sequence[str] = self.cover.item_ids
        return ids

    def parse(self, row: ws.Row, /) -> Any:
        request = self.cover.parse(row)
        if not row.get("need"):
            return request
        need = _whole(row["need"])
        # One request has one form, so that history and requests agree on it.
        return request if need == self.problem.need(request) else WithNeed(request, need)

    def row(self, request: Any, /) -> ws.Row:
        if isinstance(request, WithNeed):
            return {**self.cover.row(request.request), "need": str(request.need)}
        return dict(self.cover.row(request))

    def universe(self) -> Sequence[Any] | None:
        universe: Sequence[Any] | None = self.cover.universe()
        return universe


class PlacedNeedInstance(NeedInstance):
    __slots__ = ()

    @property
    def sites(self) -> ws.Sites:
        sites: ws.Sites = self.cover.sites
        return sites

    def place(self, request: Any, /) -> ws.Point:
        return self.sites.point(request.request if isinstance(request, WithNeed) else request)


def _whole(text: str) -> int:
    try:
        number = float(text)
    except ValueError:
        return checked_need(text)
    return checked_need(int(number) if number.is_integer() else number)
