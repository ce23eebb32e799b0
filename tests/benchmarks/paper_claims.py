"""Writes docs/paper-claims.md and its figures, from seeded experiments.

python tests/benchmarks/paper_claims.py
"""

import importlib
import sys
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

TESTS = Path(__file__).resolve().parents[1]
DOCS = TESTS.parent / "docs"

# Modules of claims/. Each has a TITLE, measure(rng), draw(figure, results), describe(results), and
# holds(results), which says whether the numbers bear out the sentences that describe them.
CLAIMS = (
    "hubs",
    "gains",
    "reductions",
    "universal",
    "star",
    "small_samples",
    "lower_bounds",
    "iid",
    "potential",
)

STYLE = {
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans"],
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "claims",
}

INTRODUCTION = """\
# The paper's claims, tested

Each section puts a claim of *Set Covering with Our Eyes Wide Shut* (Gupta, Kehne, Levin) to an
experiment, which can refute a bound but not prove it. This command writes the page from
`tests/benchmarks/claims/`, and stops if the numbers contradict the text.

```sh
python tests/benchmarks/paper_claims.py
```

Runs are seeded, and in `paper` mode unless stated. A ratio is mean cost over mean optimum, and ±
gives a 95% interval.
"""


def section(name, claim, results, docs):
    """Draws the figure of one claim, and gives its part of the page."""
    path = f"figures/claim-{name.replace('_', '-')}.svg"
    (docs / path).parent.mkdir(parents=True, exist_ok=True)
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(8, 3.2), layout="constrained")
        claim.draw(figure, results)
        figure.savefig(docs / path, metadata={"Date": None, "Creator": None})
    method, findings = claim.describe(results)
    return f"## {claim.TITLE}\n{method}\n![Results]({path})\n{findings}"


def main(docs=DOCS):
    measured = []
    for name in CLAIMS:
        print(name, file=sys.stderr)
        claim = importlib.import_module(f"benchmarks.claims.{name}")
        results = claim.measure(np.random.default_rng(0))
        if not claim.holds(results):
            sys.exit(f"{name}: the numbers do not bear out the text\n{claim.describe(results)[1]}")
        measured.append((name, claim, results))
    sections = [section(*each, docs) for each in measured]
    (docs / "paper-claims.md").write_text("\n".join([INTRODUCTION, *sections]), encoding="utf-8")


if __name__ == "__main__":
    sys.path.insert(0, str(TESTS))
    main()
