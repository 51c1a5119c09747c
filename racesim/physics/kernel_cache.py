"""Where compiled code is kept, so that it is never used stale or damaged."""

import hashlib
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile

from racesim import files, progress

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_for(function: Callable[..., Any]) -> FunctionCache | None:
    """None if there is nowhere to write."""
    if not (folder := _cache_folder(Path(function.__code__.co_filename).parent)):
        return None
    # numba reads this setting as it makes a cache. Put back, it leaves users' own kernels alone.
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        kept = FunctionCache(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    stamp = kept._impl.locator.get_source_stamp()
    kept._cache_file = _CheckedFiles(kept.cache_path, kept._impl.filename_base, stamp)
    return kept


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
        files.try_writing_in(folder)
    except OSError:
        return None
    return folder


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """numba's files, each ending in a checksum, which its unpickling never reaches.

    Catching errors would not do: damaged machine code loads, and then crashes or miscalculates.
    """

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):  # a full disk costs only another compilation
            super().save(key, data)

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(Path(self._index_path)) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[BinaryIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())


def _is_whole(path: Path) -> bool:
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
