"""The tutorial's plugin on SteinLib: the time to read a file and prove its published optimum."""

import time

import wideshut as ws
from support.data import DATA, ROOT
from support.timing import Figure


def measure():
    registry = ws.Registry.installed([ROOT / "docs/examples/steiner/wideshut_steiner/__init__.py"])
    for name, optimum in {"b04": 59, "b12": 174, "b18": 218}.items():
        began = time.perf_counter()
        instance = ws.load_instance(DATA / "steiner" / f"{name}.stp", registry=registry)
        solution = ws.solve(instance, time_limit=60)
        proven = (solution.status, solution.cost) == ("optimal", optimum)
        seconds = time.perf_counter() - began if proven else float("inf")
        yield Figure(f"Steiner tree {name}, proven by the tutorial", seconds, "s", at_most=10)
