"""A problem must answer alike, whatever it was asked before."""

from __future__ import annotations

from wideshut.testing._brute_force import BruteForce
from wideshut.testing._rules import Cases, Rule, Violation, copy_of


def _cases(example: BruteForce) -> Cases:
    first = example.first_answers
    asked = [(request, question) for request in first for question in first[request]]
    shuffled = [asked[at] for at in example.rng(5).permutation(len(asked)).tolist()]
    trials = [(copy_of(example.unasked), order) for order in (asked, asked[::-1], shuffled)]
    # The problem itself has been asked thousands of times by now.
    for problem, order in [*trials, (example.problem, asked)]:
        for at, (request, question) in enumerate(order):
            alone, now = first[request][question], example.answer(problem, request, question)
            if alone != now:
                earlier = example.show_requests(dict.fromkeys(each for each, _ in order[:at]))
                history = "many requests" if problem is example.problem else earlier
                what = "cheapest at the list prices"
                if question is not None:
                    what = f"service_cost of {example.show_items(question)}"
                raise Violation(
                    f"{example.about(request)}, {what} was {alone} on a fresh copy, "
                    f"and {now} on one that had been asked about {history}"
                )
            yield None


MEMORY_RULE: Rule[BruteForce] = Rule(
    "no-memory",
    _cases,
    "a method's result may depend only on its arguments. Do not count or store the requests "
    "seen. Include every argument in the key of any cache.",
    needs=("deterministic",),
)
