"""How fast the window draws and opens: `python -m benchmarks.window [SCENARIO]`."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

import numpy as np
import pygame

from racesim import load_scenario
from racesim.arrays import Floats
from racesim.controller.setup import RaceSetup
from racesim.skippers.finding import find_skipper
from racesim.viewer.app import App
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.preferences import Preferences
from racesim.viewer.screens.live import LiveScreen

FRAME_S = 1 / 60
SPEED = 16  # too fast to be slowed, so each frame has more sailing to do than a person's would
# The scenario, who sails, the pace, and the keys pressed. A key that steers stays down.
CASES = {
    "match, as it opens": ("match", ("optimal", "cover"), SPEED, []),
    "match, with every overlay": ("match", ("optimal", "cover"), SPEED, [pygame.K_c, pygame.K_m]),
    "short-match, steered with the assist": (
        "short-match",
        ("human", "cover"),
        SPEED,
        [pygame.K_LEFT],
    ),
    "club-match, with two searches and the coach": (
        "club-match",
        ("optimal",) * 2,
        None,
        [pygame.K_c],
    ),
}
LONGEST_S = 480.0  # of a race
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


def frame_times_ms(
    size_px: tuple[int, int],
    scenario: str,
    names: tuple[str, ...],
    speed: int | None,
    keys: list[int],
) -> Floats:
    """Of a live race, sailing and coaching included, as `[frame, by the clock or of CPU]`."""
    skippers = (find_skipper(names[0]), find_skipper(names[1]))
    setup = RaceSetup(skippers, load_scenario(scenario), seed=1, speed=speed)
    screen = LiveScreen(App(preferences=Preferences(sound=False)), None, setup)
    (race := screen.controller).start_now()
    if race.coach_to_come:
        race.coach_to_come.result()
    for key in keys:
        screen.handle(pygame.Event(pygame.KEYDOWN, key=key))
    time.sleep(2)  # for the map to load
    canvas, times_s = Canvas(pygame.Surface(size_px)), []
    while not race.recorded and race.time_s < LONGEST_S:
        started_s, used_s = time.perf_counter(), time.process_time()
        screen.frame(canvas, FRAME_S)
        times_s.append((taken_s := time.perf_counter() - started_s, time.process_time() - used_s))
        time.sleep(max(FRAME_S - taken_s, 0))
    return np.asarray(1000 * np.array(times_s))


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
        for label in (each for each in CASES if each.startswith(tuple(sys.argv[1:]) or "")):
            times_ms = frame_times_ms(size_px, *CASES[label])
            (median_ms, cpu_ms), (slow_ms, slow_cpu_ms) = np.percentile(times_ms, (50, 99), axis=0)
            print(
                f"{size_px}, {label}: median {median_ms:.1f} ms, 99th percentile {slow_ms:.1f} ms"
                f" (of CPU, {cpu_ms:.1f} and {slow_cpu_ms:.1f});"
                f" {np.sum(times_ms[:, 0] > 1000 * FRAME_S)} of {len(times_ms):,} frames late"
            )
    print(f"warm start to the first frame: {median_run_s('-c', UNTIL_THE_FIRST_FRAME):.2f} s")
    print(f"racesim --help: {median_run_s('-m', 'racesim', '--help'):.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RACESIM_REPLAYS"] = folder
        main()
