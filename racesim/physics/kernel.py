"""The `@kernel` decorator: numba, with a cache that cannot go stale and a notice on compiling."""

import hashlib
import inspect
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from racesim import files, progress

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so threads may share the work."""
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    # numba reads this setting as it decorates. Put back, it leaves users' own kernels alone.
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        compiled = numba.njit(function, cache=folder is not None, nogil=True, error_model="numpy")
    finally:
        numba.config.CACHE_DIR = users_folder
    return cast(F, compiled)


@cache
def _cache_folder(package: Path) -> Path | None:
    """A writable folder named for all the source that `package` can call, if one is to be had.

    numba itself watches only a kernel's own file, and would miss a change to a callee in another.
    """
    digest = hashlib.sha256()
    for source in sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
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

    def on_start(self, compiling: Any) -> None:
        dispatcher = compiling.data["dispatcher"]
        if self._outermost is None and dispatcher.py_func.__module__.startswith("racesim."):
            self._outermost = dispatcher
            self._shown.enter_context(progress.task("Compiling (first run only)"))

    def on_end(self, compiling: Any) -> None:
        if compiling.data["dispatcher"] is self._outermost:
            self._outermost = None
            self._shown.close()


event.register("numba:compile", _CompileNotice())
