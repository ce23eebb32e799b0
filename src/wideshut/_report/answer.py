"""The answer in plain words: what to use, what it costs, and what is guaranteed."""

from __future__ import annotations

from collections.abc import Sequence

from wideshut._experiments import verdict
from wideshut._experiments.display import _ratio as ratio_text
from wideshut._experiments.results import ComparisonRow
from wideshut._model.presentation import counted, number
from wideshut._model.values import Guarantee
from wideshut._report.content import Card
from wideshut._report.selection import Group


def headline(groups: Sequence[Group]) -> str:
    picks = list(filter(None, map(verdict.recommended, groups)))
    if not picks:
        return "Every strategy failed"
    names = {verdict.full_name(row) for row in picks}
    guaranteed = all(row.guarantee for row in picks)
    if len(names) == 1:
        return f"Use {names.pop()}" if guaranteed else f"The cheapest was {names.pop()}"
    modes = {row.mode for row in picks}
    if guaranteed and len(modes) == 1 and None not in modes:
        return f"Use the {modes.pop()} mode, with the strategy that fits your case"
    return "Which strategy to use depends on your case"


def card(group: Group) -> Card:
    conditions, best = verdict.heading(group[0]), verdict.recommended(group)
    if best is None:
        return Card(conditions=conditions, title="Failed", facts=[("Why", group[0].error or "")])
    facts = [("Cost", _cost(best)), *promise(best.guarantee)]
    # The cheapest row is a rival worth naming, and `cheapest` is what people do unaided.
    rivals = [r for r in group if r is not best and (r is group[0] or r.strategy == "cheapest")]
    if rivals := [row for row in rivals if row.mean_cost is not None]:
        facts.append(("Beside it", " ".join(map(_rival, rivals))))
    score, unit = number(best.mean_cost), "on average"
    if best.ratio is not None:
        score, unit = f"{ratio_text(best.ratio)}×", yardstick(proven=best.optimum_proven)
    return Card(
        conditions=conditions, title=verdict.full_name(best), score=score, unit=unit, facts=facts
    )


def yardstick(*, proven: bool) -> str:
    return "the optimum in hindsight" if proven else "a lower bound on the optimum"


def promise(guarantee: Guarantee | None) -> list[tuple[str, str]]:
    if guarantee is None:
        return [("Guaranteed", "Nothing: no bound is proven for this strategy here.")]
    bound = f"On average, at most {guarantee.bound} times {guarantee.yardstick}."
    if guarantee.growth:
        bound += " O() hides a constant."
    return [("Guaranteed", bound), ("That holds", f"{guarantee.assumption}.")]


def _cost(row: ComparisonRow) -> str:
    trials = counted(row.trials, "period" if row.arrivals is None else "trial")
    against = f"{number(row.mean_optimum)} for the optimum"
    if not row.optimum_proven:
        against = f"an optimum between {number(row.mean_bound)} and {number(row.mean_optimum)}"
    text = f"{number(row.mean_cost)} on average over {trials}, against {against}"
    text += " at normal prices." if row.markup != 1 else "."
    if row.interval:
        text += f" The ratio's 95% interval is {' to '.join(map(ratio_text, row.interval))}."
    return text


def _rival(row: ComparisonRow) -> str:
    cost = number(row.mean_cost) if row.ratio is None else f"{ratio_text(row.ratio)}×"
    name = f"The baseline {row.name}" if row.mode is None else f"In {row.mode} mode, {row.name}"
    return f"{name} cost {cost}{'' if row.guarantee else ', with no guarantee'}."
