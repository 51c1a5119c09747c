"""Refusing at once a solve that would not fit."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from racesim.errors import InputError

_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")
# Of address space, for the libraries and threads that a solve starts. They abort if they lack it.
_SPARE_BYTES = 300_000_000
# The files of a group's cap and of its use, and the lines of its statistics that count cached
# files. Those count as used, but give way to a solve.
_V1 = ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_active_file", "total_inactive_file")
_V2 = ("memory.max", "memory.current", "active_file", "inactive_file")


def require_memory(needed_bytes: float, setting: str) -> None:
    limits = [(psutil.virtual_memory().available, ""), *_free_under_ulimits()]
    limits += [(each, " under the container's cap") for each in _free_in_cgroups()]
    free_bytes, under = min(limits)
    if needed_bytes > free_bytes:
        needed, free = _size(needed_bytes), _size(max(free_bytes, 0))
        raise InputError(f"{setting} needs {needed} of memory, and {free} is free{under}")


def _size(size_bytes: float) -> str:
    return f"{size_bytes / 1e9:,.1f} GB" if size_bytes >= 1e9 else f"{size_bytes / 1e6:.0f} MB"


def _free_under_ulimits() -> Iterator[tuple[int, str]]:
    process = psutil.Process()
    if not hasattr(process, "rlimit"):  # psutil has it where the limits are enforced
        return
    used = process.memory_info()
    for limit, used_bytes, flag in (
        (psutil.RLIMIT_AS, used.vms + _SPARE_BYTES, "-v"),
        (psutil.RLIMIT_DATA, used.data, "-d"),
    ):
        if (most_bytes := process.rlimit(limit)[0]) != psutil.RLIM_INFINITY:
            yield most_bytes - used_bytes, f" under ulimit {flag}"


def _free_in_cgroups() -> Iterator[int]:
    """Any group above ours may hold the cap. In a container, ours may be mounted as the root."""
    with suppress(OSError, ValueError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            mount, names = (_CGROUPS / "memory", _V1) if controllers else (_CGROUPS, _V2)
            own = PurePosixPath(path.lstrip("/"))
            for group in (own, *own.parents):
                with suppress(OSError, ValueError):  # there is no such group, or its cap is "max"
                    yield _free_in(mount / group, *names)


def _free_in(group: Path, cap: str, used: str, *cached: str) -> int:
    free_bytes = int((group / cap).read_text()) - int((group / used).read_text())
    with suppress(OSError):
        counts = map(str.split, (group / "memory.stat").read_text().splitlines())
        free_bytes += sum(int(count) for name, count in counts if name in cached)
    return free_bytes
