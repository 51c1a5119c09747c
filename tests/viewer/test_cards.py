"""What cards leave uncovered and how they name skippers, read back from the pixels."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pygame
import pytest

from racesim import load_scenario, run_race
from racesim.skippers.finding import find_skipper
from racesim.viewer.app import App
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.drawing.picture import Picture
from racesim.viewer.screens.live import LiveScreen
from racesim.viewer.screens.navigation import RaceSetup
from tests.crew import Holds, situation


def pixels(canvas):
    return pygame.surfarray.array3d(canvas.surface)


def where_is(colour, picture):
    return np.abs(picture.astype(int) - colour).max(axis=2) < 6


def finish(race, size_px=(640, 480), more=()):
    """Before the result is shown, and after."""
    picture = Picture(race.scenario, race.duration_s, Overlays())
    picture.draw(canvas := Canvas(pygame.Surface(size_px)), Moment.of(race, race.duration_s), 0.0)
    before = pixels(canvas)
    picture.draw_result(canvas, race, more)
    water = canvas.px_rect(picture.layout(canvas).water)
    return before, pixels(canvas), slice(water.top, water.bottom)


@pytest.mark.parametrize("size_px", [(640, 480), (1280, 800)], ids=str)
@pytest.mark.parametrize("b_m", [(0, -60), (0, -150), (0, -900), (150, -200), (400, 0)], ids=str)
def test_the_result_covers_neither_boat(size_px, b_m):
    race = run_race(Holds, Holds, situation((0, 0, "port"), (*b_m, "port"), seconds=1))
    before, after, water = finish(race, size_px, [("Match", "A 1–0 B, best of 3")])
    assert (before != after).any()
    for colour in theme.BOATS:
        hull = where_is(colour, before[:, water])
        assert hull.any()
        assert np.array_equal(after[:, water][hull], before[:, water][hull])


@pytest.mark.parametrize("is_ready", [True, False], ids=["caption", "progress"])
def test_the_countdown_covers_no_words_about_the_map(is_ready):
    skippers = (find_skipper("human"), find_skipper("router"))
    screen = LiveScreen(App(), None, RaceSetup(skippers, load_scenario("paper"), 1))
    screen.handle(pygame.Event(pygame.KEYDOWN, key=pygame.K_m))
    screen._map.result()
    if not is_ready:
        screen._map = Future()
    frames, canvas = [], Canvas(pygame.Surface((640, 480)))
    for screen.countdown_s in (0, 0, 3):  # the caption comes a frame after the map
        screen.frame(canvas, 0.0)
        frames.append(pixels(canvas.within(screen.picture.layout(canvas).water)))
    _, without, counting = frames
    panels = where_is(theme.PANEL, without)
    assert (counting != without).any()
    assert np.array_equal(counting[panels], without[panels])


def test_a_skipper_is_shown_without_the_folders_of_its_file():
    race = run_race(Holds, Holds, situation((0, 90, "port"), (200, 0, "port"), seconds=1))
    paths = ("/home/somebody/boats/mine.py", r"C:\Users\somebody\theirs.py:Cover")
    _, shown, _ = finish(replace(race, skippers=paths))
    before, expected, water = finish(replace(race, skippers=("mine.py", "theirs.py:Cover")))
    words = (before != expected).any(axis=2)
    words[:, : water.start] = True  # the scoreboard
    assert np.array_equal(shown[words], expected[words])
