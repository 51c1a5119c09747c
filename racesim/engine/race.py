"""One race and its record: while it is sailed, and afterwards."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from racesim.arrays import Floats
from racesim.engine.conduct import Remark
from racesim.engine.course import Course
from racesim.engine.events import Event
from racesim.engine.kind import RaceKind, kind_named, kind_of
from racesim.engine.observation import Observation, race_by_race
from racesim.engine.result import Result
from racesim.engine.runner import RaceRunner, Sailors, Watch, unwatched
from racesim.engine.seeds import checked_seed, key_of
from racesim.engine.state import RaceState
from racesim.engine.trials import Trials
from racesim.errors import InputError
from racesim.physics.conditions import Conditions
from racesim.physics.kernel import kernel
from racesim.physics.races import Orders
from racesim.physics.state import Boats
from racesim.physics.terms import SEAT_NAMES, Action, Phase, Seat, SeatName
from racesim.scenario.settings import Scenario

WindWaves = tuple[tuple[float, float, float, float], ...]
"""Gusts and patches, as in `physics.gusts`. Only the full race has any."""


@dataclass(frozen=True, eq=False)
class Track:
    """A row a step, and one for the end. Heading, speed and tack are those sailed from that row."""

    time_s: Floats
    wind_deg: Floats
    margin_m: Floats
    boats: Boats
    """`[row, seat]`, with a boat's fields by name: `boats["x_m"][:, Seat.A]`."""

    def __len__(self) -> int:
        return len(self.time_s)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Track):
            return False
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))


class _Record:
    """A track, from any row of which the race can go on."""

    @property
    def _parts(self) -> tuple[RaceState, Track]:
        """The race at its start, and its track."""
        raise NotImplementedError

    def state_after_orders(self, rows: ArrayLike) -> RaceState:
        """A race for each row, as the track has it. Its wind holds, and the gusts go on."""
        (start, track), rows = self._parts, np.asarray(rows, np.int64)
        state = start.in_steady_wind().copy(copies=len(rows))
        state.steps_sailed[:], state.time_s[:] = rows, track.time_s[rows]
        return state._replace(boats=track.boats.take(rows, axis=0), wind_deg=track.wind_deg[rows])

    def state_at(self, rows: ArrayLike) -> RaceState:
        """The same, as the skippers found it: before their orders.

        Each row is sailed on from the one before. The rules may have been corrected since, so
        whatever the record can say is then taken from the record.
        """
        (start, track), rows = self._parts, np.asarray(rows, np.int64)
        state = self.state_after_orders(np.maximum(rows - 1, 0))
        state.sail(track.wind_deg[rows])
        first = np.flatnonzero(rows == 0)
        state.put(first, start.in_steady_wind().copy(copies=len(first)))
        for name in start.kind.recorded_fields:
            state.boats[name] = track.boats[name][rows]
        state.time_s[:] = track.time_s[rows]
        state.racing[rows < len(track) - 1] = True
        return state


@dataclass(frozen=True)
class Race(_Record):
    """A race that has ended, with all that a replay holds."""

    scenario: Scenario = field(repr=False)
    seed: int
    skippers: tuple[str, str]
    track: Track = field(repr=False)
    wind_beyond_deg: tuple[float, ...] = field(repr=False)
    """The wind of each step from the end of the track to the time limit."""
    events: tuple[Event, ...] = field(repr=False)
    result: Result
    wind_waves: WindWaves = field(default=(), repr=False)
    revision: int = field(default=0, repr=False)
    """Of its kind's rules, as it was sailed. Left out, it is today's."""
    notes: tuple[Remark, ...] = field(default=(), repr=False)
    orders: tuple[tuple[int, ...], ...] = field(default=(), repr=False, compare=False)
    """By seat, the `Action` given in each of the last so many steps. Older replays have none."""
    phases: tuple[tuple[Phase, ...], ...] = field(default=(), repr=False, compare=False)
    """By seat, those that the skipper sailed itself."""
    reviewed_from_s: float = field(default=0.0, repr=False, compare=False)
    """What came before was not its skippers' own: a first try's, or a lesson's."""
    accounts: tuple[str, ...] = field(default=("", ""), repr=False, compare=False)
    """By seat, a fault's traceback and what the skipper was shown. A replay does not keep them."""

    def __post_init__(self) -> None:
        if not self.revision:
            object.__setattr__(self, "revision", kind_named(self.scenario.kind).revision)

    @cached_property
    def course(self) -> Course:
        return kind_of(self.scenario).course_for(self.seed)

    @cached_property
    def conditions(self) -> Conditions:
        return kind_of(self.scenario).conditions_for(self.seed)

    @property
    def winner(self) -> SeatName | None:
        return self.result.winner

    @property
    def margin_m(self) -> float | None:
        return self.result.margin_m

    @property
    def duration_s(self) -> float:
        return self.result.duration_s

    @property
    def tacks(self) -> tuple[int, int]:
        return self.result.tacks

    @property
    def penalties(self) -> tuple[int, int]:
        return self.result.penalties

    def seen(self, time_s: float, seat: Seat) -> Observation:
        """What that seat's skipper was shown in the step that holds this time."""
        if seat not in (Seat.A, Seat.B):
            raise InputError(f"seat must be Seat.A or Seat.B, not {seat!r:.30}")
        state = self._state_at_time(time_s)
        if state.kind.takes_turns and seat == Seat.B:
            tacks = self.track.boats["tacks"][state.steps_sailed, Seat.A]
            state.take_orders(Orders.of(tacks > state.boats["tacks"][:, Seat.A]), Orders.holding(1))
        return next(race_by_race(state.observe(Seat(seat))))

    def trials(self, time_s: float, copies: int, seed: int = 0) -> Trials:
        """Copies of the race as it was then, each with shifts and dice of its own from then on."""
        seeds = np.array([key_of(checked_seed(seed), "trials")], np.uint64)
        return Trials(self._state_at_time(time_s), seeds, copies, math.inf)

    def _state_at_time(self, time_s: float) -> RaceState:
        """A race that was broken off can go on from its last moment; one that ended cannot."""
        last_s, is_broken_off = self.duration_s, self.result.ending in ("forfeit", "abandoned")
        is_in_it = isinstance(time_s, Real) and 0 <= time_s <= last_s
        if not is_in_it or (time_s == last_s and not is_broken_off):
            raise InputError(f"time_s must be from 0 to under {last_s:g}, not {time_s!r:.30}")
        return self.state_at([self.track.time_s.searchsorted(time_s, "right") - 1])

    @cached_property
    def _parts(self) -> tuple[RaceState, Track]:
        return self.start_in(kind_of(self.scenario), self.seed), self.track

    def start_in(self, kind: RaceKind, seed: int) -> RaceState:
        """The start of a race in this one's wind, which may have come from a log."""
        state = kind.drawn([seed])
        recorded_deg = [*self.track.wind_deg, *self.wind_beyond_deg][: kind.last_step + 1]
        state.winds_deg[0, : len(recorded_deg)], state.wind_deg[0] = recorded_deg, recorded_deg[0]
        if self.wind_waves:
            state.wind_waves[0] = self.wind_waves
        kind.launch(state)
        return state


class Recording(_Record):
    """One race of a batch, recorded as it goes."""

    def __init__(self, state: RaceState, race: int, seed: int, skippers: tuple[str, str]) -> None:
        self.scenario, self.seed, self.skippers = state.scenario.without_log, seed, skippers
        self.course, self.conditions = state.kind.course_for(seed), state.kind.conditions_for(seed)
        self.result: Result | None = None
        self._state, self._race, self._start = state, race, state.copy([race])
        rows = state.kind.last_step + 1
        self._time_s, self._margin_m = np.zeros((2, rows))
        self._boats = np.zeros((rows, 2), state.kind.dtype)
        self._events: list[Event] = []
        self._track: Track | None = None
        self._rows_told = self._rows_ordered = 0
        self.reviewed_from_s = 0.0

    @property
    def notes(self) -> tuple[Remark, ...]:
        return ()

    @property
    def time_s(self) -> float:
        return float(self._state.time_s[self._race])

    @property
    def track(self) -> Track:
        """The track so far. Until the end, its last row awaits the skippers' orders."""
        if self._track is None or len(self._track) != self._row + 1:
            if not self.result:
                self._record()
            rows = slice(self._row + 1)
            columns = self._time_s, self._start.winds_deg[0], self._margin_m, self._boats
            self._track = Track(*(column[rows] for column in columns))
        return self._track

    @property
    def wind_waves(self) -> WindWaves:
        return tuple(map(tuple, self._start.wind_waves[0].tolist()))

    @property
    def events(self) -> list[Event]:
        if self._rows_told < self._rows_ordered:
            rows = np.arange(self._rows_told, self._rows_ordered)
            before, now = (self._boats.take(each, axis=0) for each in (rows - 1, rows))
            if rows[0] == 0:
                before[0] = self._start.boats[0]
            self._events += self._state.kind.events_in(before, now, self._time_s[rows], self.course)
            self._rows_told = self._rows_ordered
        return self._events

    def record_orders(self) -> None:
        """Call it between the halves of each step."""
        self._record()
        self._rows_ordered = self._row + 1

    def end(self, result: Result) -> None:
        self._record()
        self._rows_ordered += result.ending == "forfeit"  # its last orders were taken
        self.result = result
        for name, fault in zip(SEAT_NAMES, result.faults, strict=True):
            if fault:
                self.events.append(Event(self.time_s, name, "forfeit", fault))

    def as_race(self) -> Race:
        """Once it has ended."""
        assert self.result
        track = self.track
        beyond_deg = tuple(self._start.winds_deg[0, len(track) :].tolist())
        rest = (beyond_deg, tuple(self.events), self.result, self.wind_waves)
        return Race(self.scenario, self.seed, self.skippers, track, *rest)

    @property
    def _parts(self) -> tuple[RaceState, Track]:
        return self._start, self.track

    @property
    def _row(self) -> int:
        return int(self._state.steps_sailed[self._race])

    def _record(self) -> None:
        state, race, row = self._state, self._race, self._row
        self._time_s[row], self._margin_m[row] = state.time_s[race], state.margin_m(race)
        _copy_pair(state.boats, race, self._boats, row)


RaceRecord = Race | Recording
"""A race that has ended or, while it has no result, is under way."""


@kernel
def _copy_pair(boats: Boats, race: int, rows: Boats, row: int) -> None:
    """NumPy would copy field by field, which takes as long as the whole step."""
    for seat in range(2):
        rows[row, seat] = boats[race, seat]


class LiveRace(Recording):
    """Two skippers sailing a batch of one."""

    def __init__(
        self, skippers: Sailors, scenario: Scenario, seed: int, watch: Watch = unwatched
    ) -> None:
        self._runner = RaceRunner(skippers, scenario, [seed], watch)
        super().__init__(self._runner.state, 0, seed, (skippers[0].name, skippers[1].name))

    @property
    def assisted(self) -> set[Seat]:
        """Add a seat, and in the full race any order of that seat's that would foul is refused."""
        return self._runner.assisted

    @property
    def tillers_deg(self) -> dict[Seat, float]:
        """Give a seat an angle to the wind, and the helm leaves that boat to be steered for it."""
        return self._runner.tillers_deg

    @property
    def openings(self) -> dict[Seat, list[Action]]:
        """Give a seat some orders, and they are obeyed before its skipper's."""
        return self._runner.openings

    @property
    def notes(self) -> tuple[Remark, ...]:
        return self._runner.notes(0)

    def as_race(self) -> Race:
        # The orders of a forfeit's last step are taken, but not sailed.
        sailed = slice(-1 if self.result and self.result.ending == "forfeit" else None)
        return replace(
            super().as_race(),
            notes=self.notes,
            reviewed_from_s=self.reviewed_from_s,
            orders=tuple(tuple(own[sailed]) for own in self._runner.actions(0)),
            phases=tuple(conduct.phases for conduct in self._runner.conducts),
            accounts=tuple(conduct.accounts.get(0, "") for conduct in self._runner.conducts),
        )

    def follow(self, race: Race, rows: int) -> None:
        """Take over the wind of `race`, and its first steps, in place of sailing them."""
        state = self._state
        self._start, self._track = race.start_in(state.kind, self.seed), None
        state.put([0], self._start)
        for row, boats in enumerate(race.track.boats[:rows]):
            state.kind.place(state, boats, race.track.boats[max(row - 1, 0)])
            self.record_orders()
            state.sail()
        self.reviewed_from_s = self.time_s

    def ponder(self, seats: Sequence[Seat]) -> None:
        self._runner.ponder(seats)

    @property
    def is_pondering(self) -> bool:
        return self._runner.is_pondering

    def step(self) -> None:
        self._runner.step(before_sailing=self.record_orders)
        self._end_if_over()

    def finish(self) -> Race:
        while not self.result:
            self.step()
        return self.as_race()

    def stop(self) -> Race:
        """The race as it stands: abandoned, if it has not ended."""
        self._runner.abandon()
        self._end_if_over()
        return self.as_race()

    def _end_if_over(self) -> None:
        if self._runner.results and not self.result:
            self.end(self._runner.results[0])
