"""One race and its record: while it is sailed, and afterwards."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from racesim.arrays import Floats
from racesim.engine.course import Course
from racesim.engine.events import Event
from racesim.engine.kind import kind_named, kind_of
from racesim.engine.policy import Rivals
from racesim.engine.result import Result
from racesim.engine.runner import RaceRunner, Watch, unwatched
from racesim.physics.state import Boats
from racesim.physics.terms import SEAT_NAMES, Seat, SeatName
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
        return isinstance(other, Track) and all(
            np.array_equal(mine, theirs)
            for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)
        )


@dataclass(frozen=True)
class Race:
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

    def __post_init__(self) -> None:
        if not self.revision:
            object.__setattr__(self, "revision", kind_named(self.scenario.kind).revision)

    @cached_property
    def course(self) -> Course:
        return kind_of(self.scenario).course_for(self.seed)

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


class LiveRace:
    """A batch of one, recorded as it goes."""

    def __init__(
        self, skippers: Rivals, scenario: Scenario, seed: int, watch: Watch = unwatched
    ) -> None:
        self.scenario, self.seed = scenario.without_log, seed
        self.skippers = (skippers[0].name, skippers[1].name)
        self.events: list[Event] = []
        self._runner = RaceRunner(skippers, scenario, [seed], watch)
        self._batch = self._runner.batch
        self.course = self._batch.kind.course_for(seed)
        rows = scenario.race.steps + 1
        self._time_s = np.zeros(rows)
        self._margin_m = np.zeros(rows)
        self._boats = np.zeros((rows, 2), self._batch.kind.dtype)
        self._record()

    @property
    def result(self) -> Result | None:
        return self._runner.results.get(0)

    @property
    def time_s(self) -> float:
        return float(self._batch.time_s[0])

    @property
    def track(self) -> Track:
        """The track so far. Until the end, its last row awaits the skippers' orders."""
        rows = slice(self._row + 1)
        wind_deg = self._batch.winds_deg[0, rows]
        return Track(self._time_s[rows], wind_deg, self._margin_m[rows], self._boats[rows])

    @property
    def wind_waves(self) -> WindWaves:
        return tuple(map(tuple, self._batch.wind_waves[0].tolist()))

    @property
    def assisted(self) -> set[Seat]:
        """Add a seat, and in the full race any order of hers that would foul is refused."""
        return self._batch.assisted

    def follow(self, race: Race, rows: int) -> None:
        """Take over the wind of `race`, and its first steps, in place of sailing them."""
        winds_deg = self._batch.winds_deg[0]
        recorded_deg = [*race.track.wind_deg, *race.wind_beyond_deg][: len(winds_deg)]
        winds_deg[: len(recorded_deg)] = recorded_deg
        self._batch.wind_deg[0] = winds_deg[0]
        if race.wind_waves:
            self._batch.wind_waves[0] = race.wind_waves
        for row, boats in enumerate(race.track.boats[:rows]):
            self._batch.place(0, boats, race.track.boats[max(row - 1, 0)])
            self._record_orders()
            self._batch.sail()
        self._record()

    def step(self) -> None:
        self._runner.step(before_sailing=self._record_orders)
        if self.result and self.result.ending == "forfeit":
            self._record_orders()
            for name, fault in zip(SEAT_NAMES, self.result.faults, strict=True):
                if fault:
                    self.events.append(Event(self.time_s, name, "forfeit", fault))
        else:
            self._record()

    def finish(self) -> Race:
        while not self.result:
            self.step()
        return self.stop()

    def stop(self) -> Race:
        """The race as it stands: abandoned, if it has not ended."""
        self._runner.abandon()
        track = self.track
        beyond_deg = tuple(self._batch.winds_deg[0, len(track) :].tolist())
        rest = (beyond_deg, tuple(self.events), self._runner.results[0], self.wind_waves)
        return Race(self.scenario, self.seed, self.skippers, track, *rest)

    @property
    def _row(self) -> int:
        return int(self._batch.steps_sailed[0])

    def _record(self) -> None:
        row = self._row
        self._time_s[row] = self.time_s
        self._margin_m[row] = self._batch.margin_m(0)
        self._boats[row] = self._batch.boats[0]

    def _record_orders(self) -> None:
        before, now = self._boats[max(self._row - 1, 0)], self._batch.boats[0]
        for seat, name in enumerate(SEAT_NAMES):
            self.events += self._batch.kind.events_between(
                before[seat], now[seat], self.time_s, name
            )
        self._record()
