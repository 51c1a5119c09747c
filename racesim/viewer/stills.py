"""The window's picture of a race, drawn with no screen."""

import numpy as np
import pygame
from numpy.typing import NDArray

from racesim.engine.race import Race
from racesim.scenario.settings import Scenario
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment, ShownRace
from racesim.viewer.drawing.overlays import Overlays
from racesim.viewer.drawing.picture import Picture


class Stills:
    """Of one race. The camera eases from each to the next."""

    def __init__(
        self,
        scenario: Scenario,
        duration_s: float,
        size_px: tuple[int, int],
        px_per_unit: float | None = None,
        has_charts: bool = True,
    ) -> None:
        self.picture = Picture(scenario, duration_s, Overlays(charts=has_charts), footer_height=0)
        self._size_px, self._px_per_unit = size_px, px_per_unit

    def rgb(self, race: ShownRace, time_s: float, elapsed_s: float) -> NDArray[np.uint8]:
        """As `[down, across, colour]`. `elapsed_s` is the viewer's time since the last one."""
        canvas = Canvas(pygame.Surface(self._size_px), self._px_per_unit)
        self.picture.draw(canvas, Moment.of(race, time_s), elapsed_s)
        if isinstance(race, Race) and time_s == race.duration_s:
            self.picture.draw_result(canvas, race)
        pixels = bytearray(pygame.image.tobytes(canvas.surface, "RGB"))
        return np.frombuffer(pixels, np.uint8).reshape(*self._size_px[::-1], 3)
