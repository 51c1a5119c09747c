"""A part of the picture that changes too slowly to be worth drawing anew at every frame."""

from collections.abc import Callable

from pygame import Surface

from racesim.viewer.drawing.canvas import Canvas


class SlowPanel:
    def __init__(self, redrawn_every_s: float) -> None:
        self._redrawn_every_s = redrawn_every_s
        self._image, self._age_s = Surface((0, 0)), 0.0

    def show(self, canvas: Canvas, elapsed_s: float, draw: Callable[[Canvas], None]) -> None:
        """`draw` must cover the whole canvas."""
        self._age_s += elapsed_s
        if self._age_s < self._redrawn_every_s and self._image.size == canvas.surface.size:
            canvas.surface.blit(self._image)
        else:
            draw(canvas)
            self._image, self._age_s = canvas.surface.copy(), 0.0
