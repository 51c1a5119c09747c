"""A skipper's data files, which a tournament's workers are sent and do not read from a disk."""

import io
import os
from pathlib import Path
from typing import BinaryIO

from racesim.engine.policy import Policy
from racesim.errors import InputError

lent: dict[str, bytes] = {}
"""By path, as the skipper names it."""


def open_data_file(path: str | os.PathLike[str]) -> BinaryIO:
    """Open one of a policy's `data_files`. In a tournament, it is as it was at the start."""
    name = os.fspath(Path(path))
    try:
        return io.BytesIO(lent[name] if name in lent else Path(name).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read the data file {name}: {error.strerror}") from None


def read_all(policy: Policy) -> dict[str, bytes]:
    named = policy.data_files
    paths = [named] if isinstance(named, str | os.PathLike) else named
    return {os.fspath(Path(path)): open_data_file(path).read() for path in paths}
