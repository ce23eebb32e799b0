"""Running trials: here, in worker processes, or on a cluster."""

from __future__ import annotations

import signal
import sys
import tempfile
from collections.abc import Generator, Iterator
from pathlib import Path

from wideshut._experiments.packed_job import packed, run_packed_trial
from wideshut._experiments.termination import exit_on_sigterm
from wideshut._experiments.trial import Job, Outcome


def run_trials(job: Job, jobs: int, scheduler: str | None) -> Generator[Outcome]:
    """Every trial's outcome, in the order they finish."""
    if scheduler is not None:
        from wideshut._experiments.cluster import on_cluster

        yield from on_cluster(job, scheduler)
    elif (workers := min(jobs, len(job.draws))) > 1:
        yield from _in_processes(job, workers)
    else:
        yield from map(job.run_trial, range(len(job.draws)))


def _in_processes(job: Job, workers: int) -> Iterator[Outcome]:
    from joblib import Parallel, delayed

    with exit_on_sigterm(), tempfile.TemporaryDirectory(prefix="wideshut-") as folder:
        file = Path(folder, "job")
        file.write_bytes(packed(job))
        parallel = Parallel(
            n_jobs=workers,
            backend="loky",
            return_as="generator_unordered",
            batch_size=1,
            initializer=_leave_to_parent,
        )
        task = delayed(run_packed_trial)
        yield from parallel(task(index, Path.read_bytes, file) for index in range(len(job.draws)))


def _leave_to_parent() -> None:
    """Ctrl-C is the parent's to answer, and standard output is for its results."""
    sys.stdout = sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)
