"""Where compiled code is kept, so that it is never used stale or damaged, nor compiled twice."""

import hashlib
import io
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, BinaryIO

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from racesim import files, progress
from racesim.compiling import shortcuts

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_IN_EVERY_KERNEL = (Path(__file__).parent, Path(__file__).parents[1] / "physics")
_LOCK_WAIT_S = 0.2
_FOLDER_NAMES = 16 * "[0-9a-f]"
_MOST_FOLDERS, _MOST_DAYS_UNUSED = 24, 30  # a release has one for each package with kernels


class KernelCache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        # numba reads this setting as it makes a cache. Put back, it leaves users' kernels alone.
        with _setting_the_folder:
            users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                super().__init__(function)
            finally:
                numba.config.CACHE_DIR = users_folder
        name, stamp = self._impl.filename_base, self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, name, stamp)
        self._index = Path(self.cache_path, f"{name}.nbi")

    @property
    def is_empty(self) -> bool:
        return not os.path.isfile(self._index)  # noqa: PTH113 - it never raises

    def claim(self) -> bool:
        """Lock the kernel for compiling. False, after a short wait, if another process has it."""
        from filelock import Timeout  # slow to import

        with suppress(OSError, NotImplementedError):  # it only saves work, so may be done without
            try:
                self._lock.acquire(timeout=_LOCK_WAIT_S)
            except Timeout:
                return False
        return True

    def release(self) -> None:
        self._lock.release()

    @cached_property
    def _lock(self) -> Any:
        from filelock import FileLock

        return FileLock(self._index.with_suffix(".lock"))

    def load_overload(self, signature: object, context: object) -> Any:
        shortcuts.prepare_to_load(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def cache_for(function: Callable[..., Any]) -> KernelCache | None:
    """None if there is nowhere to write."""
    with _setting_the_folder:
        folder = _cache_folder(Path(function.__code__.co_filename).parent)
    return KernelCache(function, folder) if folder else None


_setting_the_folder = threading.Lock()


@cache
def _cache_folder(package: Path) -> Path | None:
    """A writable folder named for all the source that `package` can call, if one is to be had.

    numba itself watches only a kernel's own file, and would miss a change to a callee in another.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    sources = {it for each in (package, *_IN_EVERY_KERNEL) for it in each.rglob("*.py")}
    for source in sorted(sources):
        digest.update(source.read_bytes())
    root = Path(numba.config.CACHE_DIR or files.user_cache_folder())
    folder = root / "kernels" / digest.hexdigest()[:16]
    try:
        files.try_writing_in(folder)
    except OSError:
        return None
    # Writing in the folder has marked it as used, so it is not discarded.
    files.discard_unused(folder.parent.glob(_FOLDER_NAMES), _MOST_FOLDERS, _MOST_DAYS_UNUSED)
    return folder


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """numba's files, each ending in a checksum, which its unpickling never reaches.

    Catching errors would not do: damaged machine code loads, and then crashes or miscalculates.
    """

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):  # a full disk costs only another compilation
            super().save(key, data)

    def _load_index(self) -> Any:
        return super()._load_index() if _is_intact(Path(self._index_path)) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_intact(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[BinaryIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())


def _is_intact(path: Path) -> bool:
    try:
        stored = path.read_bytes()
    except OSError:
        return False
    if hashlib.sha256(stored[:-_CHECKSUM_BYTES]).digest() == stored[-_CHECKSUM_BYTES:]:
        return True
    _warn_once(path.parents[1])
    return False


@cache
def _warn_once(folder: Path) -> None:
    progress.notify(f"warning: compiled code in {folder} is damaged; compiling it again")
