"""An experiment packed for workers, which each unpack it once."""

from __future__ import annotations

import functools
import pickle
import sys
from collections.abc import Callable
from typing import Any

from wideshut._experiments.trial import Job, Outcome
from wideshut._model.errors import PluginError, explain
from wideshut._registry.registry import FILE_MODULE_PREFIX


def packed(job: Job) -> bytes:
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


def run_packed_trial(index: int, read: Callable[[Any], bytes], place: object) -> Outcome:
    """A worker can `read` the packed job from `place`, so that tasks need not each carry it."""
    return _unpacked(read, place).run_trial(index)


@functools.lru_cache(maxsize=1)
def _unpacked(read: Callable[[Any], bytes], place: object) -> Job:
    try:
        job: Job = pickle.loads(read(place))
    except ModuleNotFoundError as error:
        raise missing_on_worker(error) from None
    return job


def missing_on_worker(error: ModuleNotFoundError) -> PluginError:
    return PluginError(
        f"a worker lacks the plugin or module {error.name!r}: install it on every worker"
    )
