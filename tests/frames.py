"""A frame of a race, with its pixels found by their place on the course."""

from contextlib import contextmanager
from unittest.mock import patch

import numpy as np
import pygame

from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.drawing.picture import Extras, Picture


@contextmanager
def words_drawn():
    """A set, which holds them once the block has ended."""
    words = set()
    with patch.object(Canvas, "text", autospec=True, side_effect=Canvas.text) as text:
        yield words
    words.update(call.args[1] for call in text.call_args_list)


class Frame:
    def __init__(self, race, time_s, lines=True, **extras):
        self.moment = Moment.of(race, time_s)
        picture = Picture(race.scenario, race.duration_s, Overlays(lines=lines))
        picture.extras = Extras(**extras)
        with words_drawn() as self.words:
            picture.draw(canvas := Canvas(pygame.Surface((800, 600))), self.moment, 0.0)
        water = canvas.within(picture.layout(canvas).water)
        self.pixels = pygame.surfarray.array3d(water.surface).astype(int)
        self._view = picture.draw_scene(water, self.moment, 0.0)

    def around(self, point_m, within_px):
        """The colours there, a row each."""
        x, y = np.rint(self._view.to_px(*point_m)).astype(int) - within_px
        assert min(x, y) >= 0, f"{point_m} is out of view"
        return self.pixels[x : x + 2 * within_px + 1, y : y + 2 * within_px + 1].reshape(-1, 3)

    def shows(self, colour, point_m, within_px=2):
        return np.abs(self.around(point_m, within_px) - colour).max(axis=1).min() < 25
