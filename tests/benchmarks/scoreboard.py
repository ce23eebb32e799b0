"""Mean cost over mean optimum on nine cases: what the guided mode costs in practice.

python tests/benchmarks/scoreboard.py [--trials N] [--seed N] [--jobs N]
"""

import argparse
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import wideshut as ws
from support.data import DATA

# Each table's title, with its setting and markup.
TABLES = {
    "prophet": ("prophet", 1),
    "random-order": ("random-order", 1),
    "two-stage, λ = 3": ("two-stage", 3),
    "two-stage, λ = 1.1": ("two-stage", 1.1),
}


@dataclass
class Simulated:
    file: str
    arrivals: int
    demand: str = "uniform"

    def __str__(self):
        return f"{Path(self.file).stem}, {self.arrivals} {self.demand} arrivals"

    def requests(self):
        instance = ws.load_instance(DATA / self.file)
        return instance, instance.problem.universe()

    def experiment(self, trials, **options):
        instance, _ = self.requests()
        drawn = {"arrivals": self.arrivals, "demand": self.demand, "trials": trials}
        return instance, ws.compare(instance, **drawn, **options)


@dataclass
class Logged:
    town: str
    file: str
    period: str
    start: str
    problem: str

    def __str__(self):
        return f"{self.town.title()}, {self.period}s from {self.start}, `{self.problem}`"

    def load(self):
        instance = ws.load_instance(DATA / f"logs/{self.town}_sites.csv", self.problem)
        return instance, ws.read_log(instance, DATA / "logs" / self.file, period=self.period)

    def requests(self):
        instance, log = self.load()
        first = log.position(self.start)
        runs = log.runs(first, first + 7, unservable="skip")
        return instance, [request for run in runs for request in run]

    def experiment(self, trials, **options):
        instance, log = self.load()
        tested = {"start": self.start, "count": trials, "unservable": "skip"}
        return instance, ws.backtest(instance, log, **tested, **options)


MONTGOMERY = "montgomery", "montgomery_ems.csv", "day", "2016-03-01"
CHICAGO = "chicago", "chicago_assaults.csv.gz", "week", "2018-03-05"
CASES = (
    Simulated("set-cover/scp41.txt", 100),
    Simulated("set-cover/scpa1.txt", 150, "zipf"),
    Simulated("set-cover/scpe1.txt", 50),
    Simulated("facility-location/MO1", 100),
    Logged(*MONTGOMERY, "metric-fl:cost=20"),
    Logged(*MONTGOMERY, "set-cover:radius=6"),
    Logged(*CHICAGO, "metric-fl:cost=40"),
    Logged(*CHICAGO, "set-cover:radius=2.5"),
    Logged(*CHICAGO, "multicover:radius=4,need=2"),
)


def score(case, **options):
    """For each table, the ratio in each column."""
    settings = list(dict.fromkeys(setting for setting, _ in TABLES.values()))
    markups = [markup for _, markup in TABLES.values() if markup > 1]
    instance, found = case.experiment(setting=settings, markup=markups, **options)
    if found.failed or not all(row.optimum_proven for row in found.rows):
        sys.exit(f"{case}: a row failed, or an optimum is not proven")
    default = ws.choose(instance.problem).choice.algorithm
    scores = {}
    for title, conditions in TABLES.items():
        rows = [row for row in found.rows if (row.setting, row.markup) == conditions]
        ratios = {row.strategy: row.ratio for row in rows if row.strategy}
        ratios |= {row.mode: row.ratio for row in rows if row.algorithm == default}
        rivals = [row for row in rows if row.mode != "guided" and row.strategy != "planner"]
        ratios["best other"] = min(row.ratio for row in rivals)
        columns = ("cheapest", "paper", "best other", "planner", "guided")
        scores[title] = {column: ratios[column] for column in columns}
    return scores


def print_table(title, lines):
    columns = list(next(iter(lines.values())))
    means = {column: geometric_mean(line[column] for line in lines.values()) for column in columns}
    print(f"\n| {title} | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for name, line in (lines | {"geometric mean": means}).items():
        digits = 3 if line is means else 2
        print(f"| {name} | {' | '.join(f'{ratio:.{digits}f}' for ratio in line.values())} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--trials", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    options = vars(parser.parse_args())
    warnings.simplefilter("ignore", ws.WideshutWarning)
    scores = {}
    for case in CASES:
        start = time.perf_counter()
        scores[str(case)] = score(case, **options)
        print(f"{case}: {time.perf_counter() - start:.0f} s", file=sys.stderr)
    for title in TABLES:
        print_table(title, {name: each[title] for name, each in scores.items()})


if __name__ == "__main__":
    main()
