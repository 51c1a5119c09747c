"""The `@kernel` decorator, for a function that numba compiles."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np

from racesim.compiling.kernels import Kernel

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so threads may share the work."""
    return cast(F, Kernel(function, is_inlined=False))


def inlined_kernel(function: F) -> F:
    """A kernel that is copied into its callers: to spare a hot call, or to allow vector lanes."""
    return cast(F, Kernel(function, is_inlined=True))


def packed(constants: T) -> T:
    """Nested named tuples of floats as one NumPy record, whose fields read just the same.

    Kernels pass a record as a pointer, but would copy a tuple's every number at every call.
    """
    return cast(T, np.array([constants], _dtype_of(constants))[0])


class _Record(np.void):  # type: ignore[misc, unused-ignore]
    """As `np.record`, which is several times slower to hand to a kernel."""

    def __getattr__(self, name: str) -> Any:
        if name in (self.dtype.names or ()):
            return self[name]
        raise AttributeError(name)


def _dtype_of(constants: Any) -> np.dtype[Any]:
    if not hasattr(constants, "_fields"):
        return np.dtype((np.float64, np.shape(constants)))
    return _record_dtype(tuple((name, _dtype_of(it)) for name, it in constants._asdict().items()))


@cache
def _record_dtype(fields: tuple[tuple[str, Any], ...]) -> np.dtype[Any]:
    """Always the same object, or numba would compare it field by field at every call."""
    return np.dtype((_Record, list(fields)))
