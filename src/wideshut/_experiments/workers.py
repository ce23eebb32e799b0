"""Running trials: here, in worker processes, or on a cluster."""

from __future__ import annotations

import signal
import sys
import tempfile
from collections.abc import Generator, Iterator
from pathlib import Path

from attrs import frozen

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


@frozen
class _JobInFile:
    path: Path

    def read(self) -> bytes:
        return self.path.read_bytes()


def _in_processes(job: Job, workers: int) -> Iterator[Outcome]:
    from joblib import Parallel, delayed

    with exit_on_sigterm(), tempfile.TemporaryDirectory(prefix="wideshut-") as folder:
        packed_job = _JobInFile(Path(folder, "job"))
        packed_job.path.write_bytes(packed(job))
        parallel = Parallel(
            n_jobs=workers,
            backend="loky",
            return_as="generator_unordered",
            batch_size=1,
            initializer=_leave_to_parent,
        )
        yield from parallel(delayed(run_packed_trial)(i, packed_job) for i in range(len(job.draws)))


def _leave_to_parent() -> None:
    """Ctrl-C is the parent's to answer, and standard output is for its results."""
    sys.stdout = sys.stderr
    signal.signal(signal.SIGINT, signal.SIG_IGN)
