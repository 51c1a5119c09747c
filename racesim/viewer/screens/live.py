"""A race sailed in the window, watched or steered."""

import math
import time
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

import pygame
from pygame import FRect

from racesim import progress
from racesim.coach.advice import points
from racesim.coach.review import review
from racesim.engine.race import LiveRace, Race
from racesim.errors import InputError
from racesim.physics.match.model import Match
from racesim.physics.terms import Seat
from racesim.replay.storage import record
from racesim.scenario.settings import Scenario
from racesim.skippers.rehearsal import rehearse
from racesim.viewer.background import in_background
from racesim.viewer.drawing import cards
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.screens.controls import ENTER, Control
from racesim.viewer.screens.navigation import Fixture, Navigator
from racesim.viewer.screens.race_screen import USUAL_SPEED, RaceScreen
from racesim.viewer.screens.tiller import tillers_for
from racesim.viewer.window import Screen

_SAILING_PER_FRAME_S = 0.05  # real time: with slow skippers the race slows, and the keys still work
_SAILING_SPEED = 5
_COUNTDOWN_S, _COUNTDOWN_WITH_WORDS_S = 3.0, 6.0
_CROSS_LENGTHS, _PACE_IN_A_CROSS, _EASING_S = 4.0, 0.35, 0.3

_HINT = (
    "You are the red boat. Space tacks, and a tack costs distance.",
    "Keep out of her dark wind shadow, and put yours on her.",
    "Tack at the orange layline, and the helm takes you to the ring.",
)


class LiveScreen(RaceScreen):
    """The engine keeps one step ahead of the picture, which is drawn between its last two rows."""

    def __init__(self, app: Navigator, back: Screen | None, fixture: Fixture) -> None:
        self._fixture, self._series = fixture, fixture.series
        policies = [skipper.new_policy() for skipper in fixture.skippers]
        a, b = (
            replace(skipper, new_policy=partial(policies.__getitem__, seat))
            for seat, skipper in enumerate(fixture.skippers)
        )
        self._tillers = tillers_for(policies)
        self._live = LiveRace((a, b), fixture.scenario, fixture.seed)
        self._recorded: Race | None = None
        self._drill_score: Future[str] | None = None
        if fixture.second_try:
            self._live.follow(fixture.second_try.first_attempt, fixture.second_try.row)
        start_s = self._live.time_s
        rehearse(fixture.skippers, fixture.scenario)  # compiles, behind the waiting screen
        super().__init__(app, back, self._live, _likely_duration_s(fixture.scenario))

        self.time_s, self._pace = start_s, 1.0
        self.speed = fixture.speed or (_SAILING_SPEED if self._tillers else USUAL_SPEED)
        self.picture.extras.steered = tuple(tiller.seat for tiller in self._tillers)
        if fixture.second_try:
            self.picture.extras.ghost = (fixture.second_try.seat, fixture.second_try.first_attempt)
        self._briefing = self._words_before_the_start()
        self.countdown_s = bool(self._tillers) * (
            _COUNTDOWN_WITH_WORDS_S if self._briefing else _COUNTDOWN_S
        )

    def controls(self) -> list[Control]:
        can_steer = self._live.scenario.course is not None
        steering = [control for each in self._tillers for control in each.controls(can_steer)]
        ended = bool(self._recorded)
        skips = Control(ENTER, "Enter", "start now", self._start_now)
        return [
            *([skips] if self.countdown_s else []),
            *([] if ended else steering),
            Control(
                (pygame.K_n,),
                "N",
                "the next race, in a new wind",
                self._next_race,
                "next race" * ended,
            ),
            Control((pygame.K_r,), "R", "restart in the same wind", self._restart, "restart"),
            *super().controls(),
        ]

    def handle(self, event: pygame.Event) -> None:
        for tiller in self._tillers:
            tiller.handle(event, self._live.track.boats["tack"][-1, tiller.seat])
        super().handle(event)

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        orders = {tiller.seat: tiller.order_to_show(elapsed_s) for tiller in self._tillers}
        self.picture.extras.orders = {seat: order for seat, order in orders.items() if order}
        super().frame(canvas, elapsed_s)

    def advance(self, elapsed_s: float) -> None:
        if self.countdown_s:
            self.countdown_s = max(self.countdown_s - elapsed_s, 0.0)
            return
        wanted = (
            _PACE_IN_A_CROSS
            if self.speed in range(3, USUAL_SPEED + 1) and self._is_a_cross()
            else 1.0
        )
        self._pace += (wanted - self._pace) * -math.expm1(-elapsed_s / _EASING_S)
        wanted_s = self.time_s + elapsed_s * self.speed * self._pace
        live = self._live
        deadline_s = time.monotonic() + _SAILING_PER_FRAME_S
        while not live.result and live.time_s < wanted_s and time.monotonic() < deadline_s:
            live.step()
        self.time_s = min(wanted_s, live.time_s)
        if live.result and self.time_s == live.time_s:
            self.close()

    def reviewable_race(self) -> Race | None:
        return self._recorded

    def draw_cards(self, canvas: Canvas, water: FRect) -> None:
        best_of, (a_wins, b_wins) = self._series
        score = f"A {a_wins} – {b_wins} B, best of {best_of}"
        if self._recorded:
            rows = [("Match won" if self._series.is_decided else "Match", score)] * (best_of > 1)
            if self._drill_score and self._drill_score.done():
                rows.append(("Drill", self._drill_score.result()))
            cards.draw_result(canvas, water, self._recorded, rows)
        elif self.countdown_s:
            lines = (*self._briefing, *[score] * (best_of > 1))
            cards.draw_countdown(canvas, water, math.ceil(self.countdown_s), lines)

    def close(self) -> None:
        if self._recorded:
            return
        self._recorded = self._live.stop()
        self._series = self._series.after(self._recorded.winner)
        if self._recorded.scenario.drill and self._recorded.winner:
            self._drill_score = in_background(partial(_drill_score, self._recorded))
        try:
            saved = record(self._recorded)
        except InputError as error:
            saved = None
            progress.notify(f"warning: the race is not recorded ({error}); set RACESIM_REPLAYS")
        self.app.on_recorded(self._recorded, saved)

    def _words_before_the_start(self) -> tuple[str, ...]:
        scenario = self._fixture.scenario
        if not self._tillers or self._fixture.second_try:
            return ()
        if scenario.drill:
            return (scenario.drill.brief,)
        if self.app.has_hinted or not scenario.course:
            return ()
        self.app.has_hinted = True
        return (
            _HINT
            if self._tillers[0].seat == Seat.A
            else ("You are the black boat. Space tacks.", *_HINT[1:])
        )

    def _is_a_cross(self) -> bool:
        a, b = self._live.track.boats[-1]
        apart_m = math.hypot(a["x_m"] - b["x_m"], a["y_m"] - b["y_m"])
        closing = (a["x_m"] - b["x_m"]) * (a["heading_deg"] - b["heading_deg"]) < 0
        near = apart_m < _CROSS_LENGTHS * self._fixture.scenario.boat.a.length_m
        return bool(near and closing and a["tack"] != b["tack"])

    def _start_now(self) -> None:
        self.countdown_s = 0.0

    def _restart(self) -> None:
        self.successor = self.app.race(replace(self._fixture, speed=self.speed), self.back)

    def _next_race(self) -> None:
        fixture = replace(self._fixture.next_race(self._series), speed=self.speed)
        self.successor = self.app.race(fixture, self.back)


def _drill_score(race: Race) -> str:
    return f"A gave away {points(max(-(review(race)[0].a or 0), 0))}"


def _likely_duration_s(scenario: Scenario) -> float:
    if not scenario.course:
        return scenario.race.time_limit_s
    beat_m = scenario.course.length_m - min(each.a.y_m for each in scenario.possible_openings)
    return min(1.15 * abs(beat_m) / Match.of(scenario).yachts.a.vmg_mps, scenario.race.time_limit_s)
