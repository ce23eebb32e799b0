"""Trials on a Dask cluster.

Not through joblib's Dask backend, which runs them here instead if the cluster has one core.
"""

from __future__ import annotations

import contextlib
import uuid
from collections.abc import Iterator
from typing import Any

from wideshut._experiments.packed_job import missing_on_worker, packed, run_packed_trial
from wideshut._experiments.trial import Job, Outcome
from wideshut._model.errors import InputError, explain

try:
    import distributed
except ImportError:
    raise InputError(
        "a scheduler needs Dask: in this package's folder, run pip install '.[cluster]'"
    ) from None

_PATIENCE_SECONDS = 20
# Dask is only partly typed.
_dask: Any = distributed


class _Delivery(distributed.WorkerPlugin):
    """The scheduler hands a plugin to each worker once, and to any that joins or restarts."""

    def __init__(self, job: bytes) -> None:
        self.job = job


def _delivered(name: str) -> bytes:
    delivery: _Delivery = _dask.get_worker().plugins[name]
    return delivery.job


def on_cluster(job: Job, address: str) -> Iterator[Outcome]:
    delivery, name = _Delivery(packed(job)), f"wideshut-{uuid.uuid4().hex}"
    try:
        client = _dask.Client(address, timeout=_PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {explain(error)}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} has no workers") from None
        try:
            client.register_plugin(delivery, name=name)
            trials = range(len(job.draws))
            futures = client.map(run_packed_trial, trials, read=_delivered, place=name, pure=False)
            for future in _dask.as_completed(futures, loop=client.loop):
                yield future.result()
        except ModuleNotFoundError as error:
            raise missing_on_worker(error) from None
        finally:
            with contextlib.suppress(Exception):
                client.unregister_worker_plugin(name)
