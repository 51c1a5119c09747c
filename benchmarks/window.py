"""How fast the window draws and opens: `python -m benchmarks.window`."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np
import pygame

from racesim import run_race
from racesim.viewer.app import App
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.screens.playback import ReplayScreen

SIZE_PX = (1280, 800)
FRAMES = 1500
STARTS = 7

# The real command, which stops as the first frame of the race reaches the screen.
UNTIL_THE_FIRST_FRAME = """
import os
from racesim.cli.main import main
from racesim.viewer.screens.live import LiveScreen
draw = LiveScreen.frame
LiveScreen.frame = lambda *arguments: (draw(*arguments), os._exit(0))
main(["watch"])
"""


def frame_times_ms(keys: list[int]) -> list[float]:
    """Frames spread evenly over a whole race, after pressing `keys`."""
    race = run_race("optimal", "hysteresis", seed=1)
    screen, canvas = ReplayScreen(App(), None, race), Canvas(pygame.Surface(SIZE_PX))
    assert screen.analysing
    screen.analysing.result()
    for key in keys:
        screen.handle(pygame.Event(pygame.KEYDOWN, key=key))
    time.sleep(1)  # for the map to load
    times_ms = []
    for time_s in np.linspace(0, race.duration_s, FRAMES):
        screen.time_s = float(time_s)
        started_s = time.perf_counter()
        screen.frame(canvas, 1 / 60)
        times_ms.append(1000 * (time.perf_counter() - started_s))
    return times_ms


def median_run_s(*arguments: str) -> float:
    """The first run warms the caches, and is not counted."""
    times_s = []
    with tempfile.TemporaryDirectory() as folder:
        environment = {"SDL_VIDEODRIVER": "offscreen", **os.environ, "RACESIM_REPLAYS": folder}
        for _ in range(1 + STARTS):
            started_s = time.perf_counter()
            command = [sys.executable, *arguments]
            subprocess.run(command, env=environment, check=True, capture_output=True)
            times_s.append(time.perf_counter() - started_s)
    return statistics.median(times_s[1:])


def main() -> None:
    for label, keys in {"a frame": [], "with every overlay": [pygame.K_c, pygame.K_m]}.items():
        median_ms, slow_ms = np.percentile(frame_times_ms(keys), (50, 99))
        print(f"{label}: median {median_ms:.1f} ms, 99th percentile {slow_ms:.1f} ms")
    print(f"warm start to the first frame: {median_run_s('-c', UNTIL_THE_FIRST_FRAME):.2f} s")
    print(f"racesim --help: {median_run_s('-m', 'racesim', '--help'):.2f} s")


if __name__ == "__main__":
    main()
