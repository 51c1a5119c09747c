"""The window's picture of a race, drawn with no screen."""

import numpy as np
import pygame
from numpy.typing import NDArray

from racesim.coach.advice import Coach
from racesim.controller.race import Overlays, RaceController
from racesim.engine.race import RaceRecord
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.cards import draw_cards
from racesim.viewer.drawing.picture import Picture


class Stills:
    """Of one race. The camera eases from each to the next."""

    def __init__(
        self,
        duration_s: float,
        size_px: tuple[int, int],
        px_per_unit: float | None = None,
        has_charts: bool = True,
        coach: Coach | None = None,
    ) -> None:
        self._coach = coach
        self._overlays = Overlays(charts=has_charts)
        self._picture = Picture(self._overlays, footer_height=0)
        self._duration_s, self._size_px, self._px_per_unit = duration_s, size_px, px_per_unit

    def rgb(self, race: RaceRecord, time_s: float, elapsed_s: float) -> NDArray[np.uint8]:
        """As `[down, across, colour]`. `elapsed_s` is the viewer's time since the last one."""
        shown = RaceController(race, self._overlays)
        shown.time_s, shown.duration_s, shown.coach = time_s, self._duration_s, self._coach
        canvas = Canvas(pygame.Surface(self._size_px), self._px_per_unit)
        self._picture.draw(canvas, frame := shown.frame(), shown.scenery(), elapsed_s)
        draw_cards(canvas, self._picture.room, frame)
        pixels = bytearray(pygame.image.tobytes(canvas.surface, "RGB"))
        return np.frombuffer(pixels, np.uint8).reshape(*self._size_px[::-1], 3)
