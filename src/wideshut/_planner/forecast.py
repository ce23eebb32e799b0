"""What the rest of a run is likely to bring, for each row of a pool."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen

from wideshut._model.types import Floats, Indices
from wideshut._planner.history import History

if TYPE_CHECKING:
    from numpy.typing import NDArray


@frozen(kw_only=True, eq=False)
class Forecast:
    """For each row, the arrivals that chance should bring, and those that are `certain`.

    The `history` may correct the chance of a row that is `checkable`: one that has not come yet,
    in a run that has not departed from the history.
    """

    expected: Floats
    certain: Floats
    regularity: float
    history: History
    checkable: NDArray[np.bool_]
    served: int

    @cached_property
    def counts(self) -> Floats:
        """How many more times each row should come."""
        return np.maximum(self.expected + self.certain, self.chances())

    def chances(self) -> Floats:
        """The chance that each row comes."""
        firsts = self.history.firsts(np.arange(len(self.expected)))
        return self._chances(self.expected, self.certain, firsts, self.checkable)

    def chance_of_any(self, rows: Indices, groups: NDArray[np.bool_]) -> Floats:
        """The chance that a row of each group comes. `groups[g, i]` puts `rows[i]` in group `g`."""
        firsts = self.history.firsts(rows)
        return self._chances(
            (groups * self.expected[rows]).sum(axis=1),
            (groups * self.certain[rows]).sum(axis=1),
            np.array([firsts[:, group].min(axis=1, initial=np.inf) for group in groups]).T,
            np.asarray((~groups | self.checkable[rows]).all(axis=1)),
        )

    def _chances(
        self, expected: Floats, certain: Floats, firsts: Floats, checkable: NDArray[np.bool_]
    ) -> Floats:
        independent = -np.expm1(-self.regularity * expected)
        checked = self.history.checked(independent, firsts, self.served)
        return np.where(certain > 0, 1.0, np.where(checkable, checked, independent))
