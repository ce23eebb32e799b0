"""What strategies are told, what policies answer, and what is promised."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Generic, Literal

from attrs import field, frozen

from wideshut._model.checks import check_runs, positive, share
from wideshut._model.types import Items, R, R_co


@frozen
class Decision:
    """A policy's answer to one request. `Decision()` serves it the cheapest way.

    The ledger buys `extra` and whatever of `use` is not owned. With `use` left as None, the
    request is served the cheapest way once `extra` is bought.
    """

    use: Items | None = None
    extra: Items = ()


CHEAPEST_WAY = Decision()


@frozen(kw_only=True)
class Advice(Generic[R_co]):
    """What is known before the first request.

    `runs` are past runs, oldest first, or the revealed sample as one run. Each is a random
    `fraction` (α) of a whole run. Once requests come, prices are multiplied by `markup` (λ).
    """

    runs: Sequence[Sequence[R_co]] = ()
    fraction: float = field(default=1.0, validator=share)
    markup: float = field(default=1.0, validator=positive)

    def __attrs_post_init__(self) -> None:
        check_runs("runs", self.runs)


def latest_runs(runs: Sequence[Sequence[R]], count: int | None) -> Sequence[Sequence[R]]:
    """The latest `count` of `runs`, or all of them for None."""
    return runs if count is None else runs[max(len(runs) - count, 0) :]


_ASSUMPTIONS = {
    "any-order": "in whatever order requests come",
    "random-order": "if requests come in random order",
    "prophet": "if past runs and this one are independent draws of the same demand",
    "two-stage": "if past runs and this one are independent draws of the same demand",
    "with-sample": "if the sample is a uniformly random part of this run's requests",
}


@frozen(kw_only=True)
class Guarantee:
    """E[cost] ≤ factor · growth · E[against], when arrivals follow `setting`.

    `growth`, such as "log mn", hides a constant. Where it is None, `factor` is the whole bound.
    """

    factor: float = field(default=1.0, validator=positive)
    growth: str | None = None
    setting: str = "random-order"
    against: Literal["optimum", "best-online"] = "optimum"

    @property
    def bound(self) -> str:
        """The ratio alone, such as "6" or "2·O(log mn)"."""
        # Rounded up, so that the text never promises more than the number.
        shown = round(self.factor, 2)
        factor = f"{shown + 0.01 if shown < self.factor - 1e-9 else shown:.10g}"
        if self.growth is None:
            return factor
        return f"O({self.growth})" if factor == "1" else f"{factor}·O({self.growth})"

    @property
    def yardstick(self) -> str:
        """What the cost is compared with, in words."""
        return "the optimum" if self.against == "optimum" else "the best online policy"

    @property
    def assumption(self) -> str:
        """When the guarantee holds, in words."""
        return _ASSUMPTIONS.get(self.setting, f"in the {self.setting} setting")

    def holds_in(self, setting: str) -> bool:
        """Whether arrivals that follow `setting` meet its assumption."""
        return self.setting in (setting, "any-order")

    def __str__(self) -> str:
        return f"on average at most {self.bound} times {self.yardstick}, {self.assumption}"
