"""Items that are copies of one thing, which tables show together."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Protocol, runtime_checkable

from wideshut._model.instance import Instance


@runtime_checkable
class Copied(Protocol):
    """A problem with several copies of an item. Tables show three copies of A as `A × 3`."""

    def copy_of(self, item: int, /) -> str | None:
        """The name of the thing that `item` is a copy of, or None if it is not a copy."""


def labelled_items(instance: Instance[Any, Any], items: Iterable[int]) -> dict[str, list[int]]:
    """`items` by the labels that tables give them, in order: an id, or a name and a count."""
    problem, ids = instance.problem, instance.item_ids
    # Asked by name, since `isinstance` on a protocol is slow, and this runs for every request.
    copy_of = getattr(problem, "copy_of", lambda item: None)
    groups: dict[str | int, list[int]] = {}
    for item in items:
        groups.setdefault(copy_of(item) or item, []).append(item)
    return {
        f"{key} × {len(group):,}" if isinstance(key, str) else ids[key]: group
        for key, group in groups.items()
    }
