"""Claims that an experiment's own trials show to be false."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve

from wideshut._experiments.rows import ComparisonRow
from wideshut._experiments.statistics import ratio_of_means
from wideshut._model.values import Guarantee

_ROUNDING = 1e-9


def with_refutations(rows: Sequence[ComparisonRow], optima: Sequence[float]) -> list[ComparisonRow]:
    """`rows`, which ran on the same trials, without the numeric claims that those refute.

    `optima` are the best solutions found, which are never below the true ones.
    """
    # No row costs less on average than the best online policy, so the cheapest can stand for it.
    online = min((row._costs for row in rows if row._costs), key=sum, default=())
    yardsticks = {"optimum": optima, "best-online": online}

    def evidence(row: ComparisonRow, claim: Guarantee | None) -> str | None:
        if claim is None or claim.growth is not None:
            return None
        _, interval = ratio_of_means(row._costs, yardsticks[claim.against], floor=0.0)
        if interval is None or interval[0] <= claim.factor * (1 + _ROUNDING):
            return None
        who = row.name if row.mode is None else f"{row.name} in {row.mode} mode"
        return (
            f"these trials refute it: {who} claims {claim.bound}, and cost at least "
            f"{interval[0]:.3g} times {claim.yardstick}, at 95%. Its proof is wrong, or these "
            "requests break its assumption"
        )

    # The modes of one strategy rest on one proof.
    doubts: dict[object, str] = {}
    for row in rows:
        if why := evidence(row, row.guarantee):
            doubts.setdefault(_proof(row), why)
    reviewed = []
    for row in rows:
        if row.guarantee and (why := doubts.get(_proof(row))):
            if row.always == row.guarantee:
                row = evolve(row, always=None, why_no_always=why)
            row = evolve(row, guarantee=None, refuted=row.guarantee, why_no_guarantee=why)
        if why := evidence(row, row.always):
            row = evolve(row, always=None, why_no_always=why)
        reviewed.append(row)
    return reviewed


def _proof(row: ComparisonRow) -> object:
    return row.strategy, row.reduction, row.algorithm
