"""A race at any instant, between the rows of its track."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol, Self

import numpy as np

from racesim.angles import wrapped_deg
from racesim.arrays import Floats
from racesim.engine.events import Event
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.race import Track, WindWaves
from racesim.engine.result import Result
from racesim.physics.state import Boats
from racesim.physics.terms import Seat
from racesim.replay.wording import seats_of
from racesim.scenario.real import RealScenario
from racesim.scenario.settings import Scenario

# A tack that the model makes in an instant is drawn as a turn this long.
_SWING_S = 2.0
_kind_of = lru_cache(maxsize=4)(kind_of)


class ShownRace(Protocol):
    """A race that has ended or, while it has no result, is under way."""

    @property
    def scenario(self) -> Scenario: ...
    @property
    def seed(self) -> int: ...
    @property
    def skippers(self) -> tuple[str, str]: ...
    @property
    def track(self) -> Track: ...
    @property
    def events(self) -> Sequence[Event]: ...
    @property
    def wind_waves(self) -> WindWaves: ...
    @property
    def result(self) -> Result | None: ...


class Pose(NamedTuple):
    x_m: float
    y_m: float
    heading_deg: float


@dataclass(frozen=True)
class Moment:
    race: ShownRace
    track: Track
    time_s: float
    row: int
    """The last row at or before now."""
    wind_deg: float
    margin_m: float
    poses: tuple[Pose, Pose]

    @classmethod
    def of(cls, race: ShownRace, time_s: float) -> Self:
        track = race.track
        row = max(int(np.searchsorted(track.time_s, time_s, side="right")) - 1, 0)
        rows = slice(row, row + 2)
        times_s = track.time_s[rows]

        def now(values: Floats) -> float:
            return float(np.interp(time_s, times_s, values))

        def pose(boats: Boats) -> Pose:
            if _kind_of(race.scenario).leg_ends:  # she turns through each step, and not before it
                first_deg = boats["heading_deg"][row]
                heading_deg = first_deg + now(wrapped_deg(boats["heading_deg"][rows] - first_deg))
            else:
                heading_deg = _drawn_heading_deg(track, boats, row, time_s)
            return Pose(now(boats["x_m"][rows]), now(boats["y_m"][rows]), heading_deg)

        poses = (pose(track.boats[:, Seat.A]), pose(track.boats[:, Seat.B]))
        wind_deg = track.wind_deg[row] + now(
            wrapped_deg(track.wind_deg[rows] - track.wind_deg[row])
        )
        return cls(race, track, time_s, row, float(wind_deg), float(track.margin_m[row]), poses)

    @cached_property
    def kind(self) -> RaceKind:
        return _kind_of(self.race.scenario)

    @cached_property
    def to_go_m(self) -> Floats | None:
        """Each boat's distance to the finish, if there is one."""
        rows = slice(self.row, self.row + 1)
        to_go_m = self.kind.resume(self.track.boats[rows], self.track.wind_deg[rows]).to_go_m()
        return None if to_go_m is None else to_go_m[0]

    @property
    def is_round_a_course(self) -> bool:
        """As the full race is. Its boats then have legs, flags and a wind of their own."""
        return bool(self.kind.leg_ends)

    @property
    def is_real(self) -> bool:
        return isinstance(self.race.scenario, RealScenario)

    @property
    def seats(self) -> list[Seat]:
        return seats_of(self.race.skippers)

    @property
    def boats(self) -> Boats:
        """Both boats, as they sail from the last row."""
        boats: Boats = self.track.boats[self.row]
        return boats

    @property
    def boat_length_m(self) -> float:
        """The longer boat's."""
        return max(self.race.scenario.boat[seat].length_m for seat in Seat)

    @property
    def leader(self) -> Seat:
        return Seat.A if self.margin_m >= 0 else Seat.B

    @property
    def to_gun_s(self) -> float:
        return self.kind.gun_s - self.time_s

    @property
    def is_the_end(self) -> bool:
        return self.race.result is not None and self.row == len(self.track) - 1

    def wind_deg_at(self, seat: Seat) -> float:
        return float(self.boats["wind_deg"][seat]) if self.is_round_a_course else self.wind_deg

    def recent_events(self, within_s: float) -> list[Event]:
        return [event for event in self.race.events if 0 <= self.time_s - event.time_s < within_s]


def _drawn_heading_deg(track: Track, boats: Boats, row: int, time_s: float) -> float:
    before_deg, after_deg = boats["heading_deg"][[max(row - 1, 0), row]]
    step_s = track.time_s[row] - track.time_s[row - 1] if row else _SWING_S
    swung = min((time_s - track.time_s[row]) / min(step_s, _SWING_S), 1)
    return float(before_deg + swung * wrapped_deg(after_deg - before_deg))
