"""A race on the screen, with its footer, switches and help. And a recorded one being replayed."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Generic, TypeVar

import pygame
from pygame import FRect

from racesim import progress
from racesim.controller.board import Board
from racesim.controller.frame import Frame
from racesim.controller.race import RaceController, ReplayController
from racesim.controller.setup import persons_seat, second_try
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat
from racesim.viewer.drawing import cards, theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.panels import FOOTER_HEIGHT
from racesim.viewer.drawing.picture import Picture
from racesim.viewer.drawing.water import compile_water
from racesim.viewer.screens.controls import Control, ControlledScreen, is_click
from racesim.viewer.window import Screen

if TYPE_CHECKING:
    from racesim.viewer.app import App

Controller = TypeVar("Controller", bound=RaceController)

_NOTICE_S = 2.5
_JUMP_S = 30


class RaceScreen(ControlledScreen, Generic[Controller]):
    """It draws a controller's frames, and sends it keys as commands."""

    def __init__(self, app: "App", back: Screen | None, controller: Controller) -> None:
        super().__init__(back)
        self.app, self.controller, self.picture = app, controller, Picture(app.overlays)
        self.helping = self.scrubbing = False
        self._notice, self._notice_s, self._seat = "", 0.0, Seat.A
        compile_water(controller.moment)  # now, behind the waiting screen

    def controls(self) -> list[Control]:
        board = self.controller.board
        return self._board_controls(board) if board else self.race_controls()

    def race_controls(self) -> list[Control]:
        race, app, show = self.controller, self.app, self._show_or_hide
        review = Control("Enter", "review the race", self._review, "review")
        coaching = [
            Control("C", "the coach: the best order, and why", partial(show, "coach"), "coach"),
            Control("V", "the chance to win", partial(show, "chance")),
            Control("X", "warnings of laylines and fouls", partial(show, "warnings")),
        ]
        use_si = partial(self.switch, "si_units", partial(setattr, app.overlays, "si_units"))
        units = Control("U", "metres, or knots and lengths", use_si, "units")
        tacking_map = Control("M", "map of where A would tack, then B", race.next_map, "map")
        mute = partial(self.switch, "sound", lambda _: app.speaker.hush(), "Sound off", "Sound on")
        zoom_in = partial(self.picture.camera.zoom, 1)
        board = partial(race.toggle_board, race.steered[0] if race.steered else self._seat)
        analyse = Control("B", "the analysis board: the best plans here", board, "board")
        return [
            *([review] if race.recorded else []),
            Control("H", "this help", self._toggle_help, "help"),
            *super().controls(),
            Control("P", "pause, and go on", race.toggle_pause, "pause"),
            *([analyse] if race.kind.can_be_sailed_again else []),
            *(coaching if race.kind.has_forecast else []),
            Control("L", "the ladder and the laylines", partial(show, "lines")),
            Control("I", "the charts", partial(show, "charts")),
            units if race.course.has_legs else tacking_map,
            Control("[", "", partial(self.picture.camera.zoom, -1)),
            Control("[ ]", "zoom out and in, as the wheel does", zoom_in, "zoom", keys="]"),
            Control("+", "faster, and − slower", partial(race.change_speed, 1), "faster"),
            Control("−", "", partial(race.change_speed, -1), "slower"),
            Control("O", "sound off, and on", mute, "mute" if app.preferences.sound else "unmute"),
        ]

    def handle(self, event: pygame.Event) -> None:
        if event.type == pygame.MOUSEWHEEL:
            self.picture.camera.zoom(event.y)
        super().handle(event)

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        self.controller.advance(0.0 if self.helping or self.scrubbing else elapsed_s)
        with progress.drawing:
            self._draw(canvas, elapsed_s)

    def _draw(self, canvas: Canvas, elapsed_s: float) -> None:
        race = self.controller
        frame, self.picture.is_moving = race.frame(), not (race.paused or self.helping)
        for signal in frame.signals if self.app.preferences.sound else ():
            self.app.speaker.play(signal)
        self._notice_s -= elapsed_s
        above = canvas.bounds.move_to(height=canvas.bounds.height - FOOTER_HEIGHT)
        self.picture.draw(canvas.within(above), frame, race.scenery(), elapsed_s)
        self.draw_footer(canvas, FRect(above.bottomleft, (above.width, FOOTER_HEIGHT)), frame)
        if self.helping:
            keys = [(each.label, each.meaning) for each in self.controls() if each.meaning]
            cards.draw_help(canvas, keys, frame.course.has_legs)
        else:
            cards.draw_cards(canvas, self.picture.room, frame)

    def draw_footer(self, canvas: Canvas, area: FRect, frame: Frame) -> None:
        canvas.box(area, theme.PANEL)
        fill = theme.GOLD if self.controller.paused else theme.RULE
        pace = canvas.pill(frame.pace, 12, theme.INK, fill, midright=area.move(-18, 0).midright)
        words = self._notice if self._notice_s > 0 else frame.score
        status = canvas.text(words, 13, bold=True, midright=pace.move(-12, 0).midleft)
        self.draw_hints(canvas, area.move_to(width=status.left - area.left))

    def leave(self) -> None:
        if not self.helping:
            super().leave()
        self.helping = False

    def switch(self, preference: str, obey: Callable[[bool], None], *notices: str) -> None:
        """Save it too. The footer shows the first notice if it is now off, or else the second."""
        is_on = not getattr(self.app.preferences, preference)
        setattr(self.app.preferences, preference, is_on)
        self.app.preferences.save()
        obey(is_on)
        if notices:
            self._notice, self._notice_s = notices[is_on], _NOTICE_S

    def _board_controls(self, board: Board) -> list[Control]:
        race, zoom = self.controller, self.picture.camera.zoom
        back, on = (partial(race.seek, race.time_s + by_s) for by_s in (-1, 1))
        return [
            Control("↑", "", partial(board.choose, -1)),
            Control("↑ ↓", "choose a plan", partial(board.choose, 1), "choose", keys="↓"),
            Control("←", "", back),
            Control("← →", "a second back, or on", on, "step", keys="→"),
            Control("T", "sail on from that plan", partial(self._sail_on, "human"), "sail it"),
            Control("G", "let optimal sail on", partial(self._sail_on, "optimal"), "show me"),
            Control("Tab", "the other boat's plans", board.swap_seat, "other boat"),
            Control("B", "close", partial(race.toggle_board, board.seat), "close", keys="B Esc"),
            Control("P", "close, and go on", race.toggle_pause, keys="P Space"),
            Control("H", "this help", self._toggle_help, "help"),
            Control("[", "", partial(zoom, -1)),
            Control("[ ]", "zoom out and in", partial(zoom, 1), "zoom", keys="]"),
        ]

    def _sail_on(self, skipper: str) -> None:
        if (board := self.controller.board) and (plan := board.chosen):
            from_s = self.controller.race.track.time_s[self.controller.moment.row]
            self.close()  # a race under way is recorded as far as it went
            race = self.controller.recorded
            assert race
            setup = second_try(race, from_s, board.seat, skipper, plan=plan)
            self.successor = self.app.race(setup, self)

    def _review(self) -> None:
        if race := self.controller.recorded:
            self.successor = self.app.review(race, self)

    def _show_or_hide(self, overlay: str) -> None:
        setattr(self.app.overlays, overlay, not getattr(self.app.overlays, overlay))

    def _toggle_help(self) -> None:
        self.helping = not self.helping


class ReplayScreen(RaceScreen[ReplayController]):
    def __init__(self, app: "App", back: Screen | None, race: Race, from_s: float = 0.0) -> None:
        super().__init__(app, back, ReplayController(race, app.overlays, from_s))
        self._timeline_px, self._seat = pygame.Rect(), persons_seat(race)

    def race_controls(self) -> list[Control]:
        replay, name, now_s = self.controller, self._seat.name, self.controller.time_s
        sail, show = partial(self._try_again, "human"), partial(self._try_again, "optimal")
        again = [
            Control("T", f"take {name}'s helm from here", sail, f"sail {name}"),
            Control("G", f"let optimal sail {name} from here", show, "show me"),
            Control("Tab", "T and G for the other boat", self._swap_seat),
        ]
        return [
            *(again if replay.kind.can_be_sailed_again else []),
            Control("Space", "pause, and go on", replay.toggle_pause),
            Control("←", "a step back, and → on", partial(replay.step, forward=False)),
            Control("→", "", partial(replay.step, forward=True)),
            Control("↓", f"back {_JUMP_S} s, and ↑ on", partial(replay.seek, now_s - _JUMP_S)),
            Control("↑", "", partial(replay.seek, now_s + _JUMP_S)),
            Control("R", "to the start", partial(replay.seek, 0.0), keys="R Home"),
            Control("End", "to the finish", partial(replay.seek, replay.duration_s)),
            Control("Mouse", "drag along the timeline"),
            *super().race_controls(),
        ]

    def handle(self, event: pygame.Event) -> None:
        if is_click(event):
            self.scrubbing = self._timeline_px.inflate(30, 30).collidepoint(event.pos)
        elif event.type == pygame.MOUSEBUTTONUP:
            self.scrubbing = False
        if self.scrubbing and hasattr(event, "pos"):
            along = (event.pos[0] - self._timeline_px.left) / self._timeline_px.width
            self.controller.seek(along * self.controller.duration_s)
        super().handle(event)

    def draw_footer(self, canvas: Canvas, area: FRect, frame: Frame) -> None:
        """With the timeline, on which each event is a tick in its boat's colour."""
        super().draw_footer(canvas, area, frame)
        bar = FRect(18, self.picture.room.water.bottom - 6, area.width - 36, 6)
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
