"""What the benchmarks share. Each `bench_*.py` has a `measure()` that yields `Figure`s."""

import time
import tracemalloc
from dataclasses import dataclass


@dataclass
class Figure:
    what: str
    value: float
    unit: str  # such as "times faster"
    at_least: float | None = None
    at_most: float | None = None

    def __str__(self):
        if self.at_least is None and self.at_most is None:
            return f"| {self.what} | {self.value:.3g} {self.unit} | | |"
        if self.at_least is not None:
            target, met = f"≥ {self.at_least:g}", self.value >= self.at_least
        else:
            target, met = f"≤ {self.at_most:g}", self.value <= self.at_most
        return (
            f"| {self.what} | {self.value:.3g} {self.unit} | {target} | {'yes' if met else 'no'} |"
        )


def best_times(*jobs, repeats=3):
    """The least seconds of each job. They take turns, so that a busy moment slows them alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(repeats):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def peak_bytes(job):
    """The most that Python and numpy held at once while `job` ran."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
