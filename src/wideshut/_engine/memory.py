"""The one memory budget, and the sizes that follow from it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from wideshut._model.errors import InputError

BUDGET = 512 * 2**20
"""The bytes that a model may take, with the smaller copies that a search makes of it."""

# A pair is listed by row and by item, in a model and in a copy: 4 bytes each time in a cover, and
# 12 with a service cost.
MOST_COVER_PAIRS = BUDGET // 8
MOST_PRICED_PAIRS = BUDGET // 48
# On more, HiGHS needs gigabytes and rarely finishes its first relaxation.
MOST_PROGRAM_PAIRS = BUDGET // 350
BLOCK_PAIRS = BUDGET // 1024
"""Distances that are not kept are measured so many at a time."""
# A linear program takes about 500 bytes for each of a request's open items, which may be ten.
MOST_SHARED_REQUESTS = 100_000

_REMEDY = "Use fewer candidates or a shorter range, or round the requests' coordinates"


def check_cover_pairs(count: int) -> None:
    if count > MOST_COVER_PAIRS:
        raise InputError(
            f"at most {MOST_COVER_PAIRS:,} pairs of a distinct request and an item in its range "
            f"can be held, and this has more. {_REMEDY}"
        )


def check_shareable(count: int) -> None:
    if count > MOST_SHARED_REQUESTS:
        raise InputError(
            f"capacities can be shared among {MOST_SHARED_REQUESTS:,} distinct requests, and this "
            f"has {count:,}. Round their coordinates, or put them in zones"
        )


@contextmanager
def refusing_past_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(f"there is not enough memory for this instance. {_REMEDY}") from None
