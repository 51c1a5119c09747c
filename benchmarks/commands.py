"""Timing the real command, from start to end."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

_MEMORY_SAMPLED_EVERY_S = 0.5  # more often would slow what is timed


def run_racesim(*arguments: object, folder: Path | None = None) -> tuple[float, float]:
    """Its seconds, and the peak memory of all its processes in MB."""
    command = [sys.executable, "-m", "racesim", *map(str, arguments)]
    started_s, peak_bytes = time.perf_counter(), 0
    process = psutil.Popen(
        command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while True:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak_bytes = max(peak_bytes, sum(each.memory_full_info().pss for each in family))
        with suppress(psutil.TimeoutExpired):
            if status := process.wait(_MEMORY_SAMPLED_EVERY_S):
                raise subprocess.CalledProcessError(status, command)
            return time.perf_counter() - started_s, peak_bytes / 1e6
