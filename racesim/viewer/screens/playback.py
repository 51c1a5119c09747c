"""A recorded race in the window: play, pause, step and scrub."""

from functools import partial

import numpy as np
import pygame
from pygame import FRect

from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.moment import Moment
from racesim.viewer.screens.controls import Control, is_click
from racesim.viewer.screens.navigation import Navigator, can_be_sailed_again, persons_seat
from racesim.viewer.screens.race_screen import RaceScreen
from racesim.viewer.window import Screen

_JUMP_S = 30


class ReplayScreen(RaceScreen):
    def __init__(
        self, app: Navigator, back: Screen | None, race: Race, from_s: float = 0.0
    ) -> None:
        self._recorded, self._end_s = race, float(race.track.time_s[-1])
        self._timeline_px = pygame.Rect()
        self._scrubbing = False
        self._seat = persons_seat(race)
        super().__init__(app, back, race, self._end_s)
        self.time_s = from_s

    def controls(self) -> list[Control]:
        back, on = partial(self._step, -1), partial(self._step, 1)
        start, end = partial(self._seek, 0.0), partial(self._seek, self._end_s)
        name = self._seat.name
        sail = partial(self._try_again, "human")
        show = partial(self._try_again, "optimal")
        again = [
            Control((pygame.K_t,), "T", f"take {name}'s helm from here", sail, f"sail {name}"),
            Control((pygame.K_g,), "G", f"let optimal sail {name} from here", show, "show me"),
            Control((pygame.K_TAB,), "Tab", "T and G for the other boat", self._swap_seat),
        ]
        return [
            *(again if can_be_sailed_again(self._recorded) else []),
            Control((pygame.K_SPACE,), "Space", "pause, and go on", self._toggle_pause),
            Control((pygame.K_LEFT,), "←", "a step back, and → on", back),
            Control((pygame.K_RIGHT,), "→", "", on),
            Control(
                (pygame.K_DOWN,), "↓", f"back {_JUMP_S} s, and ↑ on", partial(self._jump, -_JUMP_S)
            ),
            Control((pygame.K_UP,), "↑", "", partial(self._jump, _JUMP_S)),
            Control((pygame.K_r, pygame.K_HOME), "R", "to the start", start),
            Control((pygame.K_END,), "End", "to the finish", end),
            Control((), "Mouse", "drag along the timeline"),
            *super().controls(),
        ]

    def handle(self, event: pygame.Event) -> None:
        if is_click(event):
            self._scrubbing = self._timeline_px.inflate(30, 30).collidepoint(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP:
            self._scrubbing = False
        if self._scrubbing and hasattr(event, "pos"):
            along = (event.pos[0] - self._timeline_px.left) / self._timeline_px.width
            self._seek(along * self._end_s)
        super().handle(event)

    def advance(self, elapsed_s: float) -> None:
        if self._scrubbing:
            return
        passed_s = elapsed_s * self.speed
        if (now := Moment.of(self.race, self.time_s)).is_round_a_course:
            passed_s = self.pace.race_time_s(elapsed_s, self.speed, self.time_s, now.boats)
        self.play_to(min(self.time_s + passed_s, self._end_s))

    def reviewable_race(self) -> Race:
        return self._recorded

    def draw_cards(self, canvas: Canvas) -> None:
        if self.time_s == self._end_s:
            self.picture.draw_result(canvas, self._recorded)

    def draw_footer(self, canvas: Canvas, area: FRect) -> None:
        super().draw_footer(canvas, area)
        water = self.picture.layout(canvas).water
        bar = FRect(18, water.bottom - 6, water.width - 36, 6)
        self._timeline_px = canvas.px_rect(bar)
        units_per_s = bar.width / (self._end_s or 1)
        canvas.box(bar.inflate(36, 0), theme.PANEL)
        canvas.box(bar, theme.RULE)
        canvas.box(bar.move_to(width=self.time_s * units_per_s), theme.GOLD)
        for event in filter(lambda each: each.kind != "order refused", self._recorded.events):
            colour = theme.boat_ink(self._kind, SEAT_NAMES.index(event.boat))
            canvas.box(bar.move(event.time_s * units_per_s, 0).move_to(width=2.5), colour)
        knob = bar.move(self.time_s * units_per_s, 0).midleft
        canvas.disc(knob, 9, theme.INK)
        canvas.disc(knob, 7, theme.GOLD)

    def _swap_seat(self) -> None:
        self._seat = Seat(1 - self._seat)

    def _try_again(self, skipper: str) -> None:
        self.successor = self.app.try_again(self._recorded, self.time_s, self._seat, skipper, self)

    def _seek(self, time_s: float) -> None:
        self.time_s = min(max(time_s, 0.0), self._end_s)

    def _jump(self, by_s: float) -> None:
        self._seek(self.time_s + by_s)

    def _step(self, rows: int) -> None:
        times_s = self._recorded.track.time_s
        if rows > 0:
            row = min(int(np.searchsorted(times_s, self.time_s, side="right")), len(times_s) - 1)
        else:
            row = max(int(np.searchsorted(times_s, self.time_s, side="left")) - 1, 0)
        self.time_s, self.paused = float(times_s[row]), True
