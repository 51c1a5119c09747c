"""A race sailed in the window, watched or steered."""

import math
import time
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

import pygame

from racesim import progress
from racesim.coach.review import review
from racesim.coach.tables import drill_score
from racesim.engine.kind import kind_of
from racesim.engine.race import LiveRace, Race
from racesim.errors import InputError
from racesim.physics.terms import Action
from racesim.replay.storage import record
from racesim.replay.wording import headline
from racesim.skippers.warm_up import warm_up
from racesim.viewer.background import in_background
from racesim.viewer.drawing import cards, theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.gamepad import pad_of
from racesim.viewer.screens.controls import ENTER, Control
from racesim.viewer.screens.navigation import Navigator, RaceSetup
from racesim.viewer.screens.race_screen import SAILING_SPEED, RaceScreen
from racesim.viewer.screens.steering import SteeringKeys, steering_keys_for
from racesim.viewer.window import Screen

_SAILING_PER_FRAME_S = 0.05  # real time: with slow skippers the race slows, and the keys still work
_FOREMOST_CONTROLS = 3  # help, leave and pause, which a narrow footer should not lose
_COUNTDOWN_S = 3.0
_COUNTDOWN_WITH_WORDS_S = 8.0


class LiveScreen(RaceScreen):
    """The engine keeps one step ahead of the picture, which is drawn between its last two rows."""

    def __init__(self, app: Navigator, back: Screen | None, setup: RaceSetup) -> None:
        self._setup, self._series = setup, setup.series
        policies = [skipper.new_policy() for skipper in setup.skippers]
        a, b = (
            replace(skipper, new_policy=partial(policies.__getitem__, seat))
            for seat, skipper in enumerate(setup.skippers)
        )
        kind, limit_s = kind_of(setup.scenario), setup.scenario.race.time_limit_s
        self._steering = steering_keys_for(policies, kind)
        self._live = LiveRace((a, b), setup.scenario, setup.seed)
        self._recorded: Race | None = None
        self._drill_score: Future[str | None] | None = None
        if setup.second_try:
            self._live.follow(setup.second_try.first_attempt, setup.second_try.row)
        for skipper in setup.skippers:
            warm_up(skipper, setup.scenario)  # compiles, behind the waiting screen
        steered = tuple(keys.seat for keys in self._steering)
        super().__init__(app, back, self._live, min(kind.likely_duration_s, limit_s), steered)

        self.time_s = self._start_s = self._live.time_s
        self.speed = setup.speed or (SAILING_SPEED if steered else self.speed)
        self._has_an_assist = bool(self._steering) and Action.PENALTY in kind.orders
        self._set_assist()
        if setup.second_try:
            self.picture.extras.ghost = (setup.second_try.seat, setup.second_try.first_attempt)
        self._briefing = self._words_before_the_start()
        countdown_s = _COUNTDOWN_WITH_WORDS_S if self._briefing else _COUNTDOWN_S
        self.countdown_s = countdown_s if self._steering else 0.0

    def controls(self) -> list[Control]:
        steering = [control for each in self._steering for control in each.controls()]
        skip = Control(ENTER, "Enter", "start now", self._start_now, "start now")
        next_hint = "next race" if self._recorded else ""
        move_on = Control((pygame.K_n,), "N", "next race, new wind", self._next_race, next_hint)
        assist_hint = "assist on" if self.app.preferences.assist else "assist off"
        assist = Control(
            (pygame.K_f,), "F", "the assist, which refuses a foul", self._toggle_assist, assist_hint
        )
        return [
            *([skip] if self.countdown_s else []),
            *([] if self._recorded else steering),
            *([] if self._setup.second_try or self._setup.is_a_lesson else [move_on]),
            Control((pygame.K_r,), "R", "restart in the same wind", self._restart, "restart"),
            *(shared := super().controls())[:_FOREMOST_CONTROLS],
            *([assist] if self._has_an_assist and not self._recorded else []),
            *shared[_FOREMOST_CONTROLS:],
        ]

    def handle(self, event: pygame.Event) -> None:
        """Steering comes first: on Colemak, the key in the place of S is R, for restart."""
        pair = self._live.track.boats[-1]
        is_a_pad_ready = self.countdown_s and pad_of(event) is not None and event.key in ENTER
        steering = [] if self._recorded or is_a_pad_ready else self._steering
        if not any(keys.handle(event, pair[keys.seat]) for keys in steering):
            super().handle(event)

    def frame(self, canvas: Canvas, elapsed_s: float) -> None:
        steering = [] if self._recorded else self._steering
        orders = {keys.seat: keys.order_to_show(elapsed_s) for keys in steering}
        self.picture.extras.orders = {seat: order for seat, order in orders.items() if order}
        self.picture.extras.is_quiet = self.countdown_s > 0
        super().frame(canvas, elapsed_s)

    def advance(self, elapsed_s: float) -> None:
        if self.countdown_s:
            self.countdown_s = max(self.countdown_s - elapsed_s, 0.0)
            return
        live, now_s = self._live, self.time_s
        wanted_s = now_s + self.pace.race_time_s(elapsed_s, self.speed, now_s, live.track.boats[-1])
        deadline_s = time.monotonic() + _SAILING_PER_FRAME_S
        while not live.result and live.time_s < wanted_s and time.monotonic() < deadline_s:
            live.step()
            for keys in self._steering:
                keys.follow(live.track.boats[-1, keys.seat])
        self.play_to(min(wanted_s, live.time_s))
        if live.result and self.time_s == live.time_s:
            self.close()

    def reviewable_race(self) -> Race | None:
        return self._recorded

    def status(self) -> str:
        return self._series.score

    def draw_cards(self, canvas: Canvas) -> None:
        if self._recorded:
            self.picture.draw_result(canvas, self._recorded, self._what_it_means())
        elif self.countdown_s:
            self.picture.draw_countdown(canvas, math.ceil(self.countdown_s), self._briefing)
        else:
            self._draw_reminders(canvas)

    def close(self) -> None:
        if self._recorded:
            return
        race = self._recorded = self._live.stop()
        if race.result.ending == "abandoned" and race.duration_s == self._start_s:
            return  # nothing was sailed
        if self._setup.counts:
            self._series = self._series.after(race.winner)
        if race.scenario.drill and race.result.ending != "abandoned":
            self._drill_score = in_background(lambda: drill_score(race, review(race)[0]))
        try:
            saved = record(race)
        except InputError as error:
            saved = None
            progress.notify(f"warning: the race is not recorded ({error}); set RACESIM_REPLAYS")
        self.app.on_recorded(race, saved)

    def _owes_a_turn(self, keys: SteeringKeys) -> bool:
        """And may take it: she has started, and is not yet turning."""
        if Action.PENALTY not in self._kind.orders:
            return False
        boat = self._live.track.boats[-1, keys.seat]
        return bool(boat["penalties_owed"] and boat["leg"] and not boat["penalty_left_s"])

    def _reminders(self) -> list[str]:
        who = "You owe" if len(self._steering) == 1 else "{} owes"
        return [
            f"{who.format(keys.seat.name)} a penalty: press {keys.names.penalty} to take the turn"
            for keys in filter(self._owes_a_turn, self._steering)
        ]

    def _draw_reminders(self, canvas: Canvas) -> None:
        foot = self.picture.layout(canvas).water.move(0, -14).midbottom
        for words in self._reminders():
            wanted = canvas.pill_area(words, 14).move_to(midbottom=foot)
            area = self.picture.room.place(words, wanted)
            canvas.pill(words, 14, theme.INK, theme.GOLD, center=area.center)

    def _set_assist(self) -> None:
        self._live.assisted.clear()
        if self._has_an_assist and self.app.preferences.assist:
            self._live.assisted.update(keys.seat for keys in self._steering)

    def _toggle_assist(self) -> None:
        preferences = self.app.preferences
        preferences.assist = not preferences.assist
        preferences.save()
        self._set_assist()
        self.tell("Assist on" if preferences.assist else "Assist off: you can foul")

    def _what_it_means(self) -> cards.Rows:
        rows = []
        if score := self._series.score:
            rows.append(("Match", score if self._setup.counts else f"{score} (a practice race)"))
        if second_try := self._setup.second_try:
            first = second_try.first_attempt
            rows.append(("First try", headline(first.skippers, first.result)))
        if self._drill_score and self._drill_score.done():
            rows.append(("Drill", self._drill_score.result() or ""))
        return rows

    def _words_before_the_start(self) -> tuple[str, ...]:
        scenario = self._setup.scenario
        if not self._steering or self._setup.second_try:
            return ()
        if scenario.drill:
            return (scenario.drill.brief,)
        if self.app.has_hinted or not self._kind.hints:
            return ()
        self.app.has_hinted = True
        keys = self._steering[0]
        colour = theme.colour_name(self._kind, keys.seat)
        return tuple(
            line.format(colour=colour, **keys.names._asdict()) for line in self._kind.hints
        )

    def _start_now(self) -> None:
        self.countdown_s = 0.0

    def _restart(self) -> None:
        counts = self._setup.counts and not self._recorded
        self._go_on_to(replace(self._setup, series=self._series, counts=counts))

    def _next_race(self) -> None:
        self._go_on_to(self._setup.next_race(self._series))

    def _go_on_to(self, setup: RaceSetup) -> None:
        # A person who skipped to the end of one race does not mean to skip the next.
        speed = min(self.speed, SAILING_SPEED) if self._steering else self.speed
        self.successor = self.app.race(replace(setup, speed=speed), self.back)
