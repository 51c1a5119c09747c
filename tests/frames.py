"""A frame of a race, with its pixels found by their place on the course."""

from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import pygame

from racesim.controller.race import Overlays, RaceController
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.picture import Picture


@contextmanager
def words_drawn():
    """A set, which holds them once the block has ended."""
    words = set()
    with patch.object(Canvas, "text", autospec=True, side_effect=Canvas.text) as text:
        yield words
    words.update(call.args[1] for call in text.call_args_list)


def shown_at(race, time_s, steered=()):
    shown = RaceController(race, Overlays(), steered)
    shown.time_s = time_s
    return shown


class Frame:
    def __init__(self, race, time_s, lines=True, steered=(), **scenery):
        shown, picture = shown_at(race, time_s, steered), Picture(Overlays(lines=lines))
        drawn = (shown.frame(), shown.scenery()._replace(**scenery), 0.0)
        with words_drawn() as self.words:
            picture.draw(canvas := Canvas(pygame.Surface((800, 600))), *drawn)
        water = canvas.within(picture.room.water)
        self.pixels = pygame.surfarray.array3d(water.surface).astype(int)
        self.boats, self._view = drawn[0].boats, picture.draw_scene(water, *drawn).view

    def around(self, point_m, within_px):
        """The colours there, a row each."""
        x, y = np.rint(self._view.to_px(*point_m)).astype(int) - within_px
        assert min(x, y) >= 0, f"{point_m} is out of view"
        return self.pixels[x : x + 2 * within_px + 1, y : y + 2 * within_px + 1].reshape(-1, 3)

    def shows(self, colour, point_m, within_px=2):
        return np.abs(self.around(point_m, within_px) - colour).max(axis=1).min() < 25
