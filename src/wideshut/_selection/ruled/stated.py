"""The user's rules as the engine's, and which of them conflict."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from wideshut._engine.kernels.arrays import Mask
from wideshut._engine.model import Limit
from wideshut._engine.ruled.rules import Count, Rules
from wideshut._engine.ruled.search import admitted
from wideshut._model.errors import Infeasible, abridged, counted
from wideshut._model.types import Floats
from wideshut._selection.question import Per, Question

_MOST_NAMED = 5


class Stated:
    """`prices` are 0 for the items `owned`."""

    def __init__(self, question: Question, prices: Floats, owned: Mask) -> None:
        self._question, self.owned = question, owned
        self.sizes = prices if question.at_most is None else (~owned).astype(np.float64)
        self.room = question.at_most or question.budget or (math.inf if question.target else 0)
        move = f"--move {question.move}" * bool(question.move)
        flags = " with ".join(
            filter(None, [f"--close {question.close}" * bool(question.close), move])
        )
        # That today's items stay is a rule, even where no flag says so.
        today = counted(int(owned.sum()), "owned item")
        self._closing = f"{flags} of the {today}" if flags else f"keeping the {today}"
        flag = "--budget" if question.at_most is None else "--at-most"
        self._limit = f"{flag} {self.room:g}" + f" with {move}" * bool(move)

    def rules(
        self, room: float, earlier: Sequence[Mask] = (), waived: Collection[str] = ()
    ) -> Rules:
        """A network must differ from each of the `earlier`. The rules named in `waived` are off."""
        question, owned = self._question, self.owned
        close, move = question.close or 0, min(question.move or 0, int(owned.sum()))
        kept = np.isin(np.arange(len(owned)), () if "--keep" in waived else question.keep)
        if self._closing in waived:
            room += float(np.sort(self.sizes)[::-1][:move].sum())
            owned, close, move = np.zeros_like(owned), 0, 0
        counts = [per.count for per in question.per if per.flag not in waived]
        counts += [Count(np.where(each, -1, 0), question.differ or 1) for each in earlier]
        room = Limit.of(self.sizes, math.inf if self._limit in waived else room).room
        kept = kept if close or move else kept | owned
        return Rules(self.sizes, room, owned, kept, close, move, tuple(counts))

    def conflict(self) -> Infeasible:
        """Names rules that cannot all be met, though they can without any one of them."""
        question, waived = self._question, set[str]()
        names = ["--keep", *(per.flag for per in question.per), self._limit, self._closing]
        for name in reversed(names):
            if admitted(self.rules(self.room, (), {*waived, name}), self.owned) is None:
                waived.add(name)
        *others, last = (
            next((self._explained(per) for per in question.per if per.flag == name), name)
            for name in names
            if name not in waived
        )
        if not others:
            return Infeasible(f"no network keeps to {last}")
        return Infeasible(f"these rules conflict: {', '.join(others)} and {last}")

    def _explained(self, per: Per) -> str:
        """With the values that make the rule hard."""
        count, today = per.count, per.count.of(self.owned)
        if (few := count.of(np.ones_like(self.owned)) < count.least).any():
            values, what = few, "too few candidates in"
        elif count.least:
            values, what = today < count.least, "too few owned in"
        else:
            values, what = today > count.most, "too many owned in"
        named = [per.values[at] for at in np.flatnonzero(values).tolist()]
        is_plain = not named or not (self.owned.any() or few.any())
        if is_plain:
            return f"{per.flag} (for each of {abridged(per.values, _MOST_NAMED)})"
        return f"{per.flag} ({what} {abridged(named, _MOST_NAMED)})"
