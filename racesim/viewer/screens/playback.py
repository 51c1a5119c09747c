"""A recorded race in the window: play, pause, step and scrub."""

from functools import partial
from typing import TYPE_CHECKING

import pygame
from pygame import FRect

from racesim.controller.frame import Frame
from racesim.controller.race import ReplayController
from racesim.controller.setup import can_be_sailed_again, persons_seat, second_try
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.picture import Layout
from racesim.viewer.screens.controls import Control, is_click
from racesim.viewer.screens.race_screen import RaceScreen
from racesim.viewer.window import Screen

if TYPE_CHECKING:
    from racesim.viewer.app import App

_JUMP_S = 30


class ReplayScreen(RaceScreen[ReplayController]):
    def __init__(self, app: "App", back: Screen | None, race: Race, from_s: float = 0.0) -> None:
        super().__init__(app, back, ReplayController(race, app.overlays, from_s))
        self._timeline_px, self._scrubbing = pygame.Rect(), False
        self._seat = persons_seat(race)

    def controls(self) -> list[Control]:
        replay, name = self.controller, self._seat.name
        sail, show = partial(self._try_again, "human"), partial(self._try_again, "optimal")
        again = [
            Control("T", f"take {name}'s helm from here", sail, f"sail {name}"),
            Control("G", f"let optimal sail {name} from here", show, "show me"),
            Control("Tab", "T and G for the other boat", self._swap_seat),
        ]
        return [
            *(again if can_be_sailed_again(replay.race) else []),
            Control("Space", "pause, and go on", replay.toggle_pause),
            Control("←", "a step back, and → on", partial(replay.step, forward=False)),
            Control("→", "", partial(replay.step, forward=True)),
            Control("↓", f"back {_JUMP_S} s, and ↑ on", partial(replay.jump, -_JUMP_S)),
            Control("↑", "", partial(replay.jump, _JUMP_S)),
            Control("R", "to the start", partial(replay.seek, 0.0), keys="R Home"),
            Control("End", "to the finish", partial(replay.seek, replay.duration_s)),
            Control("Mouse", "drag along the timeline"),
            *super().controls(),
        ]

    @property
    def holds_the_race(self) -> bool:
        return self._scrubbing or self.helping

    def handle(self, event: pygame.Event) -> None:
        if is_click(event):
            self._scrubbing = self._timeline_px.inflate(30, 30).collidepoint(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP:
            self._scrubbing = False
        if self._scrubbing and hasattr(event, "pos"):
            along = (event.pos[0] - self._timeline_px.left) / self._timeline_px.width
            self.controller.seek(along * self.controller.duration_s)
        super().handle(event)

    def draw_footer(self, canvas: Canvas, layout: Layout, frame: Frame) -> None:
        """With the timeline, on which each event is a tick in its boat's colour."""
        super().draw_footer(canvas, layout, frame)
        bar = FRect(18, layout.water.bottom - 6, layout.water.width - 36, 6)
        self._timeline_px = canvas.px_rect(bar)
        units_per_s = bar.width / (self.controller.duration_s or 1)
        canvas.box(bar.inflate(36, 0), theme.PANEL)
        canvas.box(bar, theme.RULE)
        canvas.box(played := bar.move_to(width=frame.time_s * units_per_s), theme.GOLD)
        for event in filter(lambda each: each.kind != "order refused", self.controller.race.events):
            colour = theme.ink(frame.boats[SEAT_NAMES.index(event.boat)])
            canvas.box(bar.move(event.time_s * units_per_s, 0).move_to(width=2.5), colour)
        canvas.disc(played.midright, 9, theme.INK)
        canvas.disc(played.midright, 7, theme.GOLD)

    def _swap_seat(self) -> None:
        self._seat = Seat(1 - self._seat)

    def _try_again(self, skipper: str) -> None:
        setup = second_try(self.controller.race, self.controller.time_s, self._seat, skipper)
        self.successor = self.app.race(setup, self)
