"""Start-up time, and trials on two workers, as whole commands."""

import subprocess
import sys
from pathlib import Path

from support.data import DATA
from support.timing import Figure, best_times

WIDESHUT = Path(sys.executable).with_name("wideshut")


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True).stdout


def measure():
    helping, importing = best_times(
        lambda: output_of(WIDESHUT, "--help"),
        lambda: output_of(sys.executable, "-c", "import numpy"),
        repeats=10,
    )
    yield Figure(
        "`wideshut --help`, against importing numpy", helping / importing, "times", at_most=2.5
    )

    outputs = set()

    def trials_on(jobs):
        arguments = ["--setting", "all", "--trials", "32", "--json", "--jobs", jobs]
        return lambda: outputs.add(
            output_of(WIDESHUT, "compare", DATA / "set-cover/scp41.txt", *arguments)
        )

    one, two = best_times(trials_on("1"), trials_on("2"), repeats=1)
    if len(outputs) != 1:
        raise SystemExit("the output depends on the number of workers")
    yield Figure(
        "32 trials on scp41, `--jobs 2` against 1", one / two, "times faster", at_least=1.6
    )
