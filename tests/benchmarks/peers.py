"""Other solvers, each in a process of its own, since OR-Tools and highspy cannot share one.

python tests/benchmarks/peers.py NAME SECONDS < the pickled instance
"""

import pickle
import sys
import time

import numpy as np


def pycft(seconds, columns, costs):
    """Caprara, Fischetti and Toth's heuristic, with new seeds until the time is up."""
    from pycft import SetCoverSolver

    end, seed = time.monotonic() + seconds, 0
    while (left := end - time.monotonic()) > 0:
        solver = SetCoverSolver()
        for rows, cost in zip(columns, costs, strict=True):
            solver.add_set(rows, cost)
        solver.solve(seed=(seed := seed + 1), time_limit=left, verbose=0)
        yield solver.get_solution()


def ortools(seconds, columns, costs):
    """Greedy, steepest descent and guided local search, again after dropping a tenth."""
    from ortools.set_cover.python import set_cover

    end, model = time.monotonic() + seconds, set_cover.SetCoverModel()
    for rows, cost in zip(columns, costs, strict=True):
        model.add_empty_subset(cost)
        for row in rows:
            model.add_element_to_last_subset(row)
    cover, least = set_cover.SetCoverInvariant(model), np.inf
    while time.monotonic() < end:
        set_cover.GreedySolutionGenerator(cover).next_solution()
        set_cover.SteepestSearch(cover).next_solution()
        search = set_cover.GuidedLocalSearch(cover)
        search.set_max_iterations(100)
        search.next_solution()
        if cover.cost() <= least and not cover.num_uncovered_elements():
            least = cover.cost()
            yield np.flatnonzero(cover.is_selected()).tolist()
        set_cover.clear_random_subsets(sum(cover.is_selected()) // 10 + 1, cover)


def fasterpam(seconds, distances, count):
    """From new random starts until the time is up."""
    import kmedoids

    end, seed = time.monotonic() + seconds, 0
    while time.monotonic() < end:
        found = kmedoids.fasterpam(distances, count, random_state=(seed := seed + 1), n_cpu=1)
        yield found.medoids.tolist()


if __name__ == "__main__":
    choices = globals()[sys.argv[1]](float(sys.argv[2]), *pickle.load(sys.stdin.buffer))
    pickle.dump(list(choices), sys.stdout.buffer)
