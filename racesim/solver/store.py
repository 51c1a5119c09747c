"""Solved tables, stored under their game's fingerprint: shipped ones first, then the user's own."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np
import psutil
from filelock import FileLock, Timeout
from numpy.typing import NDArray

from racesim import files, progress
from racesim.errors import InputError

SHIPPED = files.ASSETS / "tables"

Arrays = dict[str, NDArray[Any]]

_lent: dict[str, Arrays] = {}

# What reading an archive raises, depending on where the damage falls.
_DAMAGE = (
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    TokenError,
    TypeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)


def table_name(kind: str, revision: int, settings: object) -> str:
    """`settings` is all that the table depends on, as nested tuples."""
    digest = hashlib.sha256(json.dumps([revision, _essentials(settings)]).encode())
    return f"{kind}-{digest.hexdigest()[:16]}"


def _essentials(settings: Any) -> object:
    """Without the last fields that are at their defaults, so that a new one outdates no table."""
    if not isinstance(settings, tuple):
        return settings
    values, defaults = list(settings), list(getattr(settings, "_field_defaults", {}).values())
    while defaults and values[-1] == defaults.pop():
        values.pop()
    return [_essentials(value) for value in values]


def fetch(name: str, solve: Callable[[], Arrays]) -> Arrays:
    """The table, solved now if it is stored nowhere."""
    if table := read(name):
        return table
    path = files.tables_folder() / f"{name}.npz"
    with _sole_solver(path):
        if table := read(name):  # another process got there first
            return table
        if _is_there(path):
            progress.notify(f"warning: the stored table {path} is damaged; solving it again")
        keep(name, table := solve())
        return table


def renew(name: str, solve: Callable[[], Arrays]) -> Arrays:
    """Solved now, and from here on used by this process in place of any that is shipped."""
    keep(name, table := solve())
    lend(name, table)
    return table


def read(name: str) -> Arrays | None:
    """None if the table is missing or damaged. The archive's checksums catch a changed byte."""
    if name in _lent:
        return _lent[name]
    for folder in (SHIPPED, files.tables_folder()):
        with suppress(*_DAMAGE), (folder / f"{name}.npz").open("rb") as file, np.load(file) as npz:
            table = dict(npz)
            if table.pop("contents").tolist() == [name, *table]:
                return table
    return None


def is_shipped(name: str) -> bool:
    return _is_there(SHIPPED / f"{name}.npz")


def lend(name: str, table: Arrays) -> None:
    """Let this process use a table that is not on its disk."""
    _lent[name] = table


def keep(name: str, table: Arrays) -> None:
    """If it cannot be kept, say so and carry on."""
    contents: dict[str, Any] = {"contents": [name, *table], **table}
    try:
        with files.replacing(files.tables_folder() / f"{name}.npz") as file:
            np.savez_compressed(file, **contents)
    except InputError as error:
        progress.notify(f"warning: the solved table is not stored ({error}); set RACESIM_CACHE")


def require_memory(needed_bytes: float, setting: str) -> None:
    if needed_bytes > (free_bytes := psutil.virtual_memory().available):
        raise InputError(
            f"{setting} needs {needed_bytes / 1e9:,.1f} GB of memory, and"
            f" {free_bytes / 1e9:.1f} GB is free"
        )


@contextmanager
def _sole_solver(table: Path) -> Iterator[None]:
    """Wait for any other process that is solving this table."""
    lock = FileLock(table.with_suffix(".lock"))
    with ExitStack() as held:
        # The lock only saves work: writes are atomic, so where there can be none, go without.
        with suppress(OSError):
            try:
                held.enter_context(lock.acquire(timeout=0))
            except Timeout:
                with progress.task("Waiting for another process to solve this game"):
                    held.enter_context(lock.acquire())
        yield


def _is_there(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file()
    return False
