"""What a strategy or a run may claim, and why it may not.

A strategy may have two optional methods, which take the arguments of `guarantee`:
`why_no_guarantee`, and `guarantee_in_any_order`. Its policy sets `any_order_lapsed` if that bound
is lost during the run.
"""

from __future__ import annotations

from typing import Any

from attrs import evolve, frozen

from wideshut._model.blame import name_of
from wideshut._model.types import Prices
from wideshut._model.values import Advice, Guarantee

ANY_ORDER = "any-order"


@frozen(kw_only=True)
class Claims:
    """The two bounds of a run. Each that is None has its reason."""

    guarantee: Guarantee | None
    always: Guarantee | None
    why_no_guarantee: str | None = None
    why_no_always: str | None = None

    @classmethod
    def of(cls, result: Any) -> Claims:
        """From a result that has the same four fields."""
        return cls(
            guarantee=result.guarantee,
            always=result.always,
            why_no_guarantee=result.why_no_guarantee,
            why_no_always=result.why_no_always,
        )

    @classmethod
    def none(cls, because: str) -> Claims:
        return cls(guarantee=None, always=None, why_no_guarantee=because, why_no_always=because)

    def to_dict(self) -> dict[str, Any]:
        return {
            "guarantee": self.guarantee and self.guarantee.to_dict(),
            "always": self.always and self.always.to_dict(),
            "why_no_guarantee": self.why_no_guarantee,
            "why_no_always": self.why_no_always,
        }

    def in_words(self) -> dict[str, str]:
        """Each bound under its heading. A guarantee that holds in any order says it all."""
        words = {"Guarantee": str(self.guarantee or f"none, because {self.why_no_guarantee}")}
        if in_any_order(self.guarantee) is None:
            words["Always"] = str(self.always or f"none, because {self.why_no_always}")
        return words

    def lines(self) -> list[str]:
        return [f"{heading}: {text}." for heading, text in self.in_words().items()]


def in_any_order(claim: Guarantee | None) -> Guarantee | None:
    return claim if claim and claim.setting == ANY_ORDER else None


def always_of(strategy: Any, problem: Any, prices: Prices, advice: Advice[Any]) -> Guarantee | None:
    """The bound of `strategy` that holds whatever requests come."""
    ask = getattr(strategy, "guarantee_in_any_order", strategy.guarantee)
    return in_any_order(ask(problem, prices, advice))


def has_lapsed(policy: object) -> bool:
    return bool(getattr(policy, "any_order_lapsed", False))


def why_none(plugin: Any, *arguments: Any) -> str:
    """Why a strategy or an algorithm gives no guarantee for these `arguments`."""
    ask = getattr(plugin, "why_no_guarantee", None)
    return (ask and ask(*arguments)) or f"{name_of(plugin)} states no proven bound here"


def times(factor: float, claim: Guarantee | None) -> Guarantee | None:
    return claim and evolve(claim, factor=claim.factor * factor)


def provided(claim: Guarantee, condition: str | None) -> Guarantee:
    """`claim` with one more condition."""
    conditions = dict.fromkeys(filter(None, [condition, claim.condition]))
    return evolve(claim, condition=", and ".join(conditions) or None)
