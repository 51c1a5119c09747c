"""How fast the window draws and opens: `python -m benchmarks.window`."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np
import pygame

from racesim import load_scenario
from racesim.skippers.finding import find_skipper
from racesim.viewer.app import App
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.screens.live import LiveScreen
from racesim.viewer.screens.navigation import RaceSetup

FRAME_S = 1 / 60
EVERY_OVERLAY = [pygame.K_c, pygame.K_m]  # the rest begin on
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


def frame_times_ms(size_px: tuple[int, int], keys: list[int]) -> list[float]:
    """Of a whole live race at 60 frames a second, sailing and coaching included."""
    skippers = (find_skipper("optimal"), find_skipper("cover"))
    screen = LiveScreen(App(), None, RaceSetup(skippers, load_scenario("match"), seed=1, speed=16))
    assert screen.coach
    screen.coach.result()
    for key in keys:
        screen.handle(pygame.Event(pygame.KEYDOWN, key=key))
    time.sleep(2)  # for the map to load
    canvas, times_ms = Canvas(pygame.Surface(size_px)), []
    while not screen.reviewable_race():
        started_s = time.perf_counter()
        screen.frame(canvas, FRAME_S)
        times_ms.append(1000 * (taken_s := time.perf_counter() - started_s))
        time.sleep(max(FRAME_S - taken_s, 0))
    return times_ms


def median_run_s(*arguments: str) -> float:
    """The first run warms the caches, and is not counted."""
    environment, times_s = {"SDL_VIDEODRIVER": "offscreen", **os.environ}, []
    for _ in range(1 + STARTS):
        started_s = time.perf_counter()
        subprocess.run(
            [sys.executable, *arguments], env=environment, check=True, capture_output=True
        )
        times_s.append(time.perf_counter() - started_s)
    return statistics.median(times_s[1:])


def main() -> None:
    for size_px in ((1280, 800), (1920, 1080)):
        for label, keys in {"as it opens": [], "with every overlay": EVERY_OVERLAY}.items():
            times_ms = np.array(frame_times_ms(size_px, keys))
            median_ms, slow_ms = np.percentile(times_ms, (50, 99))
            print(
                f"{size_px}, {label}: median {median_ms:.1f} ms, 99th percentile {slow_ms:.1f} ms;"
                f" {np.sum(times_ms > 1000 * FRAME_S)} of {len(times_ms):,} frames late"
            )
    print(f"warm start to the first frame: {median_run_s('-c', UNTIL_THE_FIRST_FRAME):.2f} s")
    print(f"racesim --help: {median_run_s('-m', 'racesim', '--help'):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RACESIM_REPLAYS"] = folder
        main()
