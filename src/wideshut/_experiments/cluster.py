"""Trials on a Dask cluster, through joblib."""

from __future__ import annotations

import contextlib
import uuid
from collections.abc import Iterator
from typing import Any

from attrs import frozen

from wideshut._model.errors import InputError, PluginError, explain

_PATIENCE_SECONDS = 20

try:
    import distributed
except ImportError:
    raise InputError(
        "a scheduler needs Dask: install this package with its extra, pip install '.[cluster]'"
    ) from None

# Dask is only partly typed.
_dask: Any = distributed


class _Delivery(distributed.WorkerPlugin):
    """The scheduler hands a plugin to each worker once, and to any that joins or restarts."""

    def __init__(self, pickled: bytes) -> None:
        self.pickled = pickled


@frozen
class _WorkerParcel:
    name: str

    def read(self) -> bytes:
        delivery: _Delivery = _dask.get_worker().plugins[self.name]
        return delivery.pickled


@contextlib.contextmanager
def on_cluster(pickled: bytes, address: str) -> Iterator[_WorkerParcel]:
    from joblib import parallel_config

    try:
        client = _dask.Client(address, timeout=_PATIENCE_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {explain(error)}") from None
    name = f"wideshut-{uuid.uuid4().hex}"
    with client:
        try:
            client.wait_for_workers(1, timeout=_PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(f"the scheduler at {address} has no workers") from None
        try:
            client.register_plugin(_Delivery(pickled), name=name)
            with parallel_config(backend="dask", n_jobs=-1):
                yield _WorkerParcel(name)
        except ModuleNotFoundError as error:
            raise PluginError(
                f"a worker lacks {error.name!r}: install it on every worker"
            ) from None
        finally:
            with contextlib.suppress(Exception):
                client.unregister_worker_plugin(name)
