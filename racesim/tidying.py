"""Keeping the user's cache from growing without end."""

import os
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

_DAY_S = 86_400


def note_use(path: Path) -> None:
    with suppress(OSError):  # a cache may be read-only
        os.utime(path)


def discard_unused(paths: Iterable[Path], most_kept: int, most_days: float) -> None:
    """Of files or folders that can all be made again, keep only those that were last used."""
    with suppress(OSError):  # another process may be tidying too
        used_s = {path: path.stat().st_mtime for path in paths}
        for place, path in enumerate(sorted(used_s, key=used_s.__getitem__, reverse=True)):
            if place >= most_kept or used_s[path] < time.time() - most_days * _DAY_S:
                shutil.rmtree(path) if path.is_dir() else path.unlink()
