"""The `@kernel` decorator: numba, with a cache that cannot go stale and a notice on compiling."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from racesim import progress
from racesim.physics.kernel_cache import cache_for

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so threads may share the work."""
    return _compiled(function, inlined=False)


def inlined_kernel(function: F) -> F:
    """A kernel that is copied into its callers: to spare a hot call, or to allow vector lanes."""
    return _compiled(function, inlined=True)


def _compiled(function: F, inlined: bool) -> F:
    compiled = numba.njit(
        function, nogil=True, forceinline=inlined, no_cfunc_wrapper=True, error_model="numpy"
    )
    if kept := cache_for(function):
        compiled._cache = kept  # as `cache=True` does, with numba's own
    return cast(F, compiled)


def packed(constants: T) -> T:
    """Nested named tuples of floats as one NumPy record, whose fields read just the same.

    Kernels pass a record as a pointer, but would copy a tuple's every number at every call.
    """
    record = np.array([constants], _layout(constants)).view(np.recarray)[0]
    return cast(T, record)


def _layout(constants: Any) -> np.dtype[Any]:
    if not hasattr(constants, "_fields"):
        return np.dtype((np.float64, np.shape(constants)))
    return np.dtype([(name, _layout(value)) for name, value in constants._asdict().items()])


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Shows a progress task while one of our kernels compiles. numba compiles under one lock."""

    def __init__(self) -> None:
        self._outermost: object = None
        self._shown = ExitStack()
        self.total_s = 0.0

    def on_start(self, compiling: Any) -> None:
        dispatcher = compiling.data["dispatcher"]
        if self._outermost is None and dispatcher.py_func.__module__.startswith("racesim."):
            self._outermost = dispatcher
            self.total_s -= time.perf_counter()
            self._shown.enter_context(progress.task("Compiling (first run only)"))

    def on_end(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] is self._outermost:
            self._outermost = None
            self.total_s += time.perf_counter()
            self._shown.close()


def seconds_compiling() -> float:
    """So far in this process, so that a solve can leave it out of its time."""
    return _notice.total_s


_notice = _CompileNotice()
event.register("numba:compile", _notice)
