"""Every speed benchmark, each as a ratio to its baseline in the same run.

python tests/benchmarks/speed.py [NAME...]    NAME is the part after `bench_` in a file here
"""

import importlib
import sys
import warnings
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main(names):
    sys.path.insert(0, str(HERE.parent))
    warnings.filterwarnings("ignore", ".*covers only in part")
    known = [path.stem.removeprefix("bench_") for path in sorted(HERE.glob("bench_*.py"))]
    if unknown := set(names) - set(known):
        sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(known)}")
    print("| what | measured | target | met |\n|---|---|---|---|")
    for name in names or known:
        for figure in importlib.import_module(f"benchmarks.bench_{name}").measure():
            print(figure, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
