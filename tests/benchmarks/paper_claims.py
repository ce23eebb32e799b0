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
CLAIMS = ("hubs", "reductions", "star", "small_samples", "lower_bounds", "iid", "potential")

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

Seven claims of *Set Covering with Our Eyes Wide Shut* (Gupta, Kehne, Levin), each put to an
experiment. An experiment can refute a bound or show its shape. It cannot prove one.

One command writes this page and its figures, and stops if the numbers no longer bear out a
section's findings. Edit the modules in `tests/benchmarks/claims/`, and not the page.

```sh
python tests/benchmarks/paper_claims.py
```

Every instance is generated and every run is seeded. No number is a timing. A ratio is mean cost
over mean optimum, and ± and error bars give a 95% interval. Strategies run in `paper` mode, the
bare rule, unless a section says otherwise; [departures.md](departures.md) lists how that rule
differs from the printed one.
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
    return f"## {claim.TITLE}\n{method}\n![{claim.TITLE}]({path})\n{findings}"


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
