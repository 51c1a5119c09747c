"""The `@kernel` decorator, for a function that numba compiles."""

from collections.abc import Callable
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
    record = np.array([constants], _layout(constants)).view(np.recarray)[0]
    return cast(T, record)


def _layout(constants: Any) -> np.dtype[Any]:
    if not hasattr(constants, "_fields"):
        return np.dtype((np.float64, np.shape(constants)))
    return np.dtype([(name, _layout(value)) for name, value in constants._asdict().items()])
