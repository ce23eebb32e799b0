"""Solvers that plugins bring, honest and not, and programs with shared or whole variables."""

import itertools
import math

import numpy as np
import pytest

import wideshut as ws
from support.optimum import Only
from support.tiny import KINDS, tiny
from wideshut.testing import check
from wideshut_set_cover import SetCover

COVER = SetCover.from_sets({"A": ["u"], "B": ["v"], "C": ["u", "v"]}, [2, 2, 3])
PLUGIN = """
import wideshut as ws

class Last:
    def __init__(self, bound: float = 0.0):
        self.bound = bound
    def objection(self, problem):
        return None if len(problem.costs) == 3 else "it needs three items"
    def solve(self, problem, demand, prices, start, time_limit):
        return ws.SolverAnswer((2,), self.bound)

@ws.hookimpl
def wideshut_solvers():
    return {"last": Last}
"""


class Enumeration:
    def objection(self, problem):
        return None if len(problem.costs) <= 8 else "it is too large"

    def solve(self, problem, demand, prices, start, time_limit):
        def cost(items):
            service = sum(n * problem.service_cost(each, items) for each, n in demand.items())
            return prices[list(items)].sum() + service

        every = range(len(prices))
        sets = [s for size in range(len(prices) + 1) for s in itertools.combinations(every, size)]
        return ws.SolverAnswer(min(sets, key=cost), optimal=True)


class Says(Enumeration):
    def __init__(self, answer):
        self.answer = answer

    def solve(self, *_):
        return self.answer() if callable(self.answer) else self.answer


@pytest.mark.parametrize("kind", KINDS)
def test_an_honest_solver_gives_the_optimum(kind):
    case = tiny(kind, 2, items=6)
    requests = case.draw(np.random.default_rng(0), 9)
    solution = ws.solve(case.problem, requests, solver=Enumeration())
    assert (solution.status, solution.cost) == ("optimal", pytest.approx(case.optimum(requests)))


@pytest.mark.parametrize(
    "answer, words",
    [
        (ws.SolverAnswer((0,)), "leave a request unserved"),
        (ws.SolverAnswer((7,)), "item 7, which does not exist"),
        (ws.SolverAnswer((0, 1), optimal=True), "nothing costs under 4, but a solution costs 3"),
        (ws.SolverAnswer((0, 2), optimal=True), "nothing costs under 5, but a solution costs 3"),
        (ws.SolverAnswer((2,), bound=3.5), "nothing costs under 3.5"),
        (ws.SolverAnswer(None, optimal=True), "nothing costs under inf"),
        (ws.SolverAnswer((2,), bound=math.nan), "not a number"),
        ((2,), "not a SolverAnswer"),
        (lambda: 1 / 0, "raised ZeroDivisionError"),
    ],
)
def test_a_wrong_answer_is_refused_by_name(answer, words):
    with pytest.raises(ws.PluginError, match=f"^Says .*{words}"):
        ws.solve(COVER, solver=Says(answer))


def test_a_problem_brings_its_own_solver_unless_the_solve_is_quick():
    problem = Only("view", COVER, solver=Says(ws.SolverAnswer((2,), bound=2.5)))
    solution = ws.solve(problem, ["u", "v"])
    assert (solution.status, solution.cost, solution.bound) == ("unproven", 3, 2.5)
    assert ws.solve(problem, ["u", "v"], quick=True).status == "optimal"


def test_a_registered_solver_is_chosen_by_name(cli, write, tmp_path):
    (tmp_path / "last.py").write_text(PLUGIN)
    table = "item,request,cost ⏎ A,u,2 ⏎ B,v,2 ⏎ C,u,3 ⏎ C,v,3"
    plugin = ["--plugin", tmp_path / "last.py"]
    words = ["solve", write("i.csv", table), *plugin, "--solver"]
    assert cli.json(*words, "last")["status"] == "unproven"
    assert "solver stopped without a proof" in cli(*words, "last").stdout
    assert cli.json(*words, "last:bound=3")["status"] == "optimal"
    assert [each["name"] for each in cli.json("plugins", *plugin)["solvers"]] == ["last"]
    with pytest.raises(ws.InputError, match="cannot solve this: it is too large"):
        ws.solve(SetCover.from_matrix(np.eye(9)), solver=Enumeration())


def test_the_kit_holds_a_solver_to_brute_force(monkeypatch):
    class Stops(Enumeration):
        def solve(self, problem, demand, prices, start, time_limit):
            return ws.SolverAnswer(start, optimal=True)

    assert check(Enumeration(), COVER).ok
    assert check(Enumeration(), SetCover.from_matrix(np.eye(9))).failures[0].check == "examples"
    monkeypatch.setattr("wideshut._optimum.general._QUICK_CALLS", 0)
    assert "but the optimum is" in check(Stops(), COVER).failures[0].counterexample


def test_a_shared_binary_variable_stays_whole():
    """Both requests take C, or each its own item: half of each would cost less."""

    def formulate_all(demand, variables):
        together, bought = variables.fresh(binary=True), variables.bought
        constraints = [bought(2) >= 2 * together - 1]
        return [*constraints, *(bought(item) >= 1 - 2 * together for item in (0, 1))], 0

    solution = ws.solve(Only("plain", COVER, formulate_all=formulate_all), ["u", "v"])
    assert (solution.status, solution.items) == ("optimal", (2,))


@pytest.mark.parametrize("seed", range(5))
def test_an_integer_program_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    costs, matrix, limits = rng.random(4) * 1e-9, rng.random((3, 4)), [3, 4, 2, 5]
    needs = matrix @ limits * rng.uniform(0.2, 0.8, 3)
    grid = np.array(list(itertools.product(*(range(most + 1) for most in limits))))
    least = (grid @ costs)[(grid @ matrix.T >= needs).all(axis=1)].min()
    x, bound, optimal = ws.solve_integer_program(costs, matrix, needs, limits, start=limits)
    assert optimal and (matrix @ x >= needs).all()
    assert (x @ costs / least, bound / least) == pytest.approx((1, 1))


@pytest.mark.parametrize(
    ("costs", "start", "wrong"),
    [
        ([3e30, 2e30], [0, 0], "start"),
        ([2, 3], [6, 0], "start"),
        ([2, 3], [1.5, 1.5], "start"),
        ([math.nan, 3], [3, 0], "costs"),
        ([-2, 3], [3, 0], "costs"),
    ],
)
def test_an_integer_program_that_could_get_a_false_proof_is_refused(costs, start, wrong):
    with pytest.raises(ws.InputError, match=f"^{wrong} must be"):
        ws.solve_integer_program(costs, [[1, 1]], [3], [5, 5], start=start)
