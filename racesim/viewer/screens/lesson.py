"""A first race, taught in a few steps. The clock waits for the learner to try each key."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from pygame import FRect

from racesim.engine.seeds import checked_seed
from racesim.physics.state import Boats
from racesim.physics.terms import Action, HelmState
from racesim.scenario.loading import load_scenario
from racesim.skippers.finding import find_skipper
from racesim.viewer.drawing import cards, theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.easy_opponent import THE_HELM
from racesim.viewer.screens.controls import ENTER, Control
from racesim.viewer.screens.live import LiveScreen
from racesim.viewer.screens.navigation import Navigator, RaceSetup
from racesim.viewer.window import Screen

# A long line keeps the boats apart while the keys are tried, and is easy to start on.
_COURSE = {"race.prestart_s": 100, "course.line_m": 130, "course.length_m": 240}
_TIME_TO_TRY_S = 5.0  # of the race, after the right key, before the clock waits again


class Step(NamedTuple):
    words: str
    """With a key's name in place of each field of `steering.Layout`."""
    is_done: Callable[[Boats], object]
    """Given her rows since the step began."""
    orders: tuple[Action, ...] = ()
    """If there are any, the clock waits for one."""


def _has_steered(rows: Boats) -> object:
    by_hand = rows["helm"] == HelmState.BY_HAND
    return by_hand.any() and not (by_hand[-2:].any() or rows["tacking"][-1])


def _has_turned(rows: Boats) -> object:
    return np.ptp(rows["tacks"] + rows["gybes"]) and not rows["tacking"][-1]


def _has_eased(rows: Boats) -> object:
    return rows["eased"].any() and not rows["eased"][-2:].any()


def _has_settled_on(leg: int) -> Callable[[Boats], object]:
    """Well clear of the line or the mark."""
    return lambda rows: np.sum(rows["leg"] >= leg) > 24 and not rows["tacking"][-1]


STEPS = (
    Step(
        "You are the {colour} boat, and the wind blows from the top. An autopilot, the helm,"
        " sails her whenever you do not. Now it enters across the line.",
        lambda rows: rows["has_entered"][-1] and len(rows) > 36,
    ),
    Step(
        "Hold {left} or {right} to turn her, and then let go. She cannot sail straight into the"
        " wind, and she needs speed to turn.",
        _has_steered,
        (Action.LUFF, Action.BEAR_AWAY),
    ),
    Step(
        "Press {tack} to bring the wind onto her other side. Towards the wind that is a tack, and"
        " away from it, a gybe.",
        _has_turned,
        (Action.TACK,),
    ),
    Step(
        "Hold {ease} to ease the sails, and then let go. She slows down, which is how you keep"
        " from reaching the line too soon.",
        _has_eased,
        (Action.EASE,),
    ),
    Step(
        "Keep below the line until the clock reaches 0:00, and then cross it. Her tag counts the"
        " seconds that you have to burn: head for the line as they run out. If you let go, the"
        " helm starts, but late.",
        _has_settled_on(1),
    ),
    Step(
        "Zigzag up to the mark, tacking with {tack}. Darker water is a gust, and faster. From an"
        " orange line she can reach the mark, and the helm takes her round it.",
        _has_settled_on(2),
    ),
    Step(
        "Now run down to the line, which is also the finish. Gybe with {tack}. The white dots"
        " are bad air: keep out of the other boat's, and put yours on her.",
        lambda rows: False,
    ),
)
_PENALTY = (
    "You owe a penalty, and cannot finish until you take it. Press {penalty}, clear of the other"
    " boat and the marks, and she sails the turn."
)


def lesson_setup() -> RaceSetup:
    skippers = (find_skipper("human"), THE_HELM)
    scenario = load_scenario("short-match", _COURSE)
    return RaceSetup(skippers, scenario, checked_seed(None), is_a_lesson=True)


class LessonScreen(LiveScreen):
    def __init__(self, app: Navigator, back: Screen | None, setup: RaceSetup) -> None:
        self.place, self._first_row, self._runs_until_s = 0, 0, 0.0
        super().__init__(app, back, setup)
        (self._keys,) = self._steering
        self.picture.extras.takes_the_strip = True

    @property
    def is_waiting(self) -> bool:
        return bool(STEPS[self.place].orders) and self.time_s >= self._runs_until_s

    def controls(self) -> list[Control]:
        skip = Control(ENTER, "Enter", "skip this step", self._next_step, "skip step")
        can_skip = self.place < len(STEPS) - 1 and not (self._recorded or self.countdown_s)
        return [*([skip] if can_skip else []), *super().controls()]

    def advance(self, elapsed_s: float) -> None:
        step = STEPS[self.place]
        if self._keys.orders_given.intersection(step.orders):
            self._runs_until_s = self.time_s + _TIME_TO_TRY_S
        if self.is_waiting:
            self._keys.forget_presses()  # or they would all be obeyed once the clock runs
            return
        super().advance(elapsed_s)
        rows = self._her_rows()
        if step.orders and rows["tacking"][-1]:  # a slow turn is not cut short
            self._runs_until_s = max(self._runs_until_s, self.time_s + 1.0)
        if step.is_done(rows):
            self._next_step()

    def pace_in_words(self) -> str:
        return "waiting for you" if self.is_waiting else super().pace_in_words()

    def draw_strip(self, canvas: Canvas, area: FRect) -> None:
        if self._recorded:
            return
        step = STEPS[self.place]
        words, title = step.words, f"Step {self.place + 1} of {len(STEPS)}"
        if not step.orders and self._owes_a_turn(self._keys):
            words, title = _PENALTY, "A penalty"
        colour = theme.colour_name(self._kind, self._keys.seat)
        words = words.format(colour=colour, **self._keys.names._asdict())
        cards.draw_instruction(canvas, area, title, words, self.is_waiting)

    def close(self) -> None:
        super().close()
        self.picture.extras.takes_the_strip = False

    def _words_before_the_start(self) -> tuple[str, ...]:
        self.app.has_hinted = True
        return ()

    def _reminders(self) -> list[str]:
        return []

    def _her_rows(self) -> Boats:
        return self._live.track.boats[self._first_row :, self._keys.seat]

    def _next_step(self) -> None:
        # The last row still awaits her orders, so the one before it shows how she began.
        self.place, self._first_row = self.place + 1, max(len(self._live.track) - 2, 0)
        self._runs_until_s = 0.0
