"""The window's picture of a race, drawn with no screen."""

import numpy as np
import pygame
from numpy.typing import NDArray

from racesim.controller.race import RaceController
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.cards import draw_cards
from racesim.viewer.drawing.picture import Picture


class Stills:
    """Of the race that is `shown`. The camera eases from each to the next."""

    def __init__(
        self, shown: RaceController, size_px: tuple[int, int], px_per_unit: float | None = None
    ) -> None:
        self.shown, self._picture = shown, Picture(shown.overlays)
        self._size_px, self._px_per_unit = size_px, px_per_unit

    def rgb(self, time_s: float, elapsed_s: float) -> NDArray[np.uint8]:
        """As `[down, across, colour]`. `elapsed_s` is the viewer's time since the last one."""
        self.shown.time_s = time_s
        canvas = Canvas(pygame.Surface(self._size_px), self._px_per_unit)
        self._picture.draw(canvas, frame := self.shown.frame(), self.shown.scenery(), elapsed_s)
        draw_cards(canvas, self._picture.room, frame)
        pixels = bytearray(pygame.image.tobytes(canvas.surface, "RGB"))
        return np.frombuffer(pixels, np.uint8).reshape(*self._size_px[::-1], 3)
