"""Sound little plugins, for tests to break in one way at a time."""

import math

import numpy as np

import wideshut as ws

HOLDERS = {"u": [0, 2], "v": [1, 2], "w": [1, 2, 3]}
POINTS = [0.0, 1.0, 3.0, 7.0]


class Cover:
    def __init__(self):
        self.costs = np.array([2.0, 3.0, 4.0, 1.0])

    def cheapest(self, request, prices):
        best = min(HOLDERS[request], key=prices.item)
        if prices[best] == math.inf:
            raise ws.Unservable("nothing is for sale")
        return (best,)

    def service_cost(self, request, items):
        return math.inf if set(items).isdisjoint(HOLDERS[request]) else 0.0

    def universe(self):
        return list(HOLDERS)


class ViewedCover(Cover):
    max_need = 1

    def holders(self, request):
        return np.array(HOLDERS[request])

    def need(self, request):
        return 1

    def formulate(self, request, bought, fresh):
        return ws.formulate_covering(self, request, bought)

    def narrowed(self, requests):
        return type(self)()


class Line:
    """Facility location among points on a line."""

    costs = np.array([3.0, 5.0, 2.0, 4.0])

    def distances(self, site):
        return np.abs(np.array(POINTS) - POINTS[site])

    def reach(self, request):
        return self.distances(request)

    def candidates(self, request):
        return np.arange(len(POINTS)), self.reach(request)

    def cheapest(self, request, prices):
        if np.isinf(prices).all():
            raise ws.Unservable("nothing is for sale")
        return (int((prices + self.reach(request)).argmin()),)

    def service_cost(self, request, items):
        return self.reach(request)[list(items)].min(initial=math.inf)

    def formulate(self, request, bought, fresh):
        return ws.formulate_locating(self, request, bought, fresh)

    def universe(self):
        return range(len(POINTS))


class CoverInstance:
    item_ids = ("a", "b", "c", "d")

    def __init__(self, problem=None):
        self.problem = problem or ViewedCover()

    def parse(self, row):
        return row["request"]

    def row(self, request):
        return {"request": request}

    def universe(self):
        return list(HOLDERS)


class Loader:
    def objection(self, source, options=None):
        return "it is never inferred"

    def load(self, source, options=None):
        return CoverInstance()

    def examples(self):
        return [CoverInstance()]


class Algorithm:
    def objection(self, problem):
        return None

    def start(self, problem, prices, rng):
        return ws.CheapestPolicy()

    def guarantee(self, problem, prices):
        return None


def hooks(**offers):
    """A plugin whose hooks return `offers`, as in `hooks(algorithms={"mine": Algorithm})`."""

    def hook(offer):
        return staticmethod(ws.hookimpl(lambda: offer))

    return type("Hooks", (), {f"wideshut_{kind}": hook(offer) for kind, offer in offers.items()})()


def toy_registry():
    registry = ws.Registry()
    registry.add("problem", "toy", Loader)
    return registry
