"""Slow work, such as compiling or solving, done while the window stays alive."""

from collections.abc import Callable
from concurrent.futures import Future, wait

import pygame

from racesim.errors import InputError
from racesim.viewer.background import in_background
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.cards import draw_refusal, draw_waiting
from racesim.viewer.window import Screen


class WaitingScreen(Screen):
    """If the work is refused, it says why and leads `back`, or with nowhere to go, raises."""

    def __init__(self, prepare: Callable[[], Screen], back: Screen | None) -> None:
        super().__init__()
        self._prepare, self._back = prepare, back
        self._next: Future[Screen] | None = None
        self._waited_s = 0.0

    def handle(self, event: pygame.Event) -> None:
        if event.type == pygame.KEYDOWN and event.key == pygame.K_ESCAPE:
            self.successor = self._back

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        self._next = self._next or in_background(self._prepare)
        self._waited_s += elapsed_s
        canvas.box(canvas.bounds, theme.WATER)
        if not wait([self._next], timeout=0.05).done:
            draw_waiting(canvas, canvas.bounds, self._waited_s)
        elif self._back and isinstance(error := self._next.exception(), InputError):
            draw_refusal(canvas, canvas.bounds, str(error))
        else:
            self.successor = self._next.result()
