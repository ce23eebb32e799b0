"""What is proven of a selection. Each sentence names the choices that it was compared with."""

from __future__ import annotations

from wideshut._model.errors import counted
from wideshut._report.select_terms import Terms
from wideshut._tables.printing import number, percent


def proof(terms: Terms) -> str:
    it = terms.selection
    share = "meets the target" if it.target_met else _covers_as_much(terms)
    if it.status == "optimal":
        claims = [f"no {_rivals(terms)} {does_better(terms)}{terms.on_fit}"]
        if it.price_bound is not None and it.price:
            less = "cheaper choice" if terms.priced else f"choice of fewer {terms.noun}s"
            claims.insert(0, f"no {less}{terms.in_rules} {share}")
        return f"Optimal: {', and '.join(claims)}."
    sentences = ["Time ran out." if it.status == "time-limit" else "There is no proof."]
    if it.price_bound is not None and it.price_bound < it.price:
        least = number(it.price_bound, 8)
        return f"{sentences[0]} A choice{terms.in_rules} that {share} costs at least {least}."
    if it.target_met and it.held_out:
        sentences.append("A smaller selection may meet the target too.")
    if it.gap:
        sentences.append(
            f"No {_rivals(terms)} does better than {terms.value(it.bound)}{terms.for_whom}"
            f"{terms.on_fit}, "
            f"against this one's {terms.value(it.value)}: a gap of {it.gap:.2%}."
        )
    return " ".join(sentences)


def does_better(terms: Terms) -> str:
    """A distance is compared only between choices that reach as much."""
    it = terms.selection
    scores = [it.fit, *(point.fit for point in (*terms.frontier, *it.options))]
    if it.objective == "coverage" or not any(score.unreached for score in scores):
        return f"does better{terms.for_whom}"
    if it._question.fair:
        reach = "as much, both in all and in its least reached group,"
        return f"reaches {reach} with a lower {terms.measure}{terms.for_whom}"
    return f"reaches more, or as much with a lower {terms.measure}"


def under_target(terms: Terms) -> str:
    """Which networks one is compared with under rules, where a target leaves the price open."""
    if terms.selection._question.target is None:
        return ""
    size = "costs no more" if terms.priced else f"has no more {terms.noun}s"
    is_bound = terms.selection.objective != "coverage"
    return f" that {size}" + f" and {_covers_as_much(terms)}" * is_bound


def _covers_as_much(terms: Terms) -> str:
    return "covers as much" + " of its least covered group" * terms.selection._question.fair


def _rivals(terms: Terms) -> str:
    it, question = terms.selection, terms.selection._question
    noun = f"{'new ' * bool(it.owned)}{terms.noun}"
    if terms.in_rules:
        return f"network{terms.in_rules}{under_target(terms)}"
    if question.at_most is not None:
        return f"choice of at most {counted(question.at_most, noun)}"
    if question.budget is not None:
        return f"choice that costs at most {number(question.budget, 8)}"
    # The target binds a distance too: a shorter one may be had by giving up cover.
    is_bound = it.objective != "coverage"
    if terms.priced:
        return f"choice that costs at most {number(it.price, 8)}" + " and covers as much" * is_bound
    return f"choice of at most {counted(len(it.items), noun)}" + " that covers as much" * is_bound


def target_sentence(terms: Terms, target: float) -> str:
    it, wanted, later = terms.selection, f"{100 * target:.10g}%", f"later {terms.period}s"
    scores = [group[1:3] for group in it.groups] if it._question.fair else [terms.scores]
    wanted += " in every group" * it._question.fair
    if it.held_out is None:
        best = percent(min(fit.covered or 0 for fit, _ in scores if fit)) + terms.for_whom
        unmet = f"{wanted} cannot be met{terms.in_rules}. The most that can be covered is {best}."
        # With no rules, all the items show what can be covered. Under them it takes a search.
        if terms.in_rules and it.status != "optimal":
            unmet = f"{wanted} is not met. The most that was found to be covered is {best}."
        return f"{wanted} is met." if it.target_met else unmet
    intervals = [held and held.covered_interval for fit, held in scores if fit or held]
    if not all(intervals):
        return f"{wanted} is not met, since the held-out {terms.period}s give no interval."
    low = percent(min(each[0] for each in intervals if each)) + terms.for_whom
    if it.target_met:
        return f"{wanted} is met on {later}: the 95% interval starts at {low}."
    though = "this choice covers all that can be covered on the earlier ones"
    though = "this is the largest choice that was tried" if terms.in_rules else though
    return f"{wanted} is not met on {later}: the 95% interval starts at {low}, though {though}."
