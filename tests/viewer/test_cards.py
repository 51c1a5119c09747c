"""What cards leave uncovered and how they name skippers, read back from the pixels."""

from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pygame
import pytest

from racesim import load_scenario, run_race
from racesim.controller.race import Overlays
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.cards import draw_cards
from racesim.viewer.drawing.picture import Picture
from tests.crew import Holds, situation
from tests.frames import shown_at
from tests.viewer.hands import press, sailing


def pixels(canvas):
    return pygame.surfarray.array3d(canvas.surface)


def where_is(colour, picture):
    return np.abs(picture.astype(int) - colour).max(axis=2) < 6


def finish(race, size_px=(640, 480), more=()):
    """Before the result is shown, and after."""
    shown, picture = shown_at(race, race.duration_s), Picture(Overlays())
    canvas, frame = Canvas(pygame.Surface(size_px)), shown.frame()
    picture.draw(canvas, frame, shown.scenery(), 0.0)
    water = canvas.px_rect(picture.room.water)
    before = pixels(canvas)
    frame.result.rows += more
    draw_cards(canvas, picture.room, frame)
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
    screen, race = sailing(load_scenario("paper"), b="router")
    press(screen, pygame.K_m)
    race._map.evaluator.result()
    if not is_ready:
        race._map.evaluator = Future()
    frames, canvas = [], Canvas(pygame.Surface((640, 480)))
    for race.countdown_s in (0, 3):
        screen.frame(canvas, 0.0)
        frames.append(pixels(canvas.within(screen.picture.room.water)))
    without, counting = frames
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
