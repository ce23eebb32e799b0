"""Multicover from files: whatever set cover reads, with needs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import frozen

import wideshut as ws
from wideshut_multicover._problem import Multicover, WithNeed, checked_need
from wideshut_set_cover import SetCoverLoader


class MulticoverLoader:
    """Set multicover: a request needs several of the items that hold it.

    Reads what `set-cover` reads, with the same `radius` and `cost`. A request needs what its own
    `need` cell says, or else what the instance's pairs say, or else `need`.
    """

    def __init__(
        self, *, need: int = 1, radius: float | None = None, cost: float | None = None
    ) -> None:
        self._need = checked_need(need)
        self._covers = SetCoverLoader(radius=radius, cost=cost)

    def objection(self, source: Path, /) -> str:
        """Always one: the same files are taken for set cover."""
        return "to cover each request K times, give --problem multicover:need=K (and radius=R)"

    def load(self, source: Path, /) -> ws.Instance[Any, Any]:
        """The instance in `source`."""
        cover = self._covers.load(source)
        if ws.Numbers.found_in(source) or not (needs := ws.read_catalogue(source).needs()):
            return _with_needs(cover, self._need)
        return _with_needs(cover, dict.fromkeys(cover.universe() or (), self._need) | needs)

    def examples(self) -> Iterator[ws.Instance[Any, Any]]:
        """The examples of set cover, with needs of 1 and 2."""
        weighted, *others = self._covers.examples()
        yield _with_needs(weighted, {"u": 2, "x": 3, "z": 2})
        for cover in others:
            yield _with_needs(cover, 2)


def _with_needs(cover: ws.Instance[Any, Any], need: int | Mapping[Any, int]) -> NeedInstance:
    kind = PlacedNeedInstance if isinstance(cover, ws.Placed) else NeedInstance
    return kind(Multicover(cover.problem, need), cover)


@frozen(eq=False)
class NeedInstance:
    """The text form of a set cover instance, with a `need` column added."""

    problem: Multicover[Any]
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
