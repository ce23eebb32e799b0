"""Strategies and algorithms that do what a test tells them to."""

from dataclasses import dataclass, field

import wideshut as ws


@dataclass
class Scripted:
    """A strategy, and its own policy, that answers with `answer(request, prices)`."""

    answer: object
    upfront: tuple = ()

    def objection(self, problem, advice):
        return None

    def start(self, problem, prices, advice, rng):
        return ws.Opening(self, upfront=self.upfront)

    def guarantee(self, problem, prices, advice):
        return None

    def serve(self, request, prices):
        return self.answer(request, prices)


@dataclass
class Spy:
    """The cheapest rule with a made-up Δ. It notes the prices and requests that it is given."""

    delta: ws.Guarantee | None = field(default_factory=lambda: ws.Guarantee(factor=5))
    prices: list = field(default_factory=list)
    requests: list = field(default_factory=list)

    def objection(self, problem):
        return None

    def start(self, problem, prices, rng):
        self.prices = prices.tolist()
        return self

    def guarantee(self, problem, prices):
        return self.delta

    def serve(self, request, prices):
        self.requests.append(request)
        return ws.Decision()


class Bare:
    """A problem stripped of its views, as a third party's might be."""

    def __init__(self, problem):
        self.costs, self.cheapest = problem.costs, problem.cheapest
        self.service_cost = problem.service_cost
