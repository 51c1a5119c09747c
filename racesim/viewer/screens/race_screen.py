"""What a live race and a replay share: the picture, the pace, the overlays and the help."""

from concurrent.futures import Future
from functools import partial

import pygame
from pygame import FRect

from racesim import progress
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.physics.terms import Seat
from racesim.viewer.background import in_background
from racesim.viewer.drawing import cards, theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.drawing.coaching import Coach
from racesim.viewer.drawing.moment import Moment, ShownRace
from racesim.viewer.drawing.picture import Picture
from racesim.viewer.drawing.tacking_map import TackingMap
from racesim.viewer.drawing.water import compile_water
from racesim.viewer.screens.controls import ENTER, Control, ControlledScreen
from racesim.viewer.screens.navigation import Navigator
from racesim.viewer.screens.pace import Pace
from racesim.viewer.screens.signals import signals_between
from racesim.viewer.window import Screen

SPEEDS = (1, 2, 3, 5, 8, 16, 32, 64, 128)
SAILING_SPEED = 5
_WATCHING_A_BEAT_SPEED = 8
_NOTICE_S = 2.5

_OVERLAY_KEYS = (
    ("C", "coach", "the coach: the best order, and why", "coach"),
    ("V", "chance", "the chance to win", ""),
    ("X", "warnings", "warnings of laylines and fouls", ""),
    ("L", "lines", "the ladder and the laylines", ""),
    ("I", "charts", "the charts", ""),
)


class RaceScreen(ControlledScreen):
    def __init__(
        self,
        app: Navigator,
        back: Screen | None,
        race: ShownRace,
        duration_s: float,
        steered: tuple[Seat, ...] = (),
    ) -> None:
        super().__init__(back)
        self.app, self.race = app, race
        self.time_s = 0.0
        self.paused = self.helping = False
        self.picture = Picture(race.scenario, duration_s, app.overlays)
        self._mapped_seat: Seat | None = None
        self._map: Future[TackingMap] | None = None
        self._clock_s = 0.0
        self._notice, self._notice_ends_s = "", 0.0
        # Compile what the picture needs now, behind the waiting screen. The analysis may take a
        # solve, so the race does not wait for that.
        first = Moment.of(race, 0.0)
        self._kind = first.kind
        self.speed = SAILING_SPEED if first.is_round_a_course else _WATCHING_A_BEAT_SPEED
        self.pace = Pace(first.kind, steered)
        self.picture.extras.steered = steered
        compile_water(first)
        self.coach = in_background(partial(_coach_for, first)) if first.kind.has_forecast else None

    def controls(self) -> list[Control]:
        faster = (pygame.K_PLUS, pygame.K_EQUALS, pygame.K_KP_PLUS)
        slower = (pygame.K_MINUS, pygame.K_KP_MINUS)
        helps = (pygame.K_h, pygame.K_F1, pygame.K_SLASH, pygame.K_QUESTION)
        reviews = Control(ENTER, "Enter", "review the race", self._review, "review")
        overlays = [
            Control((ord(key.lower()),), key, meaning, partial(self._toggle, name), hint)
            for key, name, meaning, hint in _OVERLAY_KEYS
            if self.coach or name in ("lines", "charts")
        ]
        tacking_map = Control(
            (pygame.K_m,), "M", "map of where A would tack, then B", self._next_map, "map"
        )
        units = Control(
            (pygame.K_u,), "U", "metres, or knots and lengths", self._toggle_units, "units"
        )
        sound = "mute" if self.app.preferences.sound else "unmute"
        return [
            *([reviews] if self.reviewable_race() else []),
            Control(helps, "H", "this help", self._toggle_help, "help"),
            *super().controls(),
            Control((pygame.K_p,), "P", "pause, and go on", self._toggle_pause, "pause"),
            *overlays,
            # The map is of a race upwind, and only a race round a course is told in knots.
            units if self._kind.leg_ends else tacking_map,
            Control(faster, "+", "faster, and − slower", partial(self._change_speed, 1), "faster"),
            Control(slower, "−", "", partial(self._change_speed, -1), "slower"),
            Control((pygame.K_o,), "O", "sound off, and on", self._toggle_sound, sound),
        ]

    def advance(self, elapsed_s: float) -> None:
        """By so much real time."""
        raise NotImplementedError

    def reviewable_race(self) -> Race | None:
        raise NotImplementedError

    def draw_cards(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def draw_strip(self, canvas: Canvas, area: FRect) -> None:
        """For a screen that takes the place of the charts."""

    def status(self) -> str:
        """A few words for the footer."""
        return ""

    def pace_in_words(self) -> str:
        is_told = self.pace.is_slowed and self._kind.leg_ends
        return f"×{self.speed}, slowed" if is_told else f"×{self.speed}"

    def play_to(self, time_s: float) -> None:
        """Move the clock on, with sound. Whatever jumps or scrubs sets `time_s`, and is silent."""
        if self.app.preferences.sound:
            for signal in signals_between(self.race, self.time_s, time_s):
                self.app.speaker.play(signal)
        self.time_s = time_s

    def tell(self, words: str) -> None:
        """For a moment, in the footer."""
        self._notice, self._notice_ends_s = words, self._clock_s + _NOTICE_S

    def leave(self) -> None:
        if self.helping:
            self.helping = False
        else:
            super().leave()

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        running = not (self.paused or self.helping)
        if running:
            self.advance(elapsed_s)
        self._clock_s += elapsed_s
        if self.coach and self.coach.done():
            self.picture.extras.coach = self.coach.result()
        layout = self.picture.layout(canvas)
        self.picture.draw(canvas, Moment.of(self.race, self.time_s), elapsed_s, running)
        if self.coach and not self.coach.done() and self.app.overlays.coach:
            self.picture.room.keep_clear(cards.draw_coach_pending(canvas, layout.water))
        self._follow_map(canvas, layout.water)
        self.draw_footer(canvas, layout.footer)
        self.draw_strip(canvas, layout.charts)
        if self.helping:
            keys = [(each.label, each.meaning) for each in self.controls() if each.meaning]
            cards.draw_help(canvas, canvas.bounds, keys, self._kind)
        else:
            self.draw_cards(canvas)

    def draw_footer(self, canvas: Canvas, area: FRect) -> None:
        canvas.box(area, theme.PANEL)
        pace, fill = ("paused", theme.GOLD) if self.paused else (self.pace_in_words(), theme.RULE)
        pill = canvas.pill(pace, 12, theme.INK, fill, midright=(area.right - 18, area.centery))
        words = self._notice if self._clock_s < self._notice_ends_s else self.status()
        status = canvas.text(words, 13, bold=True, midright=pill.move(-12, 0).midleft)
        self.draw_hints(canvas, area.move_to(width=status.left - area.left))

    def _review(self) -> None:
        if race := self.reviewable_race():
            self.successor = self.app.review(race, self)

    def _toggle(self, overlay: str) -> None:
        setattr(self.app.overlays, overlay, not getattr(self.app.overlays, overlay))

    def _toggle_units(self) -> None:
        self._toggle("si_units")
        self.app.preferences.si_units = self.app.overlays.si_units
        self.app.preferences.save()

    def _toggle_sound(self) -> None:
        preferences = self.app.preferences
        preferences.sound = not preferences.sound
        preferences.save()
        self.app.speaker.hush()
        self.tell("Sound on" if preferences.sound else "Sound off")

    def _toggle_pause(self) -> None:
        self.paused = not self.paused

    def _toggle_help(self) -> None:
        self.helping = not self.helping

    def _change_speed(self, notches: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + notches, 0), len(SPEEDS) - 1)]

    def _next_map(self) -> None:
        self._mapped_seat = {None: Seat.A, Seat.A: Seat.B, Seat.B: None}[self._mapped_seat]
        self._map = self._map or in_background(partial(TackingMap, Moment.of(self.race, 0.0)))

    def _follow_map(self, canvas: Canvas, area: FRect) -> None:
        """The race goes on while the map is solved, and without it if it cannot be."""
        self.picture.extras.tacking_map = None
        if self._mapped_seat is None or self._map is None:
            return
        keep_clear = self.picture.room.keep_clear
        if not self._map.done():
            keep_clear(cards.draw_waiting(canvas, area.move_to(height=130), self._clock_s))
        elif isinstance(error := self._map.exception(), InputError):
            words = f"No map: {error}"
            keep_clear(canvas.pill(words, 12, theme.INK, theme.GOLD, center=area.center))
        else:
            self.picture.extras.tacking_map = (self._mapped_seat, self._map.result())


def _coach_for(first: Moment) -> Coach | None:
    try:
        return Coach(first)
    except InputError as error:
        progress.notify(f"warning: there is no coach ({error})")
        return None
