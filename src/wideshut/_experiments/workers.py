"""Running trials: here, in worker processes, or on a Dask cluster."""

from __future__ import annotations

import functools
import pickle
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from attrs import frozen

from wideshut._experiments.trial import Job, Outcome
from wideshut._model.errors import PluginError, explain
from wideshut._registry.registry import FILE_MODULE_PREFIX


class Parcel(Protocol):
    """Where a worker finds the pickled job, so that tasks need not each carry it."""

    def __hash__(self) -> int: ...
    def read(self) -> bytes: ...


def run_trials(job: Job, jobs: int, scheduler: str | None) -> Iterator[Outcome]:
    """Every trial's outcome, in the order they finish."""
    trials = range(len(job.draws))
    if scheduler is None and min(jobs, len(trials)) == 1:
        yield from map(job.run_trial, trials)
        return
    from joblib import Parallel, delayed

    if scheduler is None:
        workers = _on_this_machine(_pickled(job), min(jobs, len(trials)))
    else:
        from wideshut._experiments.cluster import on_cluster

        workers = on_cluster(_pickled(job), scheduler)
    with workers as parcel:
        tasks = (delayed(_run_trial)(parcel, index) for index in trials)
        yield from Parallel(return_as="generator_unordered", batch_size=1, pre_dispatch="all")(
            tasks
        )


@frozen
class _FileParcel:
    path: Path

    def read(self) -> bytes:
        return self.path.read_bytes()


@contextmanager
def _on_this_machine(pickled: bytes, jobs: int) -> Iterator[Parcel]:
    from joblib import parallel_config

    with tempfile.TemporaryDirectory(prefix="wideshut-") as folder:
        path = Path(folder, "job")
        path.write_bytes(pickled)
        with parallel_config(backend="loky", n_jobs=jobs, initializer=_leave_ctrl_c_to_parent):
            yield _FileParcel(path)


def _leave_ctrl_c_to_parent() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _pickled(job: Job) -> bytes:
    import cloudpickle

    # A worker cannot import a plugin that was loaded from a file, so its code travels too.
    for name, module in list(sys.modules.items()):
        if name.startswith(FILE_MODULE_PREFIX):
            cloudpickle.register_pickle_by_value(module)
    try:
        pickled: bytes = cloudpickle.dumps(job)
    except Exception as error:
        raise PluginError(
            f"workers cannot be used, as a plugin does not pickle: {explain(error)}"
        ) from error
    return pickled


@functools.lru_cache(maxsize=1)
def _unpacked(parcel: Parcel) -> Job:
    try:
        job: Job = pickle.loads(parcel.read())
    except ModuleNotFoundError as error:
        raise PluginError(
            f"a worker lacks the plugin or module {error.name!r}: install it on every worker"
        ) from None
    return job


def _run_trial(parcel: Parcel, index: int) -> Outcome:
    return _unpacked(parcel).run_trial(index)
