"""Small questions under rules, with every network ranked from the definitions."""

import math
from functools import cache
from itertools import product

import numpy as np
import polars as pl
from scipy.optimize import linprog

import wideshut as ws

WITHIN = 4
QUESTIONS = [*product(["at_most", "budget", "target"], ["coverage", "mean", "worst"])]


class Plan:
    """A seeded table with ties and missing routes, and a question with some of the rules."""

    def __init__(self, seed, limit, objective, *, capacities):
        self.rng = rng = np.random.default_rng(seed)
        self.width, count = (5, 7) if capacities else (7, 12)
        self.objective, self.ids = objective, [f"s{at}" for at in range(self.width)]
        self.weights = rng.integers(1, 9, count) * rng.choice([1, 0.37])
        self.groups = rng.permutation(count) % rng.integers(2, 4)
        self.tables = [self._table(count) for _ in range(rng.integers(1, 3))]
        self.apart = np.where((self.groups == 1)[:, None], self.tables[-1], self.tables[0])
        prices = np.ones(self.width), rng.integers(0, 5, self.width), rng.uniform(1, 3, self.width)
        self.costs = prices[rng.integers(3)].astype(float)
        self.districts = rng.integers(0, rng.integers(2, 4), self.width)
        self.owned = rng.permutation(self.width)[: rng.choice([0, 1, 2, 3])].tolist()
        self.capacity = None
        if capacities:
            shares = rng.uniform(0.1, rng.choice([0.4, 0.9]), self.width)
            self.capacity = np.round(shares * self.weights.sum())
        amounts = {
            "at_most": int(rng.integers(0, 4)),
            "budget": round(rng.uniform(0, 6), 1),
            "target": float(rng.choice([0.3, 0.5, 0.8, 1])),
        }
        rules = {
            "close": int(rng.integers(0, 3)) if self.owned else None,
            "move": int(rng.integers(1, 3)) if self.owned else None,
            "keep": [self.ids[item] for item in self.owned[:1]],
            "min_per": {"district": 1},
            "max_per": {"district": int(rng.integers(1, 3))},
            "fair": True,
            "need": 2 if objective == "coverage" and not capacities else None,
            "top": 3,
        }
        self.rules = {limit: amounts[limit]} | {
            k: v for k, v in rules.items() if rng.random() < 0.4
        }
        if "top" in self.rules:
            self.rules["differ"] = int(rng.integers(1, 3))
        # Two periods share the weights, and two later ones are held out.
        self.later = rng.integers(1, 9, count) if limit != "target" and rng.random() < 0.4 else None
        self.rank = cache(self._rank)

    def _table(self, count):
        rng, shape = self.rng, (count, self.width)
        apart = rng.integers(1, 10, shape) + rng.choice([0, 1]) * rng.random(shape).round(2)
        return np.where(rng.random(shape) < rng.choice([0, 0, 0.3, 0.6]), math.inf, apart)

    def select(self, **more):
        zones = [f"z{at}" for at in range(len(self.weights))]
        main, *others = (
            pl.DataFrame({"zone": zones, **dict(zip(self.ids, table.T, strict=True))})
            for table in self.tables
        )
        sites = {"site": self.ids, "cost": self.costs, "district": self.districts}
        periods = [self.weights]
        if self.later is not None:
            periods = [self.weights / 4, self.weights * 3 / 4, self.later / 2, self.later / 2]
        if self.capacity is not None:
            sites["capacity"] = self.capacity / (1 if self.later is None else 2)
        demand = pl.concat(
            pl.DataFrame({"zone": zones, "weight": each, "kind": self.groups, "period": at})
            for at, each in enumerate(periods)
        )
        return ws.select(
            main,
            demand,
            sites=pl.DataFrame(sites),
            owned=self.owned, within=WITHIN, objective=self.objective, by="kind",
            travel={"1": others[0]} if others else None, **self.rules, **more,
        )  # fmt: skip

    def networks(self):
        every = product([0, 1], repeat=self.width)
        return [frozenset(np.flatnonzero(each).tolist()) for each in every]

    def spent(self, network):
        """What the new sites count for, once each move has paid for one of the dearest."""
        moved = len(set(self.owned) - network) - (self.rules.get("close") or 0)
        new = network - set(self.owned)
        return sum(
            sorted(1 if "at_most" in self.rules else self.costs[s] for s in new)[::-1][moved:]
        )

    def allows(self, network, earlier=(), *, limited=True):
        rules = {key: value for key, value in self.rules.items() if value is not None}
        per = [sum(self.districts[s] == each for s in network) for each in set(self.districts)]
        room = rules.get("at_most", rules.get("budget", math.inf)) if limited else math.inf
        return (
            0 <= len(set(self.owned) - network) - rules.get("close", 0) <= rules.get("move", 0)
            and all(self.ids.index(name) in network for name in rules.get("keep", ()))
            and min(per) >= rules.get("min_per", {}).get("district", 0)
            and max(per) <= rules.get("max_per", {}).get("district", math.inf)
            and self.spent(network) <= room + 1e-9
            and all(len(network - each) >= rules["differ"] for each in earlier)
        )

    def _rank(self, network):
        """Less is better: short of the target, the price, and the objective's steps; its value."""
        fair, target = self.rules.get("fair"), self.rules.get("target")
        sharing = Sharing(self, sorted(network))
        groups = [self.groups == each for each in set(self.groups)] if fair else []
        everyone, rank = [self.groups >= 0], []
        if target is not None:
            rank += [sharing.least_share(sharing.covers, groups or everyone, 1 - target)]
            rank += [self.spent(network)]
        if self.objective == "coverage":
            rank += [
                sharing.least_share(sharing.covers, each) for each in (groups, everyone) if each
            ]
            return rank, 1 - rank[-1 - bool(fair)]
        groups = [each for each in groups if np.isfinite(self.apart[each]).any()]
        shares = [sharing.least_share(sharing.apart < math.inf, g) for g in (groups, everyone) if g]
        if self.objective == "worst":
            values = [sharing.least_radius() if shares[-1] < 1 - 1e-7 else math.inf]
        else:
            worst = (
                [sharing.least_mean(groups) if shares[0] < 1 - 1e-7 else math.inf] if groups else []
            )
            values = [*worst, sharing.least_mean(everyone) if shares[-1] < 1 - 1e-7 else math.inf]
        return rank + shares + values, values[0]


class Sharing:
    """The share of each zone at each open site. Each step keeps what those before it won."""

    def __init__(self, plan, sites):
        self.plan, self.weights, self.apart = plan, plan.weights[:, None], plan.apart[:, sites]
        self.covers, self.fixed = self.apart <= WITHIN, None
        self.covers &= self.covers.sum(axis=1, keepdims=True) >= (plan.rules.get("need") or 1)
        self.near = np.where(self.apart < math.inf, self.apart, 0)
        if plan.capacity is None or not sites:
            first = self.apart.argsort(axis=1)[:, :1] == np.arange(len(sites)) if sites else True
            self.fixed = first & (self.apart < math.inf)
            return
        count, width = self.apart.shape
        self.rows = [*np.kron(np.eye(count), np.ones(width)), *np.kron(plan.weights, np.eye(width))]
        self.limits = [1] * count + list(plan.capacity[sites])

    def least(self, lines, radius=math.inf):
        """The least that the largest of some (factors, constant) can be, and the shares."""
        if self.fixed is not None:
            return max((f * self.fixed).sum() + c for f, c in lines), self.fixed
        rows = [[*row, 0] for row in self.rows] + [[*f.ravel(), -1] for f, _ in lines]
        bounds = [(0, int(d <= radius and d < math.inf)) for d in self.apart.ravel()]
        limits = self.limits + [-c for _, c in lines]
        costs, bounds = [0] * len(bounds) + [1], [*bounds, (None, None)]
        found = linprog(costs, rows, limits, bounds=bounds, options={"presolve": False})
        return (
            (found.fun, found.x[:-1].reshape(self.apart.shape)) if found.success else (None, None)
        )

    def keep(self, lines, most):
        for factors, constant in lines if self.fixed is None else ():
            self.rows.append(factors.ravel())
            self.limits.append(most - constant + 1e-9)

    def least_share(self, counts, groups, enough=0):
        weights = [self.weights * each[:, None] for each in groups]
        lines = [(-each * counts / each.sum(), 1) for each in weights]
        self.keep(lines, share := max(self.least(lines)[0], enough))
        return share

    def least_mean(self, groups):
        weights, mean, last = [self.weights * each[:, None] for each in groups], 99, math.inf
        while mean < last - 1e-10:
            shares = self.least(lines := [(each * (self.near - mean), 0) for each in weights])[1]
            served = [each * shares for each in weights]
            last, mean = mean, max((each * self.near).sum() / each.sum() for each in served)
        self.keep(lines, 1e-7)
        return mean

    def least_radius(self):
        if self.fixed is not None:
            return self.near[self.fixed].max()
        nothing = [(0 * self.near, 0)]
        return next(r for r in np.unique(self.near) if self.least(nothing, r)[0] is not None)
