"""The answer in plain words: what to use, what it costs, and what is guaranteed."""

from __future__ import annotations

import shlex
from collections.abc import Sequence

from wideshut._experiments import verdict
from wideshut._experiments.lengths import answer_in_words, row_to_explain
from wideshut._experiments.rows import ComparisonRow
from wideshut._model.claims import Claims
from wideshut._report.content import Card
from wideshut._report.drawn_rows import Group
from wideshut._report.redaction import redacted_message
from wideshut._tables.printing import number


def headline(groups: Sequence[Group]) -> str:
    picked = [(group, pick) for group in groups if (pick := verdict.recommended(group))]
    if not (picks := [pick for _, pick in picked]):
        return "Every strategy failed"
    names = set(map(verdict.name_in_words, picks))
    guaranteed = all(row.guarantee for row in picks)
    if len(names) == 1:
        lead_ins = {verdict.lead_in(group, pick) for group, pick in picked}
        return f"{lead_ins.pop() if len(lead_ins) == 1 else 'Use'} {names.pop()}"
    modes = {row.mode for row in picks}
    if guaranteed and len(modes) == 1 and None not in modes:
        return f"Use the {modes.pop()} mode, with the strategy that fits your case"
    return "Which strategy to use depends on your case"


def card(group: Group, within: float | None) -> Card:
    conditions, best = verdict.heading(group[0]), verdict.recommended(group)
    if best is None:
        why = redacted_message(group[0].error or "")
        return Card(conditions=conditions, title="Failed", facts=[("Why", why)])
    facts = [("Cost", _cost(best)), *promises(Claims.of(best))]
    if best.share_within is not None:
        share = verdict.share_text(best.share_within)
        limit = f"{number(within, 6)} {best._unit}".rstrip()
        facts.insert(1, ("Service", f"{share} of requests were served within {limit}."))
    if leased := row_to_explain(group):
        facts.insert(1, ("Leases", answer_in_words(leased, verdict.name_in_words(leased))))
    # `cheapest` is what people do unaided.
    rivals = [row for row in group if row.strategy == "cheapest"]
    facts += [("Baseline", _rival(r)) for r in rivals if r is not best and r.mean_cost is not None]
    if caveat := verdict.caveat(group, best):
        facts.append(("Note", caveat))
    score, unit = number(best.mean_cost), "on average"
    if verdict.has_telling_ratio(best):
        score, unit = f"{verdict.ratio_text(best.ratio)}×", yardstick(proven=best.optimum_proven)
    return Card(
        conditions=conditions,
        title=verdict.full_name(best),
        score=score,
        unit=unit,
        facts=facts,
        flags=_flags(best),
    )


def yardstick(*, proven: bool) -> str:
    return "the optimum in hindsight" if proven else "a lower bound on the optimum"


def promises(claims: Claims) -> list[tuple[str, str]]:
    return [
        (heading, f"{text[0].upper()}{text[1:]}.{' O() hides a constant.' * ('O(' in text)}")
        for heading, text in claims.in_words().items()
    ]


def _cost(row: ComparisonRow) -> str:
    trials = verdict.trials_in_words(row)
    least = number(row.mean_optimum) if row.optimum_proven else f"at least {number(row.mean_bound)}"
    text = f"{number(row.mean_cost)} on average over {trials}. The optimum costs {least}"
    text += " at normal prices." if row.markup != 1 else "."
    if row.interval:
        text += (
            f" The ratio's 95% interval is {' to '.join(map(verdict.ratio_text, row.interval))}."
        )
    return text


def _flags(row: ComparisonRow) -> list[str]:
    """What chooses this row's strategy in `run` and `plan`."""
    names = {key: getattr(row, key) for key in ("setting", "strategy", "algorithm", "mode")}
    names |= {
        "adviser": row.adviser,
        "forecaster": row.forecaster,
        "gamma": row.gamma and f"{row.gamma:.10g}",
    }
    if row.reduction != row.setting:
        names["reduction"] = row.reduction
    names |= {key: f"{value:.10g}" for key, value in row.parameters.items()}
    return [f"--{key} {shlex.quote(name)}" for key, name in names.items() if name]


def _rival(row: ComparisonRow) -> str:
    return f"Taking the cheapest option for each request cost {verdict.cost_in_words(row)}."
