"""Where the public instances and logs are. They are not part of the project."""

import csv
import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("WIDESHUT_DATA", ROOT.parent / "shared" / "data")).resolve()


def published_optimum(name):
    with (DATA / "optima.csv").open(newline="") as file:
        return next(float(row["optimum"]) for row in csv.DictReader(file) if row["file"] == name)
