"""A frame of a race, with its pixels found by their place on the course."""

import numpy as np
import pygame

from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.drawing.picture import Extras, Picture


class Frame:
    def __init__(self, race, time_s, **extras):
        self.moment = Moment.of(race, time_s)
        picture = Picture(race.scenario, race.duration_s, Overlays())
        picture.extras = Extras(**extras)
        picture.draw(canvas := Canvas(pygame.Surface((800, 600))), self.moment, 0.0)
        water = canvas.within(picture.layout(canvas).water)
        self._pixels = pygame.surfarray.array3d(water.surface).astype(int)
        self._view = picture.draw_scene(water, self.moment, 0.0)

    def around(self, point_m, within_px):
        """The colours there, a row each."""
        x, y = np.rint(self._view.to_px(*point_m)).astype(int) - within_px
        assert min(x, y) >= 0, f"{point_m} is out of view"
        return self._pixels[x : x + 2 * within_px + 1, y : y + 2 * within_px + 1].reshape(-1, 3)

    def shows(self, colour, point_m, within_px=2):
        return np.abs(self.around(point_m, within_px) - colour).max(axis=1).min() < 25
