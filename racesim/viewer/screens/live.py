"""A race sailed in the window, and the keys by which people steer."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import pygame

from racesim.controller.lesson import LessonController
from racesim.controller.live import LiveController
from racesim.controller.setup import RaceSetup
from racesim.controller.steering import ON_A_PAD, ON_KEYS, Moves
from racesim.physics.terms import Action, Seat
from racesim.viewer.gamepad import TILLER
from racesim.viewer.screens.controls import Control, key_by_label, key_by_place, keys_named
from racesim.viewer.screens.playback import RaceScreen
from racesim.viewer.window import Screen

if TYPE_CHECKING:
    from racesim.viewer.app import App

_FOREMOST_CONTROLS = 3  # help, leave and pause, which a narrow footer should not lose
_ASSIST_NOTICES = ("Assist off: only you steer", "Assist on")

_SHARING = [
    ON_KEYS._replace(ease="K", penalty="J", helm="Backspace"),
    Moves("Tab", "W", "S", "A", "D", "E", "Q", "Z"),
]


class LiveScreen(RaceScreen[LiveController]):
    def __init__(self, app: "App", back: Screen | None, setup: RaceSetup) -> None:
        race = (LessonController if setup.is_a_lesson else LiveController)(setup, app)
        super().__init__(app, back, race)
        race.set_assist(app.preferences.assist or setup.is_a_lesson)  # a lesson needs the helm
        layouts = _SHARING if len(race.steered) > 1 else [ON_KEYS]
        self._keys = dict(zip(race.steered, layouts, strict=False))
        for seat, names in self._keys.items():
            race.steering[seat].key_names = names

    def race_controls(self) -> list[Control]:
        race, first, shared = self.controller, [], super().race_controls()
        if isinstance(race, LessonController) and race.can_skip_a_step:
            first.append(Control("Enter", "skip this step", race.next_step, "skip step"))
        if race.countdown_s:
            first.append(Control("Enter", "start now", race.start_now, "start now"))
        if not race.recorded:
            first += [control for seat in race.steered for control in self._steering_hints(seat)]
        if not (race.setup.second_try or race.setup.is_a_lesson):
            hint = "next race" if race.recorded else ""
            next_race = partial(self._sail, race.next_race)
            first.append(Control("N", "next race, new wind", next_race, hint))
        restart = partial(self._sail, race.restart)
        first.append(Control("R", "restart in the same wind", restart, "restart"))
        if race.has_an_assist and not (race.recorded or race.setup.is_a_lesson):
            hint = "assist on" if self.app.preferences.assist else "assist off"
            switch = partial(self.switch, "assist", race.set_assist, *_ASSIST_NOTICES)
            assist = Control("F", "the assist: off, only you steer, and can foul", switch, hint)
            shared.insert(_FOREMOST_CONTROLS, assist)
        return first + shared

    def handle(self, event: pygame.Event) -> None:
        """Steering comes first: on Colemak, the key in the place of S is R, for restart."""
        race, pad = self.controller, getattr(event, "pad", None)
        if event.type == TILLER and race.steered:
            steering = race.steering[race.steered[event.pad % len(race.steered)]]
            steering.lean(event.share)
            steering.key_names = ON_A_PAD if event.share else steering.key_names
        is_a_key = event.type == pygame.KEYUP or (event.type == pygame.KEYDOWN and not race.board)
        for seat, steering in race.steering.items() if is_a_key and not race.recorded else ():
            # By its place, since the keyboard's layout may change while it is held.
            key = (pad, getattr(event, "scancode", 0) or event.key)
            if event.type == pygame.KEYUP:
                steering.release(key)
            elif (move := self._move_of(event, pad, seat)) and move in steering.moves:
                steering.key_names = self._keys[seat] if pad is None else ON_A_PAD
                steering.press(move, key)
                return
        super().handle(event)

    def close(self) -> None:
        self.controller.stop()

    def _move_of(self, event: pygame.Event, pad: int | None, seat: Seat) -> str | None:
        race, people = self.controller, len(self._keys)
        if pad is not None:
            says_ready = race.countdown_s and event.key in keys_named("Enter")
            return event.steers if race.steered[pad % people] == seat and not says_ready else None
        key = key_by_label(event) if people == 1 else key_by_place(event)
        for move, name in self._keys[seat]._asdict().items():
            if key in keys_named(name):
                return move
        return None

    def _steering_hints(self, seat: Seat) -> list[Control]:
        keys, orders = self.controller.steering[seat].key_names, self.controller.kind.orders
        whose = f" {seat.name}" if len(self._keys) > 1 else ""
        tack = "tack or gybe" if Action.EASE in orders else "tack"
        hints = [Control(keys.tack, f"{tack} {seat.name}", hint=f"tack{whose}")]
        if Action.STEER in orders:
            hints.append(Control(f"{keys.luff} {keys.bear_away}", "luff or bear away"))
            turn = "turn left or right: tap, or hold"
            hints.append(Control(f"{keys.left} {keys.right}", turn, hint="steer"))
            hints.append(Control(keys.helm, "give her back to the helm", hint="helm"))
        if Action.EASE in orders:
            hints.append(Control(keys.ease, "ease the sails to slow down, while held", hint="ease"))
            hints.append(Control(keys.penalty, "take a penalty turn that she owes", hint="penalty"))
        return hints

    def _sail(self, setup: Callable[[], RaceSetup]) -> None:
        self.successor = self.app.race(setup(), self.back)
