"""The memory that a video takes, short and long: `python -m benchmarks.video`."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from racesim import run_race, save_replay
from racesim.viewer.video import FORMATS

FILMED_S = 400
FRAMES = (100, 800, 3200)


def peak_mb(*arguments: str) -> float:
    """Of the command and its ffmpeg together."""
    process = psutil.Popen([sys.executable, "-m", "racesim", *arguments], stdout=subprocess.DEVNULL)
    peak_bytes = 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            # A child that has not yet become ffmpeg would count its parent's memory again.
            encoders = [each for each in process.children() if "ffmpeg" in each.name()]
            family = [process, *encoders]
            peak_bytes = max(peak_bytes, sum(each.memory_info().rss for each in family))
        time.sleep(0.05)
    if process.returncode:
        sys.exit("the export failed")
    return peak_bytes / 1e6


def main(folder: Path) -> None:
    save_replay(run_race("optimal", "cover", seed=1), replay := folder / "race.json")
    for suffix in sys.argv[1:] or FORMATS:
        for frames in FRAMES:
            video, speed = (
                folder / f"race{suffix}",
                FILMED_S * FORMATS[suffix].frames_per_s / frames,
            )
            span = f"--to {FILMED_S} --speed {speed}".split()
            memory_mb = peak_mb("export", str(replay), "-o", str(video), *span)
            size_mb = video.stat().st_size / 1e6
            print(
                f"{suffix}, {frames:,} frames: {memory_mb:,.0f} MB of memory, {size_mb:.1f} MB file"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
