"""What a live race and a replay share: the picture, the pace, the map and the help."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import NamedTuple

import numpy as np
import pygame
from pygame import FRect

from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.physics.terms import Seat
from racesim.viewer import cards, theme
from racesim.viewer.canvas import Canvas
from racesim.viewer.moment import Moment, Shown
from racesim.viewer.picture import Layout, Picture
from racesim.viewer.tacking_map import TackingMap, tacking_map_for
from racesim.viewer.waiting import in_background
from racesim.viewer.water import shadow_losses
from racesim.viewer.window import Screen

SPEEDS = (1, 2, 4, 8, 16, 32, 64, 128)
USUAL_SPEED = 8


class Control(NamedTuple):
    keys: tuple[int, ...]
    label: str
    meaning: str
    act: Callable[[], None] = lambda: None
    hint: str = ""
    """A word for the footer, if it belongs there."""


class RaceScreen(Screen):
    def __init__(self, race: Shown, duration_s: float, speed: int = USUAL_SPEED) -> None:
        super().__init__()
        self.race, self.speed = race, speed
        self.time_s = 0.0
        self.paused = self.helping = False
        self._picture = Picture(race.scenario, duration_s)
        self._mapped_seat: Seat | None = None
        self._maps: Future[TackingMap] | None = None
        self._clock_s = 0.0
        # Compile what the picture needs now, behind the waiting screen.
        shadow_losses(first := Moment.of(race, 0.0), np.zeros(1), np.zeros(1))
        _ = first.to_go_m

    def controls(self) -> list[Control]:
        faster = (pygame.K_PLUS, pygame.K_EQUALS, pygame.K_KP_PLUS)
        slower = (pygame.K_MINUS, pygame.K_KP_MINUS)
        helps = (pygame.K_h, pygame.K_F1, pygame.K_SLASH, pygame.K_QUESTION)
        return [
            Control((pygame.K_p,), "P", "pause, and go on", self._toggle_pause, "pause"),
            Control(faster, "+", "faster", partial(self._change_speed, 1), "faster"),
            Control(slower, "−", "slower", partial(self._change_speed, -1), "slower"),
            Control((pygame.K_m,), "M", "map of where A would tack, then B", self._next_map, "map"),
            Control(helps, "H", "this help", self._toggle_help, "help"),
            Control((pygame.K_ESCAPE, pygame.K_q), "Esc", "quit", self._leave),
        ]

    def advance(self, race_time_s: float) -> None:
        raise NotImplementedError

    def finished_race(self) -> Race | None:
        """The race, once the picture has reached its end."""
        raise NotImplementedError

    def handle(self, event: pygame.Event) -> None:
        if event.type == pygame.KEYDOWN:
            for control in self.controls():
                if event.key in control.keys:
                    control.act()
                    return

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        running = not (self.paused or self.helping)
        if running:
            self.advance(elapsed_s * self.speed)
        self._clock_s += elapsed_s
        layout = Layout.of(canvas)
        self._picture.draw(canvas, Moment.of(self.race, self.time_s), elapsed_s, running)
        self._follow_map(canvas, layout.water)
        self.draw_footer(canvas, layout.footer)
        if self.helping:
            keys = [(control.label, control.meaning) for control in self.controls()]
            cards.draw_help(canvas, canvas.bounds, keys)
        elif finished := self.finished_race():
            cards.draw_result(canvas, layout.water, finished)

    def draw_footer(self, canvas: Canvas, area: FRect) -> None:
        canvas.box(area, theme.PANEL)
        pace, fill = ("paused", theme.GOLD) if self.paused else (f"×{self.speed}", theme.RULE)
        canvas.pill(pace, 12, theme.INK, fill, midright=(area.right - 18, area.centery))
        x = area.left + 18
        for control in self.controls():
            if control.hint:
                key = canvas.pill(
                    control.label, 11, theme.INK, theme.RULE, midleft=(x, area.centery)
                )
                hint = canvas.text(control.hint, 12, theme.MUTED, midleft=key.move(5, 0).midright)
                x = hint.right + 16

    def _toggle_pause(self) -> None:
        self.paused = not self.paused

    def _toggle_help(self) -> None:
        self.helping = not self.helping

    def _leave(self) -> None:
        if self.helping:
            self.helping = False
        else:
            self.successor = None

    def _change_speed(self, notches: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + notches, 0), len(SPEEDS) - 1)]

    def _next_map(self) -> None:
        self._mapped_seat = {None: Seat.A, Seat.A: Seat.B, Seat.B: None}[self._mapped_seat]
        self._maps = self._maps or in_background(
            partial(tacking_map_for, Moment.of(self.race, 0.0))
        )

    def _follow_map(self, canvas: Canvas, area: FRect) -> None:
        """The race goes on while the map is solved, and without it if it cannot be."""
        self._picture.tacking_map = None
        if self._mapped_seat is None or self._maps is None:
            return
        if not self._maps.done():
            cards.draw_waiting(canvas, area.move_to(height=130), self._clock_s)
        elif isinstance(error := self._maps.exception(), InputError):
            canvas.pill(f"No map: {error}", 12, theme.INK, theme.GOLD, center=area.center)
        else:
            self._picture.tacking_map = (self._mapped_seat, self._maps.result())
