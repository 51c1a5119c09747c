"""Refusing at once a solve that would not fit."""

import psutil

from racesim.errors import InputError


def require_memory(needed_bytes: float, setting: str) -> None:
    if needed_bytes > (free_bytes := psutil.virtual_memory().available):
        needed, free = f"{needed_bytes / 1e9:,.1f} GB", f"{free_bytes / 1e9:.1f} GB"
        raise InputError(f"{setting} needs {needed} of memory, and {free} is free")
