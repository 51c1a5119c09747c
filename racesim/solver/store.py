"""Solved tables, stored under their game's fingerprint: shipped ones first, then the user's own."""

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from racesim import files, progress
from racesim.errors import InputError, out_of_memory

SHIPPED = files.ASSETS / "tables"
_STORED_NAMES = "*-" + 16 * "[0-9a-f]"
_MOST_TABLES, _MOST_DAYS_UNUSED = 60, 180  # a game has three or four

Arrays = dict[str, NDArray[Any]]

lent: dict[str, Arrays] = {}
"""Tables that this process uses in place of any on its disk."""
_fetched: set[str] = set()
_may_solve = ContextVar("may_solve", default=True)


@contextmanager
def without_solving() -> Iterator[None]:
    """Within it, a table that is stored nowhere raises `InputError`, and costs no minutes."""
    token = _may_solve.set(False)
    try:
        yield
    finally:
        _may_solve.reset(token)


def table_name(prefix: str, revision: int, settings: object) -> str:
    """`settings` is all that the table depends on, as nested tuples."""
    digest = hashlib.sha256(json.dumps([revision, _essentials(settings)]).encode())
    return f"{prefix}-{digest.hexdigest()[:16]}"


def _essentials(settings: Any) -> object:
    """Without the last fields that are at their defaults, so that a new one outdates no table."""
    if not isinstance(settings, tuple):
        return settings
    values, defaults = list(settings), list(getattr(settings, "_field_defaults", {}).values())
    while defaults and values[-1] == defaults.pop():
        values.pop()
    return [_essentials(value) for value in values]


def fetch(name: str, solve: Callable[[], Arrays], fresh: bool = False) -> Arrays:
    """The table, solved now if it is stored nowhere.

    A `fresh` one is solved anyway, and this process then uses it in place of any that is shipped.
    """
    _fetched.add(name)
    if not fresh and (table := read(name)):
        return table
    if not _may_solve.get():
        raise InputError("this game has not been solved")
    path = files.tables_folder() / f"{name}.npz"
    waiting = progress.task("Waiting for another process to solve this game")
    with files.locked(path.with_suffix(".lock"), waiting):
        if not fresh and (table := read(name)):  # another process got there first
            return table
        if not fresh and os.path.isfile(path):  # noqa: PTH113 - it never raises
            progress.notify(f"warning: the stored table {path} is damaged; solving it again")
        try:
            keep(name, table := solve())
        except MemoryError as error:  # or the skipper that wants the table would forfeit for it
            raise out_of_memory(error) from None
    if fresh:
        lent[name] = table
    return table


def read(name: str) -> Arrays | None:
    """None if the table is missing or damaged. The archive's checksums catch a changed byte."""
    if name in lent:
        return lent[name]
    for folder in (SHIPPED, files.tables_folder()):
        path = folder / f"{name}.npz"
        # A damaged archive can raise nearly anything, depending on where the damage falls.
        with suppress(Exception), path.open("rb") as file, np.load(file) as npz:
            table = dict(npz)
            if table.pop("contents").tolist() == [name, *table]:
                if folder != SHIPPED:
                    with suppress(OSError):  # a cache may be read-only
                        os.utime(path)  # so that it is not discarded as unused
                return table
    return None


def unshipped_tables_in_use() -> dict[str, Arrays]:
    """What another machine would otherwise have to solve, to do as this process has done."""
    unshipped = _fetched - {path.stem for path in SHIPPED.glob("*.npz")}
    return {name: table for name in unshipped if (table := read(name))}


def keep(name: str, table: Arrays) -> None:
    """If it cannot be kept, say so and carry on."""
    contents: dict[str, Any] = {"contents": [name, *table], **table}
    try:
        with files.overwriting(files.tables_folder() / f"{name}.npz") as file:
            np.savez_compressed(file, **contents)
    except InputError as error:
        progress.notify(f"warning: the solved table is not stored ({error}); set RACESIM_CACHE")
    for suffix in (".npz", ".lock"):
        stored = files.tables_folder().glob(_STORED_NAMES + suffix)
        files.discard_unused(stored, _MOST_TABLES, _MOST_DAYS_UNUSED)
