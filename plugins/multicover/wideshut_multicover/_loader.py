"""Multicover from files: whatever set cover reads, with needs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import wideshut as ws
from wideshut_multicover._instance import with_needs
from wideshut_multicover._need import checked_need
from wideshut_multicover._problem import Multicover
from wideshut_set_cover import SetCoverLoader


class MulticoverLoader:
    """Set multicover: a request needs several of the items that hold it.

    It reads what `set-cover` reads. The other parameters are as in `SetCoverLoader`.

    Args:
        need: The default need. A request's own `need` cell comes first, and then the instance's.
    """

    roles = (*SetCoverLoader.roles, "need")
    formats = SetCoverLoader.formats

    def __init__(
        self, *, need: int = 1, radius: float | None = None, cost: float | None = None
    ) -> None:
        self._need = checked_need(need)
        self._covers = SetCoverLoader(radius=radius, cost=cost)

    def objection(self, source: Path, /, *, options: ws.ReadOptions | None = None) -> str:
        """It always objects, since the same files are read as set cover by default."""
        return "to cover each request K times, give --problem multicover:need=K (and radius=R)"

    def load(
        self, source: Path, /, *, options: ws.ReadOptions | None = None
    ) -> ws.Instance[Any, Any]:
        """The instance in `source`, read with the user's `options`."""
        cover = self._covers.load(source, options=options)
        is_table = not ws.Numbers.found_in(source, options=options)
        if not (needs := is_table and ws.read_catalogue(source, options).needs()):
            return _multicover(cover, self._need)
        return _multicover(cover, dict.fromkeys(cover.universe() or (), self._need) | needs)

    def examples(self) -> Iterator[ws.Instance[Any, Any]]:
        """The examples of set cover, with needs of 1 and 2."""
        weighted, *others = self._covers.examples()
        yield _multicover(weighted, {"u": 2, "x": 3, "z": 2})
        for cover in others:
            yield _multicover(cover, 2)


def _multicover(
    cover: ws.Instance[Any, Any], need: int | Mapping[Any, int]
) -> ws.Instance[Any, Any]:
    return with_needs(Multicover(cover.problem, need), cover)
