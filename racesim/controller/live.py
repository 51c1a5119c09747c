"""A race that is being sailed, by people or by skippers, from its countdown to its recording."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from racesim import progress
from racesim.coach.drills import goal_of
from racesim.coach.review import review
from racesim.coach.tables import drill_score
from racesim.controller.captions import the_way_round
from racesim.controller.frame import Frame, Note, Rows
from racesim.controller.moment import Moment
from racesim.controller.race import SAILING_SPEED, Overlays, RaceController, Scenery
from racesim.controller.scene import boat_frame
from racesim.controller.setup import RaceSetup, Series
from racesim.controller.steering import Steering
from racesim.engine.policy import Steered
from racesim.engine.race import LiveRace, Race
from racesim.engine.seeds import checked_seed
from racesim.errors import InputError
from racesim.physics.terms import Action, Seat
from racesim.replay.storage import record
from racesim.replay.wording import headline
from racesim.skippers.racing import warm_up

_LONGEST_ADVANCE_S = 0.05  # by the clock: slow skippers slow the race, and keys still work
_COUNTDOWN_S = 3.0
_COUNTDOWN_WITH_BRIEFING_S = 8.0


@dataclass
class Session:
    """What lasts from one race to the next."""

    on_recorded: Callable[[Race, Path | None], None] = lambda race, saved: None
    """Told of whatever was sailed, finished or not, and where it was saved."""
    overlays: Overlays = field(default_factory=Overlays)
    clock_s: Callable[[], float] = time.monotonic
    """Only limits how long `advance` may sail for. A clock that stands still sets no limit."""
    has_hinted: bool = False
    has_a_coach: bool = True
    save: Callable[[Race], Path | None] = field(default_factory=lambda: record)


class LiveController(RaceController):
    """The engine keeps one step ahead of the frames, which lie between its last two rows."""

    def __init__(self, setup: RaceSetup, session: Session) -> None:
        """It may compile, which is slow."""
        self.setup, self._series, self._session = setup, setup.series, session
        policies = [skipper.new_policy() for skipper in setup.skippers]
        a, b = (
            replace(skipper, new_policy=partial(policies.__getitem__, seat))
            for seat, skipper in enumerate(setup.skippers)
        )
        self._live = LiveRace((a, b), setup.scenario, setup.seed)
        if setup.second_try:
            first_attempt, row, seat, opening = setup.second_try
            self._live.follow(first_attempt, row)
            self._live.openings[seat] = list(opening)
        for skipper in setup.skippers:
            warm_up(skipper, setup.scenario)
        self.steering = {
            seat: Steering(self._live, seat, policy)
            for seat in (setup.first_seat, Seat(1 - setup.first_seat))
            if isinstance(policy := policies[seat], Steered)
        }
        super().__init__(self._live, session.overlays, tuple(self.steering))

        # A search takes longer than a frame, so it goes on while the frames are drawn.
        self._pondering = [
            seat
            for seat, skipper in zip(Seat, setup.skippers, strict=True)
            if self.course.has_legs and skipper.decides_for_a_batch
        ]
        self.time_s = self._start_s = self._paused_at_s = self._live.time_s
        self.speed = setup.speed or self.speed
        self._drill_score: Future[Rows] | None = None
        self._hints = self._take_hints()
        countdown_s = _COUNTDOWN_WITH_BRIEFING_S if self._briefing() else _COUNTDOWN_S
        self.countdown_s = countdown_s if self.steered else 0.0
        self.has_an_assist = bool(self.steered) and Action.PENALTY in self.kind.orders
        self.set_assist(True)
        if session.has_a_coach:
            self.call_the_coach()

    @property
    def may_be_slow(self) -> bool:
        """Whether a tenth of a second may take many steps, or must wait for a skipper."""
        return self.speed > SAILING_SPEED or self._live.is_pondering

    def set_assist(self, is_on: bool) -> None:
        for steering in self.steering.values() if self.has_an_assist else ():
            steering.set_assist(is_on)

    def toggle_pause(self) -> None:
        self.time_s = self._paused_at_s if self.board else self.time_s
        super().toggle_pause()

    def toggle_board(self, seat: Seat) -> None:
        """The board may go back in the race, which then goes on from where it was paused."""
        self.time_s = self._paused_at_s = self._paused_at_s if self.board else self.time_s
        super().toggle_board(seat)

    def seek(self, time_s: float) -> None:
        self.time_s = min(max(time_s, 0.0), self._paused_at_s)

    def start_now(self) -> None:
        self.countdown_s = 0.0

    def restart(self) -> RaceSetup:
        """The same race, in the same wind."""
        counts = self.setup.counts and not self.recorded
        return self._next_setup(self.setup.seed, self._series, counts)

    def next_race(self) -> RaceSetup:
        """In a new wind. In a match, the skippers swap ends after each race that is sailed out."""
        series = Series(self._series.best_of) if self._series.is_decided else self._series
        setup = self._next_setup(checked_seed(None), series, counts=True)
        is_sailed = self.recorded or not self.setup.counts
        return setup.swapped() if is_sailed and series.best_of > 1 and setup.has_ends else setup

    def stop(self) -> None:
        """End the race, and record it if anything was sailed. A second call does nothing."""
        if self.recorded:
            return
        race = self.race = self._live.stop()
        if race.result.ending == "abandoned" and race.duration_s == self._start_s:
            return
        if self.setup.counts:
            self._series = self._series.after(race.winner)
        if race.scenario.drill and race.result.ending != "abandoned":
            self._drill_score = progress.in_background(partial(_drill_result, race))
        try:
            saved = self._session.save(race)
        except InputError as error:
            saved = None
            progress.notify(f"warning: the race is not recorded ({error}); set RACESIM_REPLAYS")
        self._session.on_recorded(race, saved)

    def advance(self, elapsed_s: float) -> None:
        for steering in self.steering.values():
            steering.advance(elapsed_s)
        self._is_being_turned = any(each.turning for each in self.steering.values())
        super().advance(elapsed_s)

    def frame(self) -> Frame:
        frame = super().frame()
        frame.score = self._series.score
        if (second_try := self.setup.second_try) and (ghost := self._ghost()):
            frame.ghost = boat_frame(ghost, second_try.seat, frame.units)
        for seat, steering in self.steering.items() if not self.recorded else ():
            frame.boats[seat].echo = steering.echo
        if frame.result:
            frame.result.rows += self._what_the_result_means()
        elif self.countdown_s and not self.board:
            frame.countdown_s, frame.briefing = self.countdown_s, self._briefing()
            frame.banners += self._ends()
            if self.course.has_legs:
                frame.banners.append(Note(the_way_round(self.course)))
        else:
            frame.reminders = self._reminders()
        return frame

    def scenery(self) -> Scenery:
        return super().scenery()._replace(ghost=self._ghost())

    def _play(self, elapsed_s: float) -> None:
        if self.countdown_s:
            self.countdown_s = max(self.countdown_s - elapsed_s, 0.0)
            return
        super()._play(elapsed_s)
        if self._live.result and self.time_s == self._live.time_s:
            self.stop()

    def _sail_until(self, time_s: float) -> float:
        live, clock_s = self._live, self._session.clock_s
        deadline_s = clock_s() + _LONGEST_ADVANCE_S
        while not live.result and live.time_s < time_s and clock_s() < deadline_s:
            progress.give_way()
            live.step()
            for steering in self.steering.values():
                steering.follow()
        live.ponder(self._pondering)
        return live.time_s

    def _next_setup(self, seed: int, series: Series, counts: bool) -> RaceSetup:
        # A person who skipped to the end of one race does not mean to skip the next.
        speed = min(self.speed, SAILING_SPEED) if self.steered else self.speed
        return replace(self.setup, seed=seed, series=series, counts=counts, speed=speed)

    def _ghost(self) -> Moment | None:
        first = self.setup.second_try.first_attempt if self.setup.second_try else None
        return Moment(first, min(self.time_s, first.duration_s)) if first else None

    def _take_hints(self) -> tuple[str, ...]:
        """How to sail this kind of race. A session gives them once, and a lesson in their place."""
        setup, session = self.setup, self._session
        if session.has_hinted or not self.steered or setup.second_try or setup.scenario.drill:
            return ()
        session.has_hinted = bool(self.kind.hints)
        return () if setup.is_a_lesson else self.kind.hints

    def _briefing(self) -> list[str]:
        if (drill := self.setup.scenario.drill) and not self.setup.second_try:
            return [drill.brief]
        return [self._filled_in(hint) for hint in self._hints]

    def _filled_in(self, words: str) -> str:
        """With the first person's keys in place of "{tack}" and the like, and "{colour}"."""
        seat = self.steered[0]
        key_names = self.steering[seat].key_names._asdict()
        return words.format(colour=self.kind.boat_colour_names[seat], **key_names)

    def _ends(self) -> list[Note]:
        if not self.setup.has_ends or self.time_s:
            return []
        seat = self.steered[0]
        name = self.race.skippers[seat]
        who = "The arrows sail" if name == "human" else f"{name} sails"
        who = "You sail" if len(self.steered) == 1 else who
        colour, end = self.kind.boat_colour_names[seat], ("pin", "committee boat")[seat]
        return [Note(f"{who} the {colour} boat, which enters at the {end}", "good")]

    def _reminders(self) -> list[str]:
        who = "You owe" if len(self.steered) == 1 else "{} owes"
        return [
            f"{who.format(seat.name)} a penalty: press {each.key_names.penalty} to take the turn"
            for seat, each in self.steering.items()
            if each.may_take_a_penalty
        ]

    def _what_the_result_means(self) -> Rows:
        rows = []
        if score := self._series.score:
            rows.append(("Match", score if self.setup.counts else f"{score} (a practice race)"))
        if second_try := self.setup.second_try:
            first = second_try.first_attempt
            rows.append(("First try", headline(first.skippers, first.result)))
        if self._drill_score and self._drill_score.done():
            rows[:0] = self._drill_score.result()
        return rows


def _drill_result(race: Race) -> Rows:
    return [("Drill", f"{goal_of(race)} {drill_score(race, review(race, effort=0.25)[0]) or ''}")]
