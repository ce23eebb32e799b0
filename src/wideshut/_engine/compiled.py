"""Runs the kernels: as plain Python while that is quicker than loading numba, and then compiled."""

from __future__ import annotations

import gc
import logging
import threading
import time
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast, get_args, get_type_hints

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")

# Loading numba and the cached kernels takes about twice this long.
_PLAIN_SECONDS = 0.4
_PLAIN_SECONDS_A_STEP = 1e-7


class _Kernels:
    def __init__(self) -> None:
        self.compiled: dict[Any, Any] = {}
        self.plain_seconds = self.compiling_seconds = 0.0
        self._loading = threading.Lock()

    def run(self, steps: float, kernel: Callable[P, T], *given: P.args, **_: P.kwargs) -> T:
        """`kernel(*given)`, which will take about so many `steps` of an inner loop."""
        if not self.compiled:
            if self.plain_seconds + steps * _PLAIN_SECONDS_A_STEP < _PLAIN_SECONDS:
                began = time.thread_time()
                result = kernel(*map(_plain, given), **_)
                self.plain_seconds += time.thread_time() - began
                return result
            self.load()
        return cast("T", self.compiled[kernel](*given))

    def load(self) -> None:
        """Take all the kernels from numba's cache, and compile those that are not there."""
        with self._loading:
            if not self.compiled:
                began, collects = time.monotonic(), gc.isenabled()
                gc.disable()  # Collecting would take a third of the time, and free little.
                try:
                    self.compiled, were_cached = _compile_all()
                finally:
                    if collects:
                        gc.enable()
                self.compiling_seconds = 0.0 if were_cached else time.monotonic() - began


KERNELS = _Kernels()
run = KERNELS.run


def _plain(value: Any) -> Any:
    """A memoryview yields Python's numbers: quicker than numpy's, and more like compiled ones."""
    if isinstance(value, tuple):
        return type(value)(*map(_plain, value))
    return value.data if isinstance(value, np.ndarray) else value


def _compile_all() -> tuple[dict[Any, Any], bool]:
    from concurrent.futures import ThreadPoolExecutor

    import numba
    from numba.core import event
    from numba.extending import register_jitable

    from wideshut._engine.kernels import covers, dominance, sparse, subgradient, swaps

    # Kernels allocate nothing, and counting references to their arrays would take half the time.
    options: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    kernels, is_cached, started = {}, True, threading.Event()
    for module in (covers, dominance, sparse, subgradient, swaps):
        for name, function in vars(module).items():
            if getattr(function, "__globals__", None) is not vars(module):
                continue
            if name.startswith("_"):
                register_jitable(no_cpython_wrapper=True, **options)(function)
                continue
            kernels[function] = numba.njit(nogil=True, **options)(function)
            try:
                kernels[function].enable_caching()
            except RuntimeError:  # There is no folder that it may write to.
                is_cached = False

    class Notice(event.Listener):
        def on_start(self, _: Any) -> None:
            if not started.is_set():
                started.set()
                logging.getLogger("wideshut").warning(_ONCE if is_cached else _EACH_TIME)

        def on_end(self, _: Any) -> None:
            pass

    def build(function: Any) -> None:
        *parameters, _ = get_type_hints(function).values()
        kernels[function].compile(tuple(map(numba.typeof, map(_sample, parameters))))
        kernels[function].disable_compile()

    # In a thread of its own, since a Ctrl-C that arrives within one of LLVM's callbacks is lost.
    with event.install_listener("numba:compile", Notice()), ThreadPoolExecutor(1) as pool:
        list(pool.map(build, kernels))
    return kernels, not started.is_set()


_ONCE = "Compiling the search engine. This happens once, and is outside any time limit."
_EACH_TIME = (
    "Compiling the search engine, outside any time limit. To do it only once, set "
    "NUMBA_CACHE_DIR to a folder that can be written."
)


def _sample(kind: Any) -> Any:
    """A value of the type that a kernel's annotation names."""
    if kind is np.random.Generator:
        return np.random.default_rng(0)
    if hasattr(kind, "_fields"):
        return kind(*map(_sample, get_type_hints(kind).values()))
    if kind in (bool, int, float):
        return kind()
    # `NDArray[T]` has the argument T from numpy 2.5 on, and before that a shape and `dtype[T]`.
    last = get_args(kind)[-1]
    return np.empty(0, (get_args(last) or (last,))[0])
