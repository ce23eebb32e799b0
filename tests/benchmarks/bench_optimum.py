"""`solve` against the plain ways to the same optimum. The data must be present."""

import importlib.util
import math
import sys
import warnings

import highspy
import numpy as np
import pulp

import wideshut as ws
from support.data import DATA
from support.timing import Figure, best_times


def logged_runs(sites, spec, log, period):
    """The problem, and three periods from across the log."""
    instance = ws.load_instance(DATA / "logs" / sites, spec)
    periods = ws.read_log(instance, DATA / "logs" / log, period=period)
    starts = [len(periods.labels) * quarter // 4 for quarter in (1, 2, 3)]
    return instance.problem, [periods.runs(start, start + 1)[0] for start in starts]


def textbook(problem, requests):
    model = pulp.LpProblem("textbook")
    opened = [model.add_variable(f"x{j}", 0, 1, "Binary") for j in range(len(problem.costs))]
    terms = [cost * x for cost, x in zip(problem.costs.tolist(), opened, strict=True)]
    for i, request in enumerate(requests):
        shares = [model.add_variable(f"y{i}_{j}", 0, 1) for j in range(len(opened))]
        model += pulp.lpSum(shares) == 1
        for y, x, d in zip(shares, opened, problem.candidates(request)[1].tolist(), strict=True):
            model += y <= x
            terms.append(d * y)
    model.setObjective(pulp.lpSum(terms))
    model.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1))
    return model.solverModel.getInfo().objective_function_value


def lscp(problem, requests):
    from spopt.locate import LSCP

    distances = np.array([problem.sites.distances(request) for request in requests])
    with warnings.catch_warnings(action="ignore"):
        model = LSCP.from_cost_matrix(distances, problem.radius)
        model.solve(pulp.HiGHS(msg=False, gapRel=0, threads=1), results=False)
    return model.problem.objective.value()


def direct(problem, requests):
    highs, count = highspy.Highs(), len(problem.costs)
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(name, value)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, np.arange(count), problem.costs)
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, dtype=np.uint8))
    for holders in map(problem.holders, requests):
        highs.addRow(1, math.inf, len(holders), holders, np.ones(len(holders)))
    highs.run()
    return highs.getInfo().objective_function_value


def speed_up(baseline, problem, runs, repeats):
    """How many times faster `solve` is than `baseline`, once they agree on every optimum."""
    optima = {}

    def job(method):
        return lambda: optima.update({method: [method(problem, run) for run in runs]})

    def ours(problem, requests):
        solution = ws.solve(problem, requests)
        assert solution.status == "optimal"
        return solution.cost

    theirs, own = best_times(job(baseline), job(ours), repeats=repeats)
    np.testing.assert_allclose(optima[ours], optima[baseline], rtol=1e-6)
    return theirs / own


def measure():
    problem, days = logged_runs(
        "montgomery_sites.csv", "metric-fl:cost=20", "montgomery_ems.csv", "day"
    )
    faster = speed_up(textbook, problem, days, 1)
    yield Figure("A Montgomery day, against the textbook model", faster, "times faster", at_least=4)
    if importlib.util.find_spec("spopt"):
        problem, weeks = logged_runs(
            "chicago_sites.csv", "set-cover:radius=2.5", "chicago_assaults.csv.gz", "week"
        )
        faster = speed_up(lscp, problem, weeks, 3)
        yield Figure("A Chicago week, against spopt's LSCP", faster, "times faster", at_least=2)
    else:
        print(
            "Skipped the Chicago week: it needs spopt, from the extra `benchmark`.", file=sys.stderr
        )
    for name in ("scp61", "scpa1"):
        instance = ws.load_instance(DATA / "set-cover" / f"{name}.txt")
        share = 1 / speed_up(direct, instance.problem, [instance.universe()], 2)
        yield Figure(
            f"{name}, against highspy called directly", share, "times its time", at_most=1.3
        )
