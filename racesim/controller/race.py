"""A race being shown: its pace, its signals and its coach. And a recorded one being replayed."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from racesim import progress
from racesim.arrays import Floats
from racesim.coach.advice import Coach
from racesim.coach.story import Episode, story_of
from racesim.coach.words import episode
from racesim.controller.advice import AdviceCards
from racesim.controller.board import Board
from racesim.controller.captions import result_card
from racesim.controller.frame import Frame, Note, Signal, Units
from racesim.controller.moment import Moment, distance_m
from racesim.controller.scene import frame_of
from racesim.controller.tacking_map import Grid, TackingMap
from racesim.engine.race import Race, RaceRecord
from racesim.errors import InputError
from racesim.formats.units import KNOT_MPS
from racesim.physics.terms import Seat

SPEEDS = (1, 2, 3, 5, 8, 16, 32, 64, 128)
SAILING_SPEED = 5
_WATCHING_A_BEAT_SPEED = 8
_PACE_EASING_S = 0.3
_STORY_READ_EVERY_S = 3.0  # of the race; and at most twice a second, since it takes milliseconds
_TOLD_FOR_S = 6.0  # after an episode ends

_FASTEST_SLOWED = 8  # anything faster is a wish to skip ahead
_SHARE_WHEN_BUSY = 0.35
_CROSS_LENGTHS = 4.0
_CLOSE_LENGTHS = 2.5
_NEAR_THE_COURSE_LENGTHS = 4.5


@dataclass
class Overlays:
    """Which of the things that may be laid over a race are switched on."""

    chance: bool = True
    coach: bool = False
    warnings: bool = True
    lines: bool = True
    charts: bool = True
    si_units: bool = False
    """Metres, in a race that would show knots and boat lengths."""


class Scenery(NamedTuple):
    """What lies behind a frame and is too bulky to send with each: the tracks, and the air."""

    moment: Moment
    duration_s: float
    """How long the race lasts, or is likely to."""
    chances: Floats | None = None
    """A's chance to win at each row so far."""
    ghost: Moment | None = None
    tacking_region: Callable[[Grid, float], Floats] | None = None
    """Given a grid, and the real time since it was last asked."""


class RaceController:
    """Time passes only in `advance`, and `frame` says what there is to show."""

    def __init__(
        self, race: RaceRecord, overlays: Overlays, steered: tuple[Seat, ...] = ()
    ) -> None:
        self.race, self.overlays, self.steered = race, overlays, steered
        self.time_s, self.countdown_s, self.paused = 0.0, 0.0, False
        self.kind, self.course = self.moment.kind, race.course
        likely_s = min(self.kind.likely_duration_s, race.scenario.race.time_limit_s)
        self.duration_s = float(race.track.time_s[-1]) if self.recorded else likely_s
        self.speed = SAILING_SPEED if self.course.has_legs or steered else _WATCHING_A_BEAT_SPEED
        self.coach: Coach | None = None
        self.coach_to_come: Future[Coach | None] | None = None
        self._share, self._wanted_share = 0.0, 1.0  # of that speed
        self._is_being_turned = False
        self._signals: list[Signal] = []
        self._mapped_seat: Seat | None = None
        self._map: TackingMap | None = None
        self.board: Board | None = None
        self._advice = AdviceCards(steered or tuple(Seat))
        self._story: list[Episode] = []
        self._story_read_at_s = -math.inf

    @property
    def moment(self) -> Moment:
        return Moment(self.race, self.time_s)

    @property
    def recorded(self) -> Race | None:
        """The whole race, unless it is still being sailed."""
        return self.race if isinstance(self.race, Race) else None

    def advance(self, elapsed_s: float) -> None:
        """Let so much real time pass. Whatever else moves `time_s` does so with no signals."""
        if self.coach_to_come and self.coach_to_come.done():
            self.coach, self.coach_to_come = self.coach_to_come.result(), None
        from_s = self.time_s
        if not self.paused:
            self._play(elapsed_s)
        self._signals = self._signals_since(from_s)

    def toggle_pause(self) -> None:
        self.paused, self.board = not self.paused, None

    def toggle_board(self, seat: Seat) -> None:
        self.paused, self.board = True, None if self.board else Board(self.race, seat)

    def seek(self, time_s: float) -> None:
        self.time_s = min(max(time_s, 0.0), self.duration_s)

    def change_speed(self, notches: int) -> None:
        self.speed = SPEEDS[min(max(SPEEDS.index(self.speed) + notches, 0), len(SPEEDS) - 1)]

    def call_the_coach(self) -> None:
        """The coach may have to solve the game, so the race does not wait for it."""
        if self.kind.has_forecast:
            self.coach_to_come = progress.in_background(partial(_coach_for, self.race))

    def next_map(self) -> None:
        """Show where A would tack, then where B would, then neither."""
        self._mapped_seat = {None: Seat.A, Seat.A: Seat.B, Seat.B: None}[self._mapped_seat]
        self._map = self._map or TackingMap(self.kind)

    def frame(self) -> Frame:
        moment = self.moment
        followed = max(self.steered or Seat, key=moment.leg_numbers.__getitem__)
        is_in_si = self.overlays.si_units or not self.course.has_legs
        units = Units() if is_in_si else Units("kn", KNOT_MPS, "lengths", moment.boat_length_m)
        frame = frame_of(moment, units, followed)
        slowed = ", slowed" if self._wanted_share < 1 else ""
        frame.pace = "paused" if self.paused else f"×{self.speed}{slowed}"
        frame.steered, frame.signals = self.steered, self._signals
        if self.recorded and moment.is_the_end:
            frame.result = result_card(self.recorded)
        if self.board:
            frame.board = self.board.card(moment.row)
        self._add_coaching(frame, moment)
        if not (self.steered or frame.result):
            frame.banners += self._commentary()
        if self._map and self._mapped_seat is not None:
            frame.banners.append(self._map.banner(self._mapped_seat))
        return frame

    def scenery(self) -> Scenery:
        moment, chances, region = self.moment, None, None
        if self.coach and self.overlays.chance:
            self.coach.catch_up(moment.row + 1)
            chances = self.coach.chance[: moment.row + 1]
        if self._map and self._mapped_seat is not None:
            region = partial(self._map.region, moment, self._mapped_seat)
        return Scenery(moment, self.duration_s, chances, tacking_region=region)

    def _play(self, elapsed_s: float) -> None:
        wanted = _share_of_speed(self.speed, self.moment, self.steered, self._is_being_turned)
        self._wanted_share = wanted
        lag = (self._share or wanted) - wanted
        self._share = wanted + lag * math.exp(-elapsed_s / _PACE_EASING_S)
        wanted_s = self.time_s + elapsed_s * self.speed * self._share
        self.time_s = min(wanted_s, self._sail_until(wanted_s))

    def _sail_until(self, time_s: float) -> float:
        """Returns the time up to which the race has been sailed."""
        return self.duration_s

    def _signals_since(self, from_s: float) -> list[Signal]:
        """The last horn, and a whistle if there is one. Stretches that adjoin share no signal."""
        race, gun_s, to_s = self.race, self.kind.gun_s, self.time_s
        timed: dict[Signal, float] = {"entry": 0.0, "one minute": gun_s - 60, "gun": gun_s}
        horns = [signal for signal, time_s in timed.items() if gun_s and from_s <= time_s < to_s]
        happened = {event.kind for event in race.events if from_s <= event.time_s < to_s}
        if "over early" in happened:
            horns.append("recall")
        has_finished = race.result and race.result.ending == "finish"
        if has_finished and from_s < race.track.time_s[-1] <= to_s:
            horns.append("finish")
        return [*horns[-1:], "penalty"] if "penalty" in happened else horns[-1:]

    def _commentary(self) -> list[Note]:
        """The latest episode of the story. In a race under way, it is told once it is plain."""
        if self.time_s >= self._story_read_at_s + max(_STORY_READ_EVERY_S, self.speed / 2):
            self._story = story_of(self.race)
            self._story_read_at_s = math.inf if self.recorded else self.time_s
        told = [it for it in self._story if it.time_s < self.time_s < it.until_s + _TOLD_FOR_S]
        return [Note(episode(it)) for it in told[-1:]]

    def _add_coaching(self, frame: Frame, moment: Moment) -> None:
        if self.coach_to_come and self.overlays.coach:
            frame.banners.append(Note("The coach is still studying this boat and wind"))
        if not (coach := self.coach) or moment.is_the_end:
            return
        coach.catch_up((row := moment.row) + 1)
        frame.chance = float(coach.chance[row]) if self.overlays.chance else None
        if self.countdown_s or not coach.can_advise(row):
            return
        if self.overlays.coach:
            # A network takes as long to try the orders as a frame takes to draw.
            may_lag = self.course.has_legs and not self.paused
            frame.advice = self._advice.cards(coach, row, may_lag)
        for seat in self.steered if self.overlays.warnings else ():
            if words := coach.warning(row, seat):
                whose = f"{seat.name}: " if len(self.steered) > 1 else ""
                frame.banners.append(Note(whose + words, "alert"))


class ReplayController(RaceController):
    race: Race

    def __init__(self, race: Race, overlays: Overlays, from_s: float = 0.0) -> None:
        super().__init__(race, overlays)
        self.time_s = from_s
        self.call_the_coach()

    def step(self, forward: bool) -> None:
        """Pause at the next row of the track, or at the one before."""
        times_s = self.race.track.time_s
        after = np.searchsorted(times_s, self.time_s, side="right" if forward else "left")
        self.time_s = float(times_s.take(after if forward else after - 1, mode="clip"))
        self.paused = True


def _coach_for(race: RaceRecord) -> Coach | None:
    try:
        return Coach(race)
    except InputError as error:
        progress.notify(f"warning: there is no coach ({error})")
        return None


def _share_of_speed(speed: int, moment: Moment, steered: Sequence[Seat], is_turning: bool) -> float:
    """Slow motion gives time where a race is decided, and while a person `is_turning` a boat."""
    is_slowed = speed <= _FASTEST_SLOWED and (is_turning or _is_busy(moment, steered))
    return max(_SHARE_WHEN_BUSY, 1 / speed) if is_slowed else 1.0


def _is_busy(moment: Moment, steered: Sequence[Seat]) -> bool:
    """With a person aboard, the other boat's roundings are not waited for."""
    if not moment.course.has_legs:
        return _is_a_cross(moment)
    near_m = _NEAR_THE_COURSE_LENGTHS * moment.boat_length_m
    places_m = [moment.positions_m[seat] for seat in steered or Seat]
    return (
        moment.to_gun_s > 0
        or moment.lengths_apart < _CLOSE_LENGTHS
        or _is_a_cross(moment)
        or any(distance_m(leg.ends_at, it) < near_m for leg in moment.legs for it in places_m)
        or any(moment.boats["penalty_left_s"][seat] for seat in steered)
    )


def _is_a_cross(moment: Moment) -> bool:
    (a, b), (a_rad, b_rad) = moment.boats, np.radians(moment.headings_deg)
    closing = (a["x_m"] - b["x_m"]) * (math.sin(a_rad) - math.sin(b_rad)) < 0
    return bool(moment.lengths_apart < _CROSS_LENGTHS and closing and a["tack"] != b["tack"])
