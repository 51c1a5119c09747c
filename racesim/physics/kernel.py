"""The `@kernel` decorator: numba, with a cache that cannot go stale and a notice on compiling."""

import hashlib
import inspect
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from racesim import files, progress

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so threads may share the work."""
    return _compiled(function, inlined=False)


def inlined_kernel(function: F) -> F:
    """A kernel that is copied into its callers: to spare a hot call, or to allow vector lanes."""
    return _compiled(function, inlined=True)


def _compiled(function: F, inlined: bool) -> F:
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    # numba reads this setting as it decorates. Put back, it leaves users' own kernels alone.
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled = numba.njit(
            function,
            cache=folder is not None,
            nogil=True,
            forceinline=inlined,
            no_cfunc_wrapper=True,
            error_model="numpy",
        )
    finally:
        numba.config.CACHE_DIR = users_folder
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


@cache
def _cache_folder(package: Path) -> Path | None:
    """A writable folder named for all the source that `package` can call, if one is to be had.

    numba itself watches only a kernel's own file, and would miss a change to a callee in another.
    """
    digest = hashlib.sha256()
    for source in sorted({*package.rglob("*.py"), *Path(__file__).parent.rglob("*.py")}):
        digest.update(source.read_bytes())
    root = Path(numba.config.CACHE_DIR or files.user_cache_folder())
    folder = root / "kernels" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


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
