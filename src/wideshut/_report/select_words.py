"""A selection in sentences, for the terminal and the report alike."""

from __future__ import annotations

import math

from wideshut._model.errors import counted
from wideshut._model.views import Covering
from wideshut._report.select_proof import proof, target_sentence
from wideshut._report.select_rules import worse_off, worst_group
from wideshut._report.select_terms import Terms
from wideshut._selection.objective import Merit
from wideshut._selection.result import FrontierPoint
from wideshut._selection.scoring import Score, Scores
from wideshut._tables.printing import number, percent

# A sentence names so many areas or replacements, and leaves the rest to a table.
_FEW = 3
# A site with less than this share of an even load serves only outliers.
_IDLE = 0.01


def headline(terms: Terms) -> str:
    return "The target is not met. " * (terms.selection.target_met is False) + _answer(terms)


def _answer(terms: Terms) -> str:
    it, score, noun = terms.selection, terms.scores.honest, terms.noun
    count = len(terms.open)
    demand = f"later {terms.demand}" if it.held_out else f"the {terms.demand}"
    if not count or score.of(it.objective) is None:
        return f"No {noun} is chosen that serves any of {demand}{terms.within}."
    subject = counted(count, noun)
    if it.closed:
        new = f"{len(it.items):,} of them new and " * bool(it.items)
        subject = f"{subject}, {new}with {len(it.closed):,} closed,"
    elif it.owned:
        subject = f"{subject}, {len(it.items):,} of them new," if it.items else f"Today's {subject}"
    rest = f" for {demand}" * bool(it.held_out)
    if it.objective == "coverage":
        rest = f" of {demand}{terms.within}"
    if score.interval:
        rest += f" ({' to '.join(map(terms.value, score.interval))})"
    sentence = f"{subject} {_does(terms, count, score)}{rest}{_left_out(terms, score)}."
    if (
        it.today
        and (it.items or it.closed)
        and (today := it.today.honest).of(it.objective) is not None
    ):
        does = _does(terms, len(it.owned), today)
        sentence += f" Today's {len(it.owned):,} {does}{_left_out(terms, today)}."
    return sentence + worst_group(terms)


def _does(terms: Terms, count: int, score: Score) -> str:
    objective, s = terms.selection.objective, "s" * (count == 1)
    value = terms.value(score.of(objective))
    if objective != "coverage":
        return f"give{s} a {terms.measure} of {value}"
    is_near = terms.selection.within is not None
    return f"reach{'e' * len(s)}{s} {value}" if is_near else f"cover{s} {value}"


def _left_out(terms: Terms, score: Score) -> str:
    """What a distance does not show."""
    if terms.selection.objective == "coverage":
        return ""
    if score.unreached:
        return f", but cannot reach {percent(score.unreached)} of the {terms.demand}"
    return f", with {counted(score.refused, 'request')} refused" if score.refused else ""


def facts(terms: Terms) -> list[tuple[str, str]]:
    """(topic, sentence), the most important first."""
    it, history = terms.selection, terms.assignment.history
    target, price = it._question.target, f" The price is {number(it.price, 8)}." * terms.priced
    if price and it._question.at_most is None and len(it.closed) > (it._question.close or 0):
        price += f" A {terms.noun} that is moved costs nothing."
    found = {
        "Target": "" if target is None else target_sentence(terms, target),
        "To add": f"{terms.named(merit.item for merit in it.order)}.{price}" * bool(it.items),
        "To close": f"{terms.named(it.closed)}." * bool(it.closed),
        "Worse off": worse_off(terms),
        "One more": _one_more(terms),
        "One fewer": _step(terms, it.one_fewer),
        "Missed": _missed(terms),
        "Outliers": _idle(terms),
        "Replacements": _replacements(terms),
    }
    if (held := it.held_out) is None:
        caution = "Nothing was held out, so later demand may be served less well."
        found["Chosen on"] = f"{_scored(terms, it.fit)}. {caution}"
    else:
        span = f"The last {counted(len(held.periods), terms.period)}, from {held.periods[0]}"
        before = counted(len(history.labels) - len(held.periods), terms.period)
        found["Held out"] = f"{span}: {_scored(terms, held)}."
        found["Chosen on"] = f"The {before} before: {_scored(terms, it.fit)}."
    if history.weight_column:
        found["Weights"] = f"From the column {history.weight_column!r}."
    return [*(fact for fact in found.items() if fact[1]), ("Proof", proof(terms))]


def _one_more(terms: Terms) -> str:
    if terms.one_more_helps or terms.selection.one_more is None:
        return _step(terms, terms.selection.one_more)
    return f"No further {terms.noun} was found that improves the {terms.measure}{terms.for_whom}."


def _step(terms: Terms, other: FrontierPoint | None) -> str:
    """How to get from the selection to the `other`, and what that does to the headline's score."""
    it = terms.selection
    if other is None:
        return ""
    added = terms.named(item for item in other.items if item not in it.items)
    dropped = terms.named(i for i in terms.open if i in it.items and i not in other.items)
    changes = [f"taking {added} in place of {dropped}"]
    if not (added and dropped):
        changes = [added and f"adding {added}", dropped and f"leaving out {dropped}"]
    for verb, ours, theirs in (("keeping", it, other), ("closing", other, it)):
        named = terms.named(item for item in ours.closed if item not in theirs.closed)
        changes.append(named and f"{verb} {named}")
    first, *others = list(filter(None, changes)) or [""]
    change = f"{first}, while {' and '.join(others)}," if others else first
    before, after = terms.scores.honest, Scores(other.fit, other.held_out).honest
    measures = {terms.measure: [terms.value(each.of(it.objective)) for each in (before, after)]}
    if it._question.fair:
        measures[f"worst group's{terms.on_fit}"] = [terms.value(each.value) for each in (it, other)]
    if it.objective != "coverage" and before.unreached != after.unreached:
        measures["share out of reach"] = [percent(each.unreached or 0) for each in (before, after)]
    if terms.priced:
        measures["price"] = [number(each.price, 8) for each in (it, other)]
    moves = [f"the {name} from {old} to {new}" for name, (old, new) in measures.items()]
    return f"{change[:1].upper()}{change[1:]} moves {', and '.join(moves)}."


def _replacements(terms: Terms) -> str:
    def at_stake(merit: Merit) -> float:
        return merit.loss if merit.stand_in_loss is None else merit.stand_in_loss

    sentences = []
    for merit in sorted(terms.selection.order, key=at_stake, reverse=True)[:_FEW]:
        name, effect = terms.names[merit.item], _effect(terms, at_stake(merit))
        if merit.stand_in is None:
            lack = f"No {terms.noun} within the limit makes up for {name}"
            if terms.in_rules:
                lack = f"No {terms.noun} was found that makes up for {name}{terms.in_rules}"
            sentences.append(f"{lack}: leaving it out would {effect}.")
        else:
            other = terms.names[merit.stand_in]
            best = "the best found" if terms.in_rules else "the best"
            sentences.append(f"{other} is {best} for {name}, and would {effect}.")
    return " ".join(sentences)


def _effect(terms: Terms, loss: float) -> str:
    if not loss:
        return f"lose nothing{terms.for_whom}"
    if abs(loss) == math.inf:
        return f"leave {'more' if loss > 0 else 'less'} of the {terms.demand} out of reach"
    amount = terms.difference(abs(loss))
    if terms.selection.objective == "coverage":
        return f"cover {amount} {'less' if loss > 0 else 'more'}{terms.for_whom}"
    return f"{'raise' if loss > 0 else 'lower'} the {terms.measure} by {amount}{terms.for_whom}"


def _scored(terms: Terms, score: Score) -> str:
    it, parts = terms.selection, [counted(score.requests, "request")]
    if score.weight != score.requests:
        parts[0] += f" of weight {number(score.weight, 6)}"
    if score.covered is not None:
        parts.append(f"{percent(score.covered)}{terms.covered}")
    if score.mean is not None:
        mean, p90, worst = map(terms.distance, (score.mean, score.p90, score.worst))
        parts.append(f"mean {mean}, nine in ten within {p90}, worst {worst}")
    if score.unreached and (it.items or it.owned):
        parts.append(f"{percent(score.unreached)} with {terms.no_way}, left out of the distances")
    if score.refused is not None:
        is_capped = score.refused > 0 and not isinstance(it._instance.problem, Covering)
        parts.append(
            f"{score.refused:,} refused" + ", with the penalty as their distance" * is_capped
        )
    return "; ".join(parts)


def _missed(terms: Terms) -> str:
    if not terms.missed_share:
        return ""
    sentence = f"{percent(terms.missed_share)} of the {terms.demand}{terms.in_all}."
    largest = [f"{area.name} ({percent(area.share)})" for area in terms.missed_areas[:_FEW]]
    return f"{sentence} Largest first: {'; '.join(largest)}." if largest else sentence


def _idle(terms: Terms) -> str:
    """The sites that a few far requests force on a distance objective."""
    it, loads = terms.selection, terms.assignment.loads
    idle = [item for item in it.items if loads[item] < _IDLE / len(it.items)]
    if it.objective == "coverage" or not idle:
        return ""
    share = percent(sum(loads[item] for item in idle))
    return (
        f"Only {share} of the {terms.demand} would use {terms.named(idle)}. Check those "
        "requests for wrong places. The share within a limit is not swayed by so few."
    )
