"""The three LearnOrCover rules, transcribed plainly: every round touches every item."""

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


class Dense:
    """A dense policy class as an algorithm."""

    def __init__(self, policy):
        self.start = policy

    def objection(self, problem):
        return None

    def guarantee(self, problem, prices):
        return None
