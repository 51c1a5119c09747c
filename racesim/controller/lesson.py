"""A first race, taught in a few steps. The clock waits for the learner to try each key."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from racesim.controller.frame import Frame, Instruction
from racesim.controller.live import LiveController, Session
from racesim.controller.setup import THE_HELM, RaceSetup
from racesim.engine.course import Course
from racesim.engine.seeds import checked_seed
from racesim.physics.state import Boats
from racesim.physics.terms import HelmState
from racesim.scenario.loading import load_scenario
from racesim.skippers.finding import find_skipper

# A long line keeps the boats apart while the keys are tried, and is easy to start on.
_COURSE = {"race.prestart_s": 100, "course.line_m": 130, "course.length_m": 240}
_TIME_TO_TRY_S = 5.0  # of the race, after the right key, before the clock waits again


class Step(NamedTuple):
    words: str
    """With a key's name in place of each field of `Moves`."""
    is_done: Callable[[Boats, Course], object]
    """Given the learner's rows since the step began."""
    moves: tuple[str, ...] = ()
    """If there are any, the clock waits for one."""


def _has_steered(rows: Boats, _: Course) -> object:
    """The boat is in hand, and has held its angle for a while."""
    is_steady = len(rows) > 6 and np.ptp(rows["trim_deg"][-6:]) == 0
    return is_steady and rows["helm"][-1] == HelmState.BY_HAND


def _has_settled_on(*kinds: str) -> Callable[[Boats, Course], object]:
    """On a leg of one of those kinds, and well clear of the line or the mark."""
    return lambda rows, course: (
        np.isin(course.kinds_of(rows["leg"]), kinds).sum() > 24 and not rows["tacking"][-1]
    )


STEPS = (
    Step(
        "You are the {colour} boat, and the wind blows from the top. An autopilot, the helm,"
        " sails her until you steer. Now it enters across the line.",
        lambda rows, _: rows["has_entered"][-1] and len(rows) > 36,
    ),
    Step(
        "Tap {left} or {right} to turn her a little, or hold it to turn faster. When you let go,"
        " she keeps her angle to the wind. She cannot sail straight into it.",
        _has_steered,
        ("left", "right", "luff", "bear_away"),
    ),
    Step(
        "She is yours now, and will sail on at this angle for ever. Press {helm} to give her back"
        " to the helm.",
        lambda rows, _: len(rows) > 4 and HelmState.BY_HAND not in rows["helm"][-2:],
        ("helm",),
    ),
    Step(
        "Press {tack} to bring the wind onto her other side. Towards the wind that is a tack, and"
        " away from it, a gybe.",
        lambda rows, _: np.ptp(rows["tacks"] + rows["gybes"]) and not rows["tacking"][-1],
        ("tack",),
    ),
    Step(
        "Hold {ease} to ease the sails, and then let go. She slows down, which is how you keep"
        " from reaching the line too soon.",
        lambda rows, _: rows["eased"].any() and not rows["eased"][-2:].any(),
        ("ease",),
    ),
    Step(
        "Keep below the line until the clock reaches 0:00, and then cross it. Her tag counts the"
        " seconds that you have to burn: head for the line as they run out. With {helm}, the"
        " helm starts, but late.",
        _has_settled_on("beat", "run"),
    ),
    Step(
        "Zigzag up to the mark, tacking with {tack}. Darker water is a gust, and faster. From an"
        " orange line she can reach the mark. Steer round it, or press {helm} for the helm.",
        _has_settled_on("run"),
    ),
    Step(
        "Now run down to the line, which is also the finish. Gybe with {tack}. The white dots"
        " are bad air: keep out of the other boat's, and put yours on her.",
        lambda *_: False,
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


class LessonController(LiveController):
    def __init__(self, setup: RaceSetup, session: Session) -> None:
        super().__init__(setup, session)
        self.place, self._first_row, self._runs_until_s = 0, 0, 0.0
        (self._learner,) = self.steering.values()

    @property
    def is_waiting(self) -> bool:
        return bool(STEPS[self.place].moves) and self.time_s >= self._runs_until_s

    @property
    def can_skip_a_step(self) -> bool:
        return self.place < len(STEPS) - 1 and not (self.recorded or self.countdown_s)

    def next_step(self) -> None:
        # The last row still awaits its orders, so the one before it shows how the step began.
        self.place, self._first_row = self.place + 1, max(len(self.race.track) - 2, 0)
        self._runs_until_s = 0.0
        if STEPS[self.place - 1].moves:  # a key that was tried on request is no mistake
            self._live.reviewed_from_s = self._live.time_s

    def frame(self) -> Frame:
        frame, step = super().frame(), STEPS[self.place]
        words, title = step.words, f"Step {self.place + 1} of {len(STEPS)}"
        if not step.moves and self._learner.may_take_a_penalty:
            words, title = _PENALTY, "A penalty"
        frame.reminders = []
        if not self.recorded:
            frame.instruction = Instruction(title, self._filled_in(words), self.is_waiting)
        if self.is_waiting and not self.paused:
            frame.pace = "waiting for you"
        return frame

    def _play(self, elapsed_s: float) -> None:
        step = STEPS[self.place]
        if self._learner.take_moves().intersection(step.moves):
            self._runs_until_s = self.time_s + _TIME_TO_TRY_S
        if self.is_waiting:
            self._learner.forget_presses()  # or they would all be obeyed once the clock runs
            return
        super()._play(elapsed_s)
        rows = self.race.track.boats[self._first_row :, self._learner.seat]
        if step.moves and rows["tacking"][-1]:  # a slow turn is not cut short
            self._runs_until_s = max(self._runs_until_s, self.time_s + 1.0)
        if step.is_done(rows, self.course):
            self.next_step()
