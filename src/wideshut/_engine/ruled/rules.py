"""Which networks are allowed, whatever the demand."""

from __future__ import annotations

import math

import numpy as np
from attrs import frozen

from wideshut._engine.answer import PRECISION
from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Limit
from wideshut._model.types import Floats, Indices


@frozen(eq=False)
class Count:
    """Each of the items' `labels` has from `least` to `most` open items. -1 is no label."""

    labels: Indices
    least: float = 0
    most: float = math.inf

    def of(self, chosen: Mask) -> Indices:
        size = self.labels.max(initial=0) + 2
        return np.bincount(self.labels[chosen] + 1, minlength=size)[1:]


@frozen(eq=False)
class Rules:
    """A network has the items `kept`, keeps to the `counts`, and spends `room` at most.

    It gives up `close` of the items `owned`, whose `sizes` are 0, and up to `move` more. Each of
    those pays for one new item, whatever its size.
    """

    sizes: Floats
    room: float
    owned: Mask
    kept: Mask
    close: int = 0
    move: int = 0
    counts: tuple[Count, ...] = ()

    @classmethod
    def only(cls, chosen: Mask) -> Rules:
        return cls((~chosen).astype(np.float64), 0.0, chosen, chosen)

    @property
    def is_settled(self) -> bool:
        """Whether the items that are kept are plainly the one network."""
        return not (self.close or self.move or (self.fitting(self.kept) & ~self.kept).any())

    def moved(self, chosen: Mask) -> int:
        return int(np.count_nonzero(self.owned & ~chosen)) - self.close

    def spent(self, chosen: Mask) -> float:
        sizes = np.sort(self.sizes[chosen])[::-1]
        return float(sizes[max(self.moved(chosen), 0) :].sum())

    def left(self, chosen: Mask) -> float:
        return self.room * (1 + PRECISION) - self.spent(chosen)

    def admits(self, chosen: Mask) -> bool:
        return (
            0 <= self.moved(chosen) <= self.move
            and self.left(chosen) >= 0
            and bool(chosen[self.kept].all())
            and all(
                count.least <= (held := count.of(chosen)).min() and held.max() <= count.most
                for count in self.counts
            )
        )

    def fitting(self, chosen: Mask) -> Mask:
        """The items that could be added to `chosen`, as far as the upper limits go."""
        moved, extra = self.moved(chosen), self.sizes
        if moved > 0:
            # A dear item takes the place of the cheapest that a move pays for.
            extra = np.minimum(extra, np.sort(self.sizes * chosen)[-moved])
        fits = np.where(self.owned, moved > 0, (extra <= self.left(chosen)) & (moved <= self.move))
        for count in self.counts:
            fits &= np.append(count.of(chosen) < count.most, True)[count.labels]
        return fits & ~chosen

    def places(self, chosen: Mask, candidates: Mask) -> int:
        """The most of the `candidates`, none of them owned, that could be added to `chosen`."""
        new, moved = chosen & ~self.owned, self.moved(chosen)
        sizes = np.sort(self.sizes[candidates | new if moved else candidates])
        paid_for = int(sizes.cumsum().searchsorted(self.left(chosen), "right"))
        return min(paid_for + max(moved - int(new.sum()), 0), int(candidates.sum()))

    def loosened(self) -> Limit:
        """One budget, to which every network that is allowed keeps."""
        sizes = self.sizes[~self.owned]
        if len(sizes) and sizes.min() == sizes.max():
            room = self.room + sizes[0] * (int(self.owned.sum()) - self.close)
            return Limit.of(sizes[0] * ~self.kept, max(room - sizes[0] * self.kept.sum(), 0.0))
        return Limit.of(self.sizes, self.room + np.sort(sizes)[::-1][: self.move].sum())
