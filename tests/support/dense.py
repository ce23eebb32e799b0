"""The LearnOrCover rules, transcribed plainly: every round touches every item."""

import math

import numpy as np

import wideshut as ws

TIE = 1e-9  # exact ties are decided as in exact arithmetic


class DensePolicy:
    """Keeps x itself and renormalises it, as the paper does."""

    def __init__(self, problem, prices, rng):
        self.problem, self.rng = problem, rng
        self.c = np.array(prices)
        self.t = 0
        self.restart(0.0)

    def restart(self, beta):
        self.beta, self.learnt = beta, 0.0
        self.members = (self.c > 0) & (self.c <= beta)
        self.theta = np.zeros(len(self.c))
        self.x = np.zeros(len(self.c))
        self.x[self.members] = beta / (self.c[self.members] * self.members.sum())

    def double(self):
        self.restart(2 * self.beta)

    def guess(self, at_least):
        if self.beta == 0:
            self.restart(at_least)
        while at_least > self.beta:
            self.double()

    def draw(self, budget, prices):
        chances = np.where(prices > 0, 1 - np.exp(-budget * self.x / self.beta), 0.0)
        return self.flip(chances)

    def flip(self, chances):
        return np.flatnonzero(self.rng.random(len(chances)) < chances).tolist()

    def learn(self, items, steps):
        self.theta[items] += steps
        self.x[items] *= np.exp(steps)
        if self.members.any():
            self.x /= self.c[self.members] @ self.x[self.members] / self.beta


class DenseNmfl(DensePolicy):
    def serve(self, request, prices):
        self.t += 1
        items, service = self.candidates(request)
        kappa = (prices[items] + service).min()
        self.guess((self.c[items] + service).min())
        drawn = []
        if kappa > 0 and self.is_dear(kappa):
            drawn = self.draw(kappa, prices)
            gamma = items[self.members[items] & (service <= kappa / 2)]
            if self.x[gamma].sum() < 1 - TIE:
                self.learn(gamma, kappa / self.c[gamma])
                self.learnt += kappa
        if self.learnt > (1 + 1e-9) * self.beta * max(2, self.theta.max()):
            self.double()
        return ws.Decision(extra=tuple(drawn))

    def candidates(self, request):
        return self.problem.candidates(request)

    def is_dear(self, kappa):
        return kappa >= self.beta / self.t


class DenseSetCover(DenseNmfl):
    def candidates(self, request):
        holders = self.problem.holders(request)
        return holders, np.zeros(len(holders))

    def is_dear(self, kappa):
        return True


class DenseSmc(DensePolicy):
    def __init__(self, problem, prices, rng):
        super().__init__(problem, [p if p in (0, math.inf) else 1.0 for p in prices], rng)

    def double(self):
        self.restart(min(2 * self.beta, float((self.c == 1).sum())))

    def serve(self, request, prices):
        holders, need = self.problem.holders(request).tolist(), self.problem.need(request)
        d = need - sum(prices[j] == 0 for j in holders)
        if d <= 0:
            return ws.Decision()
        self.guess(float(need - sum(self.c[j] == 0 for j in holders)))
        unowned = [j for j in holders if 0 < prices[j] < math.inf]
        bought = self.draw(d, prices)
        if self.x[unowned].sum() <= d * (1 + TIE):
            bought += [j for j in unowned if self.x[j] >= 1 / math.e]
            self.learn(unowned, 1.0)
            self.learnt += d
        for j in sorted(unowned, key=lambda j: (prices[j], -self.theta[j], j)):
            if len(set(bought) & set(unowned)) < d:
                bought.append(j)
        if self.learnt > (1 + 1e-9) * self.beta * self.theta.max():
            self.double()
        return ws.Decision(extra=tuple(bought))


class DenseGains(DensePolicy):
    def teach(self, items, gains, goal):
        if gains @ self.x[items] < goal * (1 - TIE):
            kept = self.members[items]
            self.learn(items[kept], gains[kept] / self.c[items[kept]])
            self.learnt += goal
        if self.learnt > (1 + 1e-9) * self.beta * self.theta.max():
            self.double()


class DenseWeighted(DenseGains):
    def serve(self, request, prices):
        holders, need = self.problem.holders(request), self.problem.need(request)
        d = need - sum(prices[holders] == 0)
        if d <= 0:
            return ws.Decision()
        self.guess(float(np.sum(sorted(self.c[holders])[:need])))
        unowned = holders[prices[holders] > 0]
        p = sorted(self.c[unowned])[:d]
        kappa = sum(p)
        tau = max(t for t in p if sum(q for q in p if q >= t) >= kappa / 2 * (1 - TIE))
        bought = self.draw(kappa, prices) + np.flatnonzero(self.x >= 1 - TIE).tolist()
        self.teach(unowned, np.minimum(self.c[unowned], tau), sum(min(q, tau) for q in p))
        return ws.Decision(extra=tuple(bought))


class DenseCip(DenseGains):
    """It finds the copies of an item by their ids."""

    def __init__(self, problem, prices, rng):
        originals = np.array([each.rpartition("#")[0] for each in problem.item_ids])
        self.copies = [np.flatnonzero(originals == name) for name in problem.names]
        self.start = np.array(prices)
        c = [min((p for p in prices[each] if p), default=math.inf) for each in self.copies]
        super().__init__(problem, c, rng)

    def serve(self, request, prices):
        (items, a), need = self.problem.amounts(request), self.problem.need(request)

        def given(at):
            return a @ [np.sum(at[self.copies[j]] == 0) for j in items]

        if given(prices) >= need * (1 - TIE):
            return ws.Decision()
        self.guess(float(self.start[list(self.problem.cheapest(request, self.start))].sum()))
        b = need - given(self.start)
        a = np.minimum(a, b)
        rho = min(self.c[items] / a)
        bought = []
        for copies, count in zip(self.copies, self.draw(rho * b, prices), strict=True):
            bought += [k for k in copies.tolist() if 0 < prices[k] < math.inf][:count]
        self.teach(items, rho * a, rho * b)
        return ws.Decision(extra=tuple(bought))

    def draw(self, budget, prices):
        return self.poisson(budget * self.x / self.beta)

    def poisson(self, means):
        return self.rng.poisson(means)


class Dense:
    """A dense policy class as an algorithm."""

    def __init__(self, policy):
        self.start = policy

    def objection(self, problem):
        return None

    def guarantee(self, problem, prices):
        return None
